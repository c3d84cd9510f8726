"""A comparison that says something even if the uniform strategies are already an equilibrium."""

from collections.abc import Callable, Sequence

import numpy as np

from altgda.arguments import as_count
from altgda.arrays import Array
from altgda.dynamics.comparison import compare
from altgda.dynamics.runs import Run, run
from altgda.dynamics.stepsizes import WITHOUT_STEPSIZE, without_offset
from altgda.games.game import Game, as_matrix, duality_gap


def start(game: Game) -> tuple[Array, Array, str]:
    """x0, y0 and a sentence that describes them. No method would ever leave an equilibrium."""
    A = without_offset(as_matrix(game))
    m, n = A.shape
    x, y = np.full(n, 1 / n), np.full(m, 1 / m)
    if A.any() and duality_gap(A, x, y) <= 1e-12 * np.ptp(A):
        why = "Uniform play is an equilibrium, so both players start from their first strategy."
        return np.eye(1, n)[0], np.eye(1, m)[0], why
    return x, y, "Both players start from uniform play."


def compare_from_start(
    game: Game,
    methods: Sequence[str] | None,
    *,
    iterations: float,
    stepsize: float | None = None,
    progress: Callable[[float], object] = lambda fraction: None,
) -> dict[str, Run]:
    """`compare`, from `start(game)`."""
    x0, y0, _ = start(game)
    T = as_count(iterations)
    if x0.all() and y0.all():
        return compare(game, methods, iterations=T, stepsize=stepsize, progress=progress)
    names = list(compare(game, methods, iterations=1, stepsize=stepsize))  # checks them all first
    runs: dict[str, Run] = {}

    def report(fraction: float) -> None:
        progress((len(runs) + fraction) / len(names))

    for name, method in zip(names, methods or names, strict=True):
        eta = None if name in WITHOUT_STEPSIZE else stepsize
        runs[name] = run(game, method, stepsize=eta, iterations=T, x0=x0, y0=y0, progress=report)
    return runs
