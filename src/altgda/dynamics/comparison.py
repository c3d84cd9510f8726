"""Run several methods on one game."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from altgda.dynamics.options import as_stepsizes
from altgda.dynamics.runs import Run, run
from altgda.errors import InputError
from altgda.formats.objects import GameLike, as_game
from altgda.model.arguments import Progress, as_count
from altgda.model.arrays import Array
from altgda.model.game import Game
from altgda.model.measures import MeasureLike, as_measure
from altgda.model.method import Method
from altgda.model.naming import MethodLike, as_method

# Adaptive AltGDA is left out: from a stable stepsize it rarely halves, so its curve is AltGDA's.
DEFAULT_METHODS = ("altgda", "simgda", "extragradient", "ogda", "pdhg", "rm+", "prm+")
TRAJECTORY_STEPS = 20_000  # more would only fill the triangle with ink


def compare(
    game: GameLike,
    methods: Iterable[MethodLike] | MethodLike | None = None,
    *,
    iterations: int = 10_000,
    stepsize: ArrayLike | None = None,
    measure: MeasureLike = "average",
    progress: Progress = None,
) -> dict[str, Run]:
    """Run each method from the same start, and return the runs by name, in order.

    Methods that share a name, such as two `partial`s of one generator, get their parameters added
    to it. By default, those that are not defined on the game's sets are left out. The start is that
    of `run`, or if that is an equilibrium, each player's point with the largest first coordinate.
    Each method gets its own default stepsize for this game, unless `stepsize` sets
    one for all that take one. `progress` is called with the fraction of the whole that is done.
    """
    game, T = as_game(game), as_count(iterations)
    named = by_name(methods, game)
    # Everything is checked first, so that a typo in the last method wastes no run.
    measure = as_measure(measure, T)
    stepsizes = {
        name: as_stepsizes(method, game, stepsize if method.stepsize else None, T)[0]
        for name, method in named.items()
    }

    runs: dict[str, Run] = {}

    def report(fraction: float) -> None:
        if progress:
            progress((len(runs) + fraction) / len(named))

    for name, method in named.items():
        x0, y0 = start(game, method)
        runs[name] = run(
            game,
            method,
            stepsize=stepsizes[name],
            iterations=T,
            x0=x0,
            y0=y0,
            measure=measure,
            progress=report,
        )
    return runs


def by_name(methods: Iterable[MethodLike] | MethodLike | None, game: Game) -> dict[str, Method]:
    """The methods of a comparison, each under the shortest name that tells it from the others."""
    if methods is None:
        methods = [name for name in DEFAULT_METHODS if as_method(name).suits(game)]
    elif isinstance(methods, str) or not isinstance(methods, Iterable):
        methods = [methods]
    values = [as_method(method) for method in methods]
    if not values:
        raise InputError("There is nothing to compare. Name a method, or leave `methods` out.")
    family = Counter(method.name for method in values)
    named: dict[str, Method] = {}
    for method in values:
        name = method.name if family[method.name] == 1 else method.signature
        if name in named:
            raise InputError(f"Two methods are named {name}. Drop one, or rename its function.")
        named[name] = method
    return named


def traced(game: Game, method: Method, done: Run) -> tuple[Array, Array]:
    """The iterates with which a run of `compare` began, as many as a drawing can show."""
    T, (x0, y0) = min(int(done.iterations[-1]), TRAJECTORY_STEPS), start(game, method)
    again = run(game, method, stepsize=done.stepsize, iterations=T, x0=x0, y0=y0, trajectory=True)
    assert again.xs is not None and again.ys is not None
    return again.xs, again.ys


def centre_is_equilibrium(game: Game) -> bool:
    """Whether no method would leave the default start, in a game where there is more to see."""
    game = game.levelled()
    low, high = game.payoffs_met()
    return low < high and game.gap(*game.centres()) <= 1e-12 * (high - low)


def start(game: Game, method: Method) -> tuple[Array, Array]:
    """The centres, or failing that the first strategies: halfway, for a method that needs it."""
    m, n = game.payoffs.shape
    x, y = game.centres()
    if not centre_is_equilibrium(game):
        return x, y
    x_first, y_first = game.X.best_response(np.eye(1, n)[0]), game.Y.best_response(np.eye(1, m)[0])
    if method.needs_interior:
        return (x + x_first) / 2, (y + y_first) / 2
    return x_first, y_first
