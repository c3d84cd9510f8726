"""The two ways to fail. The command line turns them into exit statuses 2 and 1."""


class InputError(ValueError):
    """The request cannot be met as given. The message names the place, cause and remedy."""


class SolverError(RuntimeError):
    """A computation did not reach its target."""
