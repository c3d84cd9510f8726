import fcntl
import gc
import os

import pytest
from hypothesis import settings

# Property tests are seeded and quick, so a failure in CI is a failure everywhere.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

if "PYTEST_XDIST_WORKER" in os.environ:  # other workers have the other cores
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """Builds and the manual go first. At the end, they would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent.name not in ("workflow", "tests"))


def pytest_collection():
    gc.disable()  # importing the libraries leaves no garbage worth seeking


def pytest_collection_finish():
    gc.freeze()  # or every later search for it would walk them all again
    gc.enable()


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """One small build, which all workers share. A test takes a copy before it changes anything."""
    from project import Project, finish  # NumPy must not load before its threads are set

    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with (shared / "built.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "built").exists():
            project = Project(tmp_path_factory.mktemp("a project"))
            # Not a fork, so that later builds show if anything rests on the order of a set.
            finish(project.start("--cores", "2"))
            (shared / "built").symlink_to(project.folder)
    return Project.found_at((shared / "built").resolve())


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "a copy")
