import gc

from hypothesis import settings

# Property tests are seeded and quick, so a failure in CI is a failure everywhere.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Builds go first. They take longest, and at the end they would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


def pytest_collection_finish():
    gc.freeze()  # or every collection of garbage would walk all the libraries again
