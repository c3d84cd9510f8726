"""Run a method on a matrix game."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altgda.arguments import as_count, as_method
from altgda.arrays import Array
from altgda.dynamics.definitions import DEFINITIONS
from altgda.dynamics.interpreted import Interpreted
from altgda.dynamics.options import as_recorded, as_starts, as_stepsizes
from altgda.games.game import Game, as_matrix
from altgda.methods import Method


@dataclass(frozen=True, eq=False)
class Run:
    """The outcome of T steps. With k starts, x, y, gap, gaps, xs and ys gain a first axis."""

    method: str
    stepsize: float | Array | None
    x: Array  # the average of iterates 1..T, weighted by t for RM+ and by t² for predictive RM+
    y: Array
    gap: float | Array  # the duality gap of (x, y)
    iterations: Array  # the recorded iterations
    gaps: Array  # the gap of the average at each
    products: Array  # the matrix-vector products used by then, by the start that used most
    xs: Array | None  # iterates 0..T, if the trajectory was asked for
    ys: Array | None


def run(
    game: Game | ArrayLike,
    method: str | Method = "altgda",
    *,
    stepsize: ArrayLike | None = None,
    iterations: int = 10_000,
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    record: str | ArrayLike = "log",
    trajectory: bool = False,
    threads: int = 1,
    progress: Callable[[float], object] | None = None,
) -> Run:
    """Run a method on min_x max_y yᵀAx, and record the duality gap of its average."""
    A = as_matrix(game)
    name, generator = as_method(method)
    T, threads = as_count(iterations), as_count(threads, "threads")
    stepsize, schedule = as_stepsizes(name, A, stepsize, T)
    starts = np.concatenate(as_starts(A, x0, y0), axis=-1)
    which = slice(None) if starts.ndim == 2 else 0
    starts, n = np.atleast_2d(starts), A.shape[1]
    recorded = as_recorded(record, T)
    marks = np.union1d(recorded, [T])
    gaps = np.empty((len(starts), len(marks)))
    products = np.empty(gaps.shape, np.int64)
    points = np.empty((len(starts), T + 1 if trajectory else 0, starts.shape[1]))
    points[:, :1] = starts[:, None]
    runners = [Interpreted(name, generator or DEFINITIONS[name], A, z, schedule) for z in starts]
    for first in range(1, T + 1, runners[0].chunk):
        steps = range(first, min(first + runners[0].chunk, T + 1))
        due = slice(*marks.searchsorted([steps.start, steps.stop]))
        for i, runner in enumerate(runners):
            runner.advance(steps, marks[due], gaps[i, due], products[i, due], points[i])
        if progress:
            progress(steps[-1] / T)
    average = np.array([runner.average() for runner in runners])
    return Run(
        method=name,
        stepsize=stepsize,
        x=average[which, :n],
        y=average[which, n:],
        gap=gaps[:, -1] if which else float(gaps[0, -1]),
        iterations=recorded,
        gaps=gaps[which, : len(recorded)],
        products=products[:, : len(recorded)].max(axis=0),
        xs=points[which, :, :n] if trajectory else None,
        ys=points[which, :, n:] if trajectory else None,
    )
