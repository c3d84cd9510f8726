"""`altgda paper`, up to a dry run. tests/wheel.sh builds with it from an installed wheel."""

import subprocess
import sys

import pytest


@pytest.fixture
def paper(tmp_path):
    def run(*arguments, status=0):
        command = [sys.executable, "-c", "import altgda.cli as c; c.main()", "paper", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
        return done.stdout + done.stderr

    return run


def test_the_users_settings_are_kept_and_go_on_top(paper, tmp_path):
    (tmp_path / "a dir/config").mkdir(parents=True)
    (tmp_path / "a dir/config/config.yaml").write_text("worst_case: {methods: [pdhg]}")
    (tmp_path / "mine.yaml").write_text("worst_case: {horizons: 3}")
    table = "data/quick/worst_case/pdhg.csv"
    said = paper("a dir", "--quick", table, "--dry-run", "--configfile", "mine.yaml")
    assert "pdhg at T=3" in said and "T=5" not in said
    assert (tmp_path / "a dir/config/config.yaml").read_text() == "worst_case: {methods: [pdhg]}"
    assert (tmp_path / "a dir/config/quick.yaml").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--cores", "1", "a dir"], "Name the folder first"),
        (["a dir", "--configfile", "none.yaml"], "no config file none.yaml"),
        (["a dir", "--config", "worst_case.ranges.pdhg=1"], "'worst_case={ranges: {pdhg: 1}}'"),
        (["a dir", "--config", "run=a", "check"], "key=value, after any targets"),
    ],
)
def test_a_slip_is_refused_before_anything_is_written(paper, tmp_path, arguments, message):
    assert message in paper(*arguments, status=2)
    assert list(tmp_path.iterdir()) == []
