"""An equilibrium on any sets: by a linear programme where there is one, and else by PDHG."""

from collections.abc import Callable
from functools import partial

import numpy as np

from altgda.equilibria.answer import Answer
from altgda.equilibria.pdhg import restarted_pdhg
from altgda.equilibria.programmes import on_polytopes
from altgda.errors import InputError, SolverError
from altgda.model.arrays import LARGEST, Array
from altgda.model.game import Game
from altgda.model.matrices import is_operator, product
from altgda.model.rounding import up

LP_PAYOFFS = 50_000  # past so many non-zeros, HiGHS is slower than PDHG


def solve_on_sets(game: Game, tolerance: float, progress: Callable[[float], object]) -> Answer:
    if game.largest_entry() > LARGEST:
        raise InputError(f"The payoffs could overflow. Scale them below {LARGEST:g}.")
    game, (m, n) = game.levelled(), game.payoffs.shape
    # The payoffs that were met span no more than the range, so the target is no looser than asked.
    low, high = game.payoffs_met()
    rounding = np.finfo(float).eps * (2 + np.sqrt(m + n)) * max(abs(low), abs(high))
    target = max(tolerance * (high - low), 4 * rounding, np.finfo(float).tiny)

    def answer(x: Array, y: Array, route: str) -> Answer:
        return Answer(float(y @ product(game.A, x)), max(game.gap(x, y), 0.0), x, y, route)

    best, failures = answer(*game.centres(), "start"), []
    if best.gap > target and (programme := _programme(game)):
        try:
            x, y = programme()
            best = answer(game.X.nearest(x), game.Y.nearest(y), "lp")
            failures.append(f"lp: gap {best.gap:.3g}")
        except SolverError as error:
            failures.append(f"lp: {error}")
    if not best.gap <= target:
        x, y = restarted_pdhg(game, best.x, best.y, target, progress)
        best = answer(x, y, "lp+pdhg" if failures else "pdhg")
        failures.append(f"pdhg: gap {best.gap:.3g}")
    if not best.gap <= target:
        raise SolverError(
            f"The gap did not reach {target:.3g} ({'; '.join(failures)}). "
            f"Raise the tolerance to {up(2 * best.gap / (high - low or 1), 1):g}."
        )
    return best


def _programme(game: Game) -> Callable[[], tuple[Array, Array]] | None:
    A, (m, n) = game.A, game.payoffs.shape
    if is_operator(A) or A.size > LP_PAYOFFS:
        return None
    X, Y = game.X.standard_form(n), game.Y.standard_form(m)
    return partial(on_polytopes, A, X, Y) if X and Y else None
