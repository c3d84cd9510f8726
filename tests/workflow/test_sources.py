"""A result follows every file that a user's method reads, and a build destroys none of theirs."""

import json
import shutil

import pytest
from project import Project, finish, jobs_done

import altgda

STEPS = """
def steps(game, x, y, stepsizes, theta):
    for eta_x, eta_y in stepsizes:
        old, x = x, game.project_x(x - eta_x * game.grad_x(y))
        y = game.project_y(y + eta_y * game.grad_y(x + float(theta) * (x - old)))
        yield x, y
"""
HEAD = """
import ctypes, importlib, os, sqlite3
from pathlib import Path
from steps import steps
HERE = Path(__file__).parent
def in_c(name):
    libc = ctypes.CDLL(None)
    libc.read(libc.open(name.encode(), 0), text := ctypes.create_string_buffer(9), 8)
    return text.value
"""
# How each method comes by its θ, and the file whose change must rerun it.
READERS = {
    "joined": ('(HERE / "weights" / ("w" + "1")).read_text()', "own/weights/w1"),
    "tilde": ('Path("~/w2.txt").expanduser().read_text()', "../home/w2.txt"),
    "given": ("(HERE / file).read_text()", "own/w3.txt"),
    "listed": ('len(os.listdir(HERE / "parts")) / 4', "own/parts/new"),
    "optional": ('os.path.exists("w5.txt")', "w5.txt"),
    "sought": ('Path("w" + "10").exists()', "w10"),
    "unheard": ('in_c("w6.txt")', "w6.txt"),
    "queried": ('sqlite3.connect("w" + "8") and 0', "w8"),
    "passed": ("in_c(file)", "w9"),
    "imported": ('importlib.import_module("late" + "7").THETA', "own/late7.py"),
}
THETAS = "altgda", "pdhg"
SMALL = {"horizons": [2], "prove": 0, "points": 4}


def search(name):
    return f"data/quick/searches/{name}_2.json"


def configure(project, **methods):
    project.configure(methods=methods, worst_case=SMALL | {"methods": [*methods]})


def test_a_file_that_a_method_reads_in_any_way_reruns_that_method_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    project = Project(tmp_path / "first")
    for name, (theta, _) in READERS.items():
        path = "import sys; sys.path.append(f'{HERE.resolve()}/')\n" * (name == "imported")
        body = f"def f(*a, file='w'): return steps(*a, {theta})"
        project.write({f"own/{name}.py": HEAD + path + body})
    absent = "listed", "optional", "sought"
    there = {file: "0" for name, (_, file) in READERS.items() if name not in absent}
    project.write(there | {"own/steps.py": STEPS, "own/parts/old": "", "own/late7.py": "THETA = 0"})
    methods = {name: {"function": f"own/{name}.py:f"} for name in READERS}
    methods["given"]["parameters"] = {"file": "w3.txt"}
    methods["passed"]["parameters"] = {"file": "w9"}
    configure(project, **methods)
    targets = [*map(search, READERS)]
    project.build(*targets)

    project = project.copy(tmp_path / "second")
    assert not project.planned(*targets)
    for count, (name, (_, file)) in enumerate(READERS.items(), 1):
        project.write({file: "THETA = 1" if name == "imported" else "1"})
        said = project.build(*targets, "--dry-run")
        assert f"stepsize of {name} at" in said and said.count("Searching the") == count

    project.build(search("joined"))
    found = json.loads((project / search("joined")).read_text())
    pdhg = altgda.worst_case("pdhg", iterations=2, stepsize=found["stepsize"])
    assert found["value"] == pytest.approx(pdhg.value, abs=1e-6)


