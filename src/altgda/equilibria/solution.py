"""An equilibrium of a game, with a gap that is checked against its payoffs."""

import numbers
from dataclasses import dataclass, field

from altgda.equilibria.tables import solve_table
from altgda.errors import InputError
from altgda.formats.objects import GameLike, as_game
from altgda.model.arguments import Progress
from altgda.model.arrays import Array, as_floats

Behaviour = dict[str, dict[str, float]]  # by information set, each action's probability


@dataclass(frozen=True, eq=False)
class Solution:
    value: float  # in the payoffs as they were written, even if the rows minimise
    gap: float  # the true value is within this of `value`
    row_strategy: Array
    column_strategy: Array
    route: str  # docs/games.md lists them
    row_behaviour: Behaviour | None = field(default=None, repr=False)  # on a treeplex
    column_behaviour: Behaviour | None = field(default=None, repr=False)
    row_labels: tuple[str, ...] = field(default=(), repr=False)
    column_labels: tuple[str, ...] = field(default=(), repr=False)


def solve(game: GameLike, *, tolerance: float = 1e-9, progress: Progress = None) -> Solution:
    """Find an equilibrium and the value. On a tree, those are player 1's, who has the rows.

    The gap is at most `tolerance` times the range of the payoffs, or their rounding error if that
    is larger; else this raises SolverError. `progress` is called with the fraction done.
    """
    game, report = as_game(game), progress or (lambda fraction: None)
    real = isinstance(tolerance, numbers.Real) and not isinstance(tolerance, bool)
    if as_floats(tolerance, "tolerance") is None or not (real and 0 <= tolerance < 1):
        raise InputError(f"tolerance must be at least 0 and below 1, but it is {tolerance!r}.")
    if game.is_table:
        value, gap, x, y, route = solve_table(game.A, float(tolerance), report)
    else:
        from altgda.equilibria.any_sets import solve_on_sets  # it loads Numba and SciPy

        value, gap, x, y, route = solve_on_sets(game, float(tolerance), report)
    return Solution(
        value=(-value if game.rows_minimise else value) + 0.0,
        gap=gap,
        row_strategy=y,
        column_strategy=x,
        route=route,
        row_behaviour=game.Y.behaviour(y),
        column_behaviour=game.X.behaviour(x),
        row_labels=game.row_labels,
        column_labels=game.column_labels,
    )
