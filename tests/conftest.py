from hypothesis import settings

# Property tests are seeded and quick, so a failure in CI is a failure everywhere.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
