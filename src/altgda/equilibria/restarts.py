"""AltGDA, restarted from its average: a quick way to a rough equilibrium and its support.

The restarts have no proof of convergence, so whoever calls this checks the gap.
"""

from collections.abc import Callable
from itertools import islice, repeat

import numpy as np

from altgda.model.arrays import Array
from altgda.model.game import Game, Oracle
from altgda.model.methods import altgda
from altgda.model.simplex import duality_gap

RELATIVE_STEPSIZE = 1.5  # η‖centred(A)‖: AltGDA is stable below 2
RESTART_AT = 0.3  # of the gap at the last restart
STEPS_PER_CHECK = 10  # the gap costs as much as a step


def restarted_altgda(
    A: Array, *, target: float, max_steps: int, progress: Callable[[float], object]
) -> tuple[Array, Array]:
    """The best averages (x, y) seen. A's entries should be of order 1."""
    m, n = A.shape
    oracle = Oracle(Game(A))
    eta = RELATIVE_STEPSIZE / max(_centred_norm(A), 1e-3)
    x, y = np.full(n, 1 / n), np.full(m, 1 / m)
    first = least = float(duality_gap(A, x, y))
    steps = 0
    while least > target and steps < max_steps:
        iterates = altgda(oracle, x, y, repeat((eta, eta)))
        goal = max(RESTART_AT * least, target)
        x_sum, y_sum = np.zeros(n), np.zeros(m)
        while least > goal and steps < max_steps:
            for x_t, y_t in islice(iterates, STEPS_PER_CHECK):
                x_sum += x_t
                y_sum += y_t
            steps += STEPS_PER_CHECK
            average = x_sum / x_sum.sum(), y_sum / y_sum.sum()
            if (gap := float(duality_gap(A, *average))) < least:
                least, (x, y) = gap, average
            digits = np.log(first / max(least, target)) / np.log(first / target)
            progress(min(1.0, max(digits, steps / max_steps)))
    return x, y


def _centred_norm(A: Array) -> float:
    """‖centred(A)‖ to a few per cent, by power iteration. An SVD would cost more than the solve."""
    v = np.random.default_rng(0).standard_normal(size=(A.shape[1],))
    for M in (A, A.T) * 15:
        v = M @ (v - v.mean())
        v -= v.mean()
        norm = float(np.linalg.norm(v))
        v /= norm or 1.0
    return norm
