"""Run a method on a game."""

import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from altgda.dynamics.interpreted import Interpreted
from altgda.dynamics.options import as_recorded, as_starts, as_stepsizes
from altgda.dynamics.recording import Recording
from altgda.dynamics.simplex.bursts import Tuned, has_kernel
from altgda.errors import InputError
from altgda.formats.objects import GameLike, as_game
from altgda.model.arguments import Progress, as_count
from altgda.model.arrays import Array
from altgda.model.game import Game
from altgda.model.machine import COMPILES
from altgda.model.measures import MeasureLike, as_measure
from altgda.model.method import Method
from altgda.model.naming import MethodLike, as_method

# Fewer steps, over all starts, take Python less time than the compiler needs. A count decides and
# not a clock, so that the same call always gives the same digits.
WORTH_COMPILING = 50_000

Start = tuple[Array, Array, Recording]


@dataclass(frozen=True, eq=False)
class Run:
    """The outcome of T steps. With k starts, x, y, gap, gaps, xs and ys gain a first axis."""

    method: str
    stepsize: float | Array | None
    x: Array  # the output: the mean of iterates 1..T under the measure's weights
    y: Array
    gap: float | Array  # the measure after T steps: by default, the duality gap of (x, y)
    iterations: Array  # the recorded iterations
    gaps: Array  # the measure at each
    products: Array  # the matrix-vector products used by then, by the start that used most
    xs: Array | None  # iterates 0..T, if the trajectory was asked for
    ys: Array | None
    measure: str | list[float] = "average"
    parameters: Mapping[str, Any] = field(default_factory=dict)


def run(
    game: GameLike,
    method: MethodLike = "altgda",
    *,
    stepsize: ArrayLike | None = None,
    iterations: int = 10_000,
    x0: ArrayLike | None = None,
    y0: ArrayLike | None = None,
    measure: MeasureLike = "average",
    record: str | ArrayLike = "log",
    trajectory: bool = False,
    threads: int = 1,
    progress: Progress = None,
) -> Run:
    """Run a method on min_x max_y yᵀAx, and record a measure: by default, its average's gap.

    `method` is a built-in name, a generator, a `partial` of one, or "file.py:function". `stepsize`
    is a number, one per step, a pair per step or [[x's, y's]]; without it the method gets a stable
    one for this game. Each set has a default start, such as uniform play, and starts of shapes
    (k, n) and (k, m) run k times, spread over `threads`. `measure` is as in `worst_case`. `record`
    is "log", "all" or a list of iterations. `progress` is called with the fraction done.
    """
    game, method = as_game(game), as_method(method)
    T, threads = as_count(iterations), as_count(threads, "threads")
    asked = as_measure(measure, T)
    stepsize, schedule = as_stepsizes(method, game, stepsize, T)
    x0, y0 = as_starts(game, x0, y0)
    if method.needs_interior and not (x0.all() and y0.all()):
        message = f"{method.name} never plays a strategy that starts at 0, so it may not converge."
        warnings.warn(message, stacklevel=2)
    several = x0.ndim == 2
    each = slice(None) if several else 0
    x0, y0 = np.atleast_2d(x0, y0)

    try:
        recorded = as_recorded(record, T)
        marks = recorded if recorded[-1] == T else np.append(recorded, T)
        xs, ys = (np.empty((len(z), T + 1 if trajectory else 0, z.shape[1])) for z in (x0, y0))
        levelled = game.levelled()
        gaps = np.empty((len(x0), len(marks)))
        kept = [
            Recording(levelled, asked, method.power, marks, *arrays)
            for arrays in zip(gaps, xs, ys, strict=True)
        ]
    except InputError:
        raise
    except (MemoryError, ValueError) as error:  # NumPy raises the second past 2⁶³ bytes
        raise InputError(
            f"Keeping all {T} iterations takes too much memory ({error}). "
            "Take fewer steps, or use record='log' without the trajectory."
        ) from None
    xs[:, :1], ys[:, :1] = x0[:, None], y0[:, None]

    _play(method, game, schedule, [*zip(x0, y0, kept, strict=True)], threads, progress)

    products = reduce(np.maximum, (recording.products for recording in kept))
    return Run(
        method=method.name,
        stepsize=stepsize,
        x=np.array([recording.x for recording in kept])[each],
        y=np.array([recording.y for recording in kept])[each],
        gap=gaps[:, -1] if several else float(gaps[0, -1]),
        iterations=recorded,
        gaps=gaps[each, : len(recorded)],
        products=products[: len(recorded)],
        xs=xs[each] if trajectory else None,
        ys=ys[each] if trajectory else None,
        measure=asked.name,
        parameters=method.parameters,
    )


def _play(
    method: Method,
    game: Game,
    schedule: Array,
    starts: list[Start],
    threads: int,
    progress: Progress,
) -> None:
    """Fill in the recordings, by the fastest runner that suits the method and the game."""
    T = len(schedule)
    if has_kernel(method, game) and COMPILES:
        return _advance(Tuned(method, game, schedule), starts, threads, progress)
    if method.built_in:  # a user's method might tell the levelled payoffs from the true ones
        game = game.levelled()
    if len(starts) * T >= WORTH_COMPILING:
        # Loading these takes time, which a short run should not spend.
        from altgda.dynamics.compiled import Compiled
        from altgda.dynamics.compiler.passes import UncompilableError

        try:
            return _advance(Compiled(method, game, schedule), starts, threads, progress)
        except UncompilableError as reason:
            message = f"{method.name} runs in plain Python, which is far slower: {reason}."
            warnings.warn(message, stacklevel=3)
    # Python code holds the interpreter's lock, so threads would gain nothing.
    return _advance(Interpreted(method, game, schedule), starts, 1, progress)


def _advance(
    runner: Tuned | Interpreted, starts: list[Start], threads: int, progress: Progress
) -> None:
    """Play `threads` starts at a time. Between bursts we are back here, where Ctrl-C is heard."""
    T = len(runner.schedule)
    for first in range(0, len(starts), threads):
        with ExitStack() as stack:
            group = starts[first : first + threads]
            plays = [stack.enter_context(closing(runner.play(*start))) for start in group]
            spread = stack.enter_context(ThreadPoolExecutor(threads)).map if threads > 1 else map
            while done := sum(spread(lambda play: next(play, 0), plays)):
                if progress:
                    progress((first * T + done) / (len(starts) * T))
