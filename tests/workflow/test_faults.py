"""Builds of the preview that are killed, starved or damaged must end right or say why not."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest
from project import Project, finish

TABLE, GAPS = "data/quick/worst_case/altgda.csv", "data/quick/experiments.csv"
FIGURE, JOURNAL = "figures/quick/worst_case.png", "data/quick/searches/altgda_22.journal.json"
# Long enough that a signal arrives in the middle of a job.
SLOW = {"worst_case": {"horizons": [22], "methods": ["altgda"]}, "experiments": {"iterations": 3e6}}
CAN_MOUNT = bool(shutil.which("unshare")) and not subprocess.call(
    ["unshare", "--map-root-user", "--mount", "true"], stderr=subprocess.DEVNULL
)


def slow_project(folder):
    project = Project(folder)
    project.configure(**SLOW)
    return project


@pytest.fixture
def project(tmp_path):
    return slow_project(tmp_path)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    project = slow_project(tmp_path_factory.mktemp("undisturbed"))
    project.build(TABLE, GAPS)
    solves = (project / "logs/quick/search/altgda_22.log").read_text().count("solved")
    return project.results() | {"solves": solves}


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    """What `kill -9` leaves of a search. Each test takes a copy."""
    project = slow_project(tmp_path_factory.mktemp("killed"))
    interrupt(mid_search(project), signal.SIGKILL)
    return project


def start_until(project, target, log, pattern):
    """Start a build, and return once the job's log shows that it is under way."""
    process, file = project.start(target), project / "logs/quick" / log
    deadline = time.monotonic() + 120
    while not (file.exists() and re.search(pattern, file.read_text(), re.S)):
        assert process.poll() is None and time.monotonic() < deadline, "the job never got there"
        time.sleep(0.005)
    return process


def mid_search(project):
    return start_until(project, TABLE, "search/altgda_22.log", "(solved.*?){5}")


def interrupt(process, how):
    os.killpg(process.pid, how)
    process.communicate()
    assert process.returncode


def same(project, undisturbed, file):
    results = project.results()
    return file in results and all(undisturbed[name] == results[name] for name in results)


def assert_resumes(project, undisturbed):
    with (project / JOURNAL).open("a") as journal:
        journal.write('{"start": 1.2')  # as if cut off while writing
    assert not (project / TABLE).exists()
    project.build(TABLE)
    log = (project / "logs/quick/search/altgda_22.log").read_text()
    resumed = int(re.search(r"resuming from (\d+)", log)[1])
    assert resumed >= 5 and log.count("solved") == undisturbed["solves"] - resumed
    assert same(project, undisturbed, TABLE)


def test_a_search_resumes_after_kill_9(killed, undisturbed, tmp_path):
    assert_resumes(killed.copy(tmp_path / "copy"), undisturbed)


def test_a_search_resumes_after_ctrl_c(project, undisturbed):
    interrupt(mid_search(project), signal.SIGINT)
    assert_resumes(project, undisturbed)


@pytest.mark.parametrize("change", ["code", "config", "journal"])
def test_a_search_starts_afresh_after_a_change(killed, tmp_path, change):
    project = killed.copy(tmp_path / "copy")
    if change == "code":
        with (project / "src/altgda/pep/solver/newton.py").open("a") as file:
            file.write("EDITED = True\n")
    elif change == "config":
        project.configure(worst_case=SLOW["worst_case"] | {"points": 10})
    else:
        os.truncate(project / JOURNAL, 50)
    project.build(TABLE)
    assert "resuming" not in (project / "logs/quick/search/altgda_22.log").read_text()


def test_a_killed_run_is_done_again(project, undisturbed):
    process = start_until(project, GAPS, "dynamics/normal_10x20_altgda_0.01.log", "%")
    interrupt(process, signal.SIGKILL)
    assert not (project / "data/quick/runs/normal_10x20/altgda_0.01.npz").exists()
    project.build(GAPS)
    assert same(project, undisturbed, GAPS)


def test_a_job_that_outlives_snakemake_does_no_harm(project, undisturbed):
    process = mid_search(project)
    process.kill()
    project.build(TABLE)
    process.communicate()
    assert same(project, undisturbed, TABLE)


def test_a_second_build_in_the_folder_is_refused(project, undisturbed):
    first = mid_search(project)
    os.killpg(first.pid, signal.SIGSTOP)  # so that it cannot finish in the meantime
    try:
        assert "Another build is running" in project.build(TABLE, fails=True)
    finally:
        os.killpg(first.pid, signal.SIGCONT)
    finish(first)
    assert same(project, undisturbed, TABLE)


def test_an_edit_to_running_code_fails_the_build_and_the_next_one_takes_it_in(project):
    process = mid_search(project)
    with (project / "src/altgda/pep/solver/newton.py").open("a") as file:
        file.write("EDITED = True\n")
    assert "newton.py changed during the build" in finish(process, fails=True)
    assert project.planned(TABLE) == {"search": 1, "worst_case_table": 1}


def test_a_job_that_is_killed_alone_fails_the_build(project):
    method = "import os\ndef f(game, x, y, stepsizes):\n    os.kill(os.getpid(), 9)\n    yield x, y"
    (project / "mine.py").write_text(method)
    project.configure(experiments={"methods": ["mine.py:f"], "iterations": 10})
    assert "SIGKILL" in project.build(GAPS, fails=True)


def test_a_journal_that_cannot_grow_is_named(project):
    prefix = ["bash", "-c", 'ulimit -f 100; exec "$@"', "bash"]
    said = finish(project.start(TABLE, prefix=prefix), fails=True)
    assert f"error: Cannot write {JOURNAL}: File too large." in said


@pytest.mark.skipif(not CAN_MOUNT, reason="needs a mount namespace")
@pytest.mark.parametrize(
    ("options", "cause"), [("size=16k", "No space left"), ("ro", "Read-only file system")]
)
def test_a_full_or_unwritable_disk_is_named_and_leaves_no_figure(project, options, cause):
    project.configure()
    (project / "figures").mkdir()
    script = f'mount -t tmpfs -o {options} tmpfs figures; "$@"; code=$?; find figures -type f '
    script += '-printf "left behind: %p\\n"; exit $code'
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    said = finish(project.start(FIGURE, prefix=prefix), fails=True)
    assert cause in said and "left behind: figures" not in said
    project.build(FIGURE)
    assert (project / FIGURE).stat().st_size > 10_000
