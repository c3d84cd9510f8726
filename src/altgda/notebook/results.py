"""What `table` and `plot` accept, reduced to four kinds."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from altgda.dynamics.outcome import Run
from altgda.equilibria.solution import Solution
from altgda.errors import InputError
from altgda.pep.outcome import Bound

Result = Any  # see `table`


class NamedRuns(list[tuple[str, Run]]):
    """Each with its name."""


class NamedBounds(list[tuple[str, Bound]]):
    """Each with the name of its method."""


def as_result(result: Result) -> NamedRuns | NamedBounds | Solution | pd.DataFrame:
    """The last kind is a bound's multipliers, or a part of them."""
    if isinstance(result, Solution) or _is_multipliers(result):
        return result
    named = _named(result)
    if named and all(isinstance(item, Bound) for _, item in named):
        return NamedBounds((name or bound.method, bound) for name, bound in named)
    if named and all(isinstance(item, Run) for _, item in named):
        return NamedRuns((name or run.signature, run) for name, run in named)
    kinds = " and ".join(sorted({type(item).__name__ for _, item in named})) or "nothing"
    raise InputError(
        f"Cannot show {kinds}. Pass a run, a comparison, a solution, a bound, its multipliers, "
        "or a list or dict that holds only runs or only bounds."
    )


def _is_multipliers(result: Result) -> bool:
    is_frame = isinstance(result, pd.DataFrame)
    return is_frame and (result.index.name, result.columns.name) == ("z", "w") and not result.empty


def _named(result: Result, depth: int = 3) -> list[tuple[str, Any]]:
    """Each item with the user's name for it, or else with an empty one."""
    if not depth:
        return [("", result)]
    if isinstance(result, Mapping):
        return [
            (_joined(key, name), item)
            for key, group in result.items()
            for name, item in _named(group, depth - 1)
        ]
    if (
        isinstance(result, Iterable)
        and not isinstance(result, str)
        and not hasattr(result, "shape")
    ):
        return [entry for item in result for entry in _named(item, depth - 1)]
    return [("", result)]


def _joined(key: Any, name: str) -> str:
    """Text names a method. Any other key, such as a horizon, says what the item says itself."""
    return ": ".join(part for part in (key, name) if isinstance(part, str) and part)
