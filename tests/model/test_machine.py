"""Numba's cache may be stale, damaged, out of reach or switched off. No answer depends on it."""

import os
import runpy
import subprocess
import sys

import pytest

import altgda

SOURCE = """
from pathlib import Path
from altgda.model.machine import machine_code
def f(x): return x + 1
compiled = machine_code(f, "int64(int64)", [Path(__file__), Path(__file__).with_name("other.py")])
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "mine.py").write_text(SOURCE)
    (tmp_path / "other.py").write_text("a")
    return lambda: runpy.run_path(str(tmp_path / "mine.py"), run_name="__main__")["compiled"]


def test_code_is_loaded_until_any_source_changes_whatever_its_date(load, tmp_path):
    assert not load().stats.cache_hits and load().stats.cache_hits
    (tmp_path / "other.py").write_text("b")
    assert not load().stats.cache_hits
    file, was = tmp_path / "mine.py", (tmp_path / "mine.py").stat()
    file.write_text(SOURCE.replace("x + 1", "x + 2"))
    os.utime(file, ns=(was.st_atime_ns, was.st_mtime_ns))
    assert load()(1) == 3


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("length", [0, 40, None], ids=["emptied", "cut", "deleted"])
def test_a_damaged_cache_is_mended(load, tmp_path, pattern, length):
    load()
    (file,) = tmp_path.rglob(pattern)
    file.unlink() if length is None else os.truncate(file, length)
    assert load()(1) == 2 and load().stats.cache_hits


def test_with_nowhere_to_keep_it_the_code_runs_and_says_so(load, tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    with pytest.warns(UserWarning, match="Set NUMBA_CACHE_DIR"):
        assert load()(1) == 2


def test_with_the_compiler_switched_off_python_gives_the_same_answers():
    answers = (
        "altgda.run([[0, 1], [2, 0]], stepsize=0.001, iterations=50_000, measure='last').gap, "
        "altgda.worst_case('altgda', iterations=2, stepsize=1).value"
    )
    command = [sys.executable, "-c", f"import altgda; print({answers})"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "NUMBA_DISABLE_JIT is set" in done.stderr
    expected = eval(answers, {"altgda": altgda})
    assert [*map(float, done.stdout.split())] == pytest.approx(expected, abs=1e-6)
