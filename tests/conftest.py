import gc
import os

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
