"""An equilibrium of a dense game on two simplices."""

from collections.abc import Callable, Iterator

import numpy as np

from altgda.equilibria.answer import Answer, Proposal, relative_rounding
from altgda.equilibria.pivots import finish
from altgda.equilibria.programmes import vertex
from altgda.equilibria.restarts import restarted_altgda
from altgda.errors import SolverError
from altgda.model.arrays import Array
from altgda.model.game import Game
from altgda.model.simplex import duality_gap, normalised

HANDOVER = 1e-4  # of the payoff range: from here on, pivots are cheaper than steps


def saddle_point(A: Array) -> Answer | None:
    i, j = A.min(axis=1).argmax(), A.max(axis=0).argmin()
    if A[i].min() < A[:, j].max():
        return None
    x, y = np.zeros(A.shape[1]), np.zeros(len(A))
    x[j] = y[i] = 1
    return Answer(x, y, "saddle point", float(A[i, j]), gap=0.0)


def solve_table(game: Game, tolerance: float, progress: Callable[[float], object]) -> Proposal:
    """By restarted AltGDA and simplex pivots, or failing that by HiGHS."""
    B, scale = normalised(game.A)  # the tolerances of every route are absolute
    target = max(2 * tolerance, relative_rounding(game))
    failures: list[str] = []
    for route, x, y in _candidates(B, target, failures, progress):
        if (gap := float(duality_gap(B, x, y))) <= target:
            return Proposal(x, y, route)
        failures.append(f"{route}: gap {gap * scale:.3g}")
    raise SolverError(
        f"The gap did not reach {target * scale:.3g} ({'; '.join(failures)}). Raise the tolerance."
    )


def _candidates(
    B: Array, target: float, failures: list[str], progress: Callable[[float], object]
) -> Iterator[tuple[str, Array, Array]]:
    """Answers from the cheapest route to the dearest. A route that breaks down says why."""
    # Past this many steps, even pivots from a poor start cost less.
    budget = 50 + 4 * min(B.shape)
    x, y = restarted_altgda(
        B, target=max(target, 2 * HANDOVER), max_steps=budget, progress=lambda f: progress(0.8 * f)
    )
    if target >= 2 * HANDOVER:
        yield "altgda", x, y
    # Nearly dependent strategies make kernels too ill-conditioned to pivot on. Noise of a fifth of
    # the target separates them, and adds at most two fifths of it to the gap.
    for noise in 0, target / 5:
        try:
            yield "altgda+pivots", *finish(_shaken(B, noise), x, y)
        except SolverError as error:
            failures.append(f"altgda+pivots: {error}")
    for method in "highs-ds", "highs-ipm":
        try:
            x, y = (np.maximum(z, 0) for z in vertex(B, method))
            yield "highs", x / x.sum(), y / y.sum()
        except SolverError as error:
            failures.append(f"highs: {error}")


def _shaken(B: Array, noise: float) -> Array:
    return B + np.random.default_rng(0).uniform(-noise, noise, B.shape) if noise else B
