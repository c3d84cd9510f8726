"""The two ways to fail, which the commands turn into exit statuses 2 and 1, and the way to warn."""

import sys
import traceback
import warnings
from itertools import takewhile


class InputError(ValueError):
    """The request cannot be met as given. The message names the place, cause and remedy."""


class SolverError(RuntimeError):
    """A computation did not reach its target."""


def warn(message: str) -> None:
    """A warning that points at the user's own line, however deep in the package it arises."""
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(sys._getframe())
    )
    ours = takewhile(lambda name: name.startswith("altgda."), modules)
    warnings.warn(message, stacklevel=1 + len(list(ours)))
