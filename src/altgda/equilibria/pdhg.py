"""PDHG, restarted from its best point, with the two stepsizes balanced at each restart.

The restarts and the balance follow PDLP (Applegate et al., 2021). Convergence is then linear on
polytopes, but no rate is promised here: whoever calls this checks the gap.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice, repeat

import numpy as np

from altgda.dynamics.native.oracle import oracles
from altgda.model.arrays import Array, length
from altgda.model.game import Game, Oracle
from altgda.model.method import stepsize_unit
from altgda.model.methods import pdhg
from altgda.model.sets import ConvexSet

RELATIVE_STEPSIZE = 0.95  # ηL: it must be below 1, and L may be an estimate
RESTART_AT = 0.2  # of the gap at the last restart
LONGEST_SHARE = 0.36  # of all the steps so far, after which it restarts anyway
LARGEST_TILT = 1e3  # of the balance, away from the ratio of the sets' widths
STEPS_PER_CHECK = 40
MAX_STEPS, MAX_WORK = 10**6, 10**11  # the second counts steps × numbers read


def restarted_pdhg(
    game: Game, x: Array, y: Array, target: float, progress: Callable[[float], object]
) -> tuple[Array, Array]:
    """The pair with the least gap, once that meets the target or the steps are used up."""
    (m, n), oracle = game.payoffs.shape, oracles(game)()
    work_per_step = getattr(game.payoffs, "size", 0) + 10 * (m + n)  # an operator has no size
    budget = min(MAX_STEPS, MAX_WORK // work_per_step)
    eta = RELATIVE_STEPSIZE / (stepsize_unit(game) or game.largest_entry() or 1)
    # η_x/η_y is the square of the balance, which should be how much further x has to go than y.
    balance = natural = _width(game.X, n) / _width(game.Y, m)
    first = least = restart_gap = game.gap(x, y)
    best, steps = (x, y), 0

    while least > target and steps < budget:
        for k, candidates in enumerate(_stretch(oracle, x, y, eta * balance, eta / balance), 1):
            steps += STEPS_PER_CHECK
            gaps = [game.gap(*pair) for pair in candidates]
            gap = min(gaps)
            pair = candidates[gaps.index(gap)]
            if gap < least:
                least, best = gap, pair
            digits = math.log(first / max(least, target)) / math.log(first / target)
            progress(min(1.0, max(digits, steps / budget)))
            is_long = k * STEPS_PER_CHECK >= LONGEST_SHARE * steps
            if gap <= max(RESTART_AT * restart_gap, target) or is_long or steps >= budget:
                break
        balance = _rebalanced(balance, natural, pair[0] - x, pair[1] - y)
        x, y = pair
        restart_gap = gap
    return best


def _stretch(
    oracle: Oracle, x: Array, y: Array, eta_x: float, eta_y: float
) -> Iterator[list[tuple[Array, Array]]]:
    """At each check, the last iterate and the average."""
    iterates = pdhg(oracle, x, y, repeat((eta_x, eta_y)))
    x_mean, y_mean, checks = x, y, 0
    while True:
        dx, dy = 0 * x, 0 * y  # sums of small differences, which keep the means in their sets
        for x, y in islice(iterates, STEPS_PER_CHECK):
            dx += x - x_mean
            dy += y - y_mean
        checks += 1
        steps = checks * STEPS_PER_CHECK
        x_mean, y_mean = x_mean + dx / steps, y_mean + dy / steps
        yield [(x, y), (x_mean, y_mean)]


def _width(Z: ConvexSet, dimension: int) -> float:
    g = np.random.default_rng(0).standard_normal(dimension)
    return float(length(Z.best_response(g) - Z.best_response(-g))) or 1.0


def _rebalanced(balance: float, natural: float, dx: Array, dy: Array) -> float:
    """Halfway, in logarithms, to the ratio of the distances that the players just moved."""
    x_moved, y_moved = float(length(dx)), float(length(dy))
    if not (x_moved or y_moved):
        return natural
    ratio = x_moved / y_moved if y_moved else math.inf
    factor = math.sqrt(np.clip(ratio / balance, 0.01, 100))
    return float(np.clip(balance * factor, natural / LARGEST_TILT, natural * LARGEST_TILT))
