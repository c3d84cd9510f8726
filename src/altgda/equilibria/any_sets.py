"""An equilibrium on any sets: by a linear programme where there is one, and else by PDHG."""

from collections.abc import Callable

import numpy as np

from altgda.equilibria.answer import Proposal, relative_rounding
from altgda.equilibria.pdhg import restarted_pdhg
from altgda.equilibria.programmes import on_polytopes
from altgda.errors import InputError, SolverError
from altgda.model.arrays import LARGEST, Array
from altgda.model.game import Game
from altgda.model.matrices import is_operator
from altgda.model.rounding import up

# In non-zeros: up to the first HiGHS is quicker than PDHG, and past the second it is not tried.
LP_FIRST, LP_AT_ALL = 25_000, 1_000_000


def solve_on_sets(game: Game, tolerance: float, progress: Callable[[float], object]) -> Proposal:
    if game.largest_entry() > LARGEST:
        raise InputError(f"The payoffs could overflow. Scale them below {LARGEST:g}.")
    game = game.levelled()
    # The payoffs that were met span no more than the range, so the target is no looser than asked.
    low, high = game.payoffs_met()
    rounding = relative_rounding(game) * max(abs(low), abs(high))
    target = max(tolerance * (high - low), 4 * rounding, np.finfo(float).tiny)

    def gap(proposal: Proposal) -> float:
        return game.gap(proposal.x, proposal.y)

    best = Proposal(*game.centres(), "start")
    solvers = {
        "lp": lambda: _by_programme(game),
        "pdhg": lambda: restarted_pdhg(game, best.x, best.y, target, progress),
    }
    failures: dict[str, str] = {}
    for route in _routes(game):
        if gap(best) <= target:
            break
        try:
            found = Proposal(*solvers[route](), "+".join([*failures, route]))
            best, failures[route] = min(best, found, key=gap), f"gap {gap(found):.3g}"
        except SolverError as error:
            failures[route] = str(error)
    if not gap(best) <= target:
        causes = "; ".join(f"{route}: {cause}" for route, cause in failures.items())
        raise SolverError(
            f"The gap did not reach {target:.3g} ({causes}). "
            f"Raise the tolerance to {up(2 * gap(best) / (high - low or 1), 1):g}."
        )
    return best


def _routes(game: Game) -> list[str]:
    A, (m, n) = game.payoffs, game.payoffs.shape
    if is_operator(A) or A.size > LP_AT_ALL:
        return ["pdhg"]
    if not (game.X.standard_form(n) and game.Y.standard_form(m)):
        return ["pdhg"]
    return ["lp", "pdhg"] if A.size <= LP_FIRST else ["pdhg", "lp"]


def _by_programme(game: Game) -> tuple[Array, Array]:
    m, n = game.payoffs.shape
    X, Y = game.X.standard_form(n), game.Y.standard_form(m)
    assert X and Y
    x, y = on_polytopes(game.A, X, Y)
    return game.X.nearest(x), game.Y.nearest(y)