def test_a_method_among_the_scripts_follows_what_its_helper_imports(tmp_path):
    project = Project(tmp_path)
    files = {
        "mine.py": "from helper import f",
        "helper.py": f"from deep import THETA\n{STEPS}\ndef f(*a): return steps(*a, THETA)",
        "deep.py": "THETA = 0",
    }
    for folder in "scripts", "workflow/scripts":
        project.write({f"{folder}/{name}": text for name, text in files.items()})
    configure(
        project, a={"function": "scripts/mine.py:f"}, b={"function": "workflow/scripts/mine.py:f"}
    )
    project.build(search("a"), search("b"))
    for count, folder in enumerate(["scripts", "workflow/scripts"], 1):
        project.write({f"{folder}/deep.py": "THETA = 1"})
        assert project.planned(search("a"), search("b")) == {"search": count}


def test_a_file_that_a_method_only_writes_reruns_nothing(tmp_path):
    project = Project(tmp_path)
    logging = """
import os
def f(*a):
    print(1, file=open("calls.log", "a"))
    os.makedirs(os.path.realpath("notes/today"), exist_ok=True)
    return steps(*a, 0)
"""
    project.write({"mine.py": STEPS + logging, "calls.log": ""})
    configure(project, mine={"function": "mine.py:f"})
    project.build(search("mine"))
    project.write({"calls.log": "more", "unrelated": ""})
    assert not project.planned(search("mine"))


def test_a_file_that_merely_has_a_words_name_does_not_fail_the_build(tmp_path):
    project = Project(tmp_path)
    project.write({"mine.py": f"SCALE = 'log'\n{method_with(0)}"})
    project.configure(experiments={"methods": ["mine.py:f", "altgda"], "iterations": 10})
    runs = [f"data/quick/runs/normal_10x20/{name}_0.01.npz" for name in ("mine-f", "altgda")]
    finish(project.start(*runs, prefix=["bash", "-c", '"$@" >log 2>&1', "bash"]))
    assert not project.planned(runs[1])  # although its `record` is "log"


def theta_of(project):
    """Whether the result is that of AltGDA, 0, or that of PDHG, 1."""
    found = json.loads((project / search("mine")).read_text())
    bounds = (altgda.worst_case(m, iterations=2, stepsize=found["stepsize"]) for m in THETAS)
    return [abs(bound.value - found["value"]) < 1e-6 for bound in bounds].index(True)


def method_with(theta):
    return f"{STEPS}\ndef f(*a): return steps(*a, {theta})"


@pytest.mark.parametrize("is_undone_in_time", [False, True])
@pytest.mark.parametrize(
    "line", ["import job\n", "with job.running(snakemake):\n"], ids=["before", "during"]
)
def test_an_edit_during_a_build_fails_it_and_the_next_is_right(tmp_path, line, is_undone_in_time):
    project = Project(tmp_path)
    project.write({"mine.py": method_with(0), "edit": method_with(1), "undo": method_with(0)})
    configure(project, mine={"function": "mine.py:f"})
    # So that the edit comes at a known moment, the job's script has it made, the first time.
    indent, script = "    " * line.startswith("with"), project / "workflow/scripts/search.py"
    text = script.read_text().replace(line, f"{line}{indent}os.system('mv edit mine.py')\n")
    undo = "    os.system('mv undo mine.py')\n" * is_undone_in_time
    script.write_text(f"import os\n{text}{undo}")
    assert "mine.py changed during the build" in project.build(search("mine"), fails=True)
    project.write({"mine.py": method_with(0)})
    project.build(search("mine"))
    assert theta_of(project) == 0


def test_a_users_file_at_a_results_path_is_refused_by_name(tmp_path):
    project, table = Project(tmp_path), "figures/quick/table_altgda.tex"
    project.build("data/quick/instances/normal_10x20.npz")
    project.write({table: "% my own table"})
    said = project.build(table, fails=True)
    assert f"{table} is in the way" in said and "Traceback" not in said and not jobs_done(said)
    assert (project / table).read_text() == "% my own table"


def test_a_figure_whose_records_were_deleted_is_rebuilt_and_a_copy_kept(tmp_path):
    project, table = Project(tmp_path), "figures/quick/table_altgda.tex"
    project.build(table)
    shutil.rmtree(project / "data/quick")
    assert f"{table} has no record" in project.build(table)
    (copy,) = (project / "logs/quick/replaced").iterdir()
    assert copy.read_text() == (project / table).read_text()
