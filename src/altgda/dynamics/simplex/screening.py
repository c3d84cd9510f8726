"""Which strategies a kernel may leave out without changing the run.

A run soon settles on a small orbit around an equilibrium, and most unused strategies stay far from
entering. The kernel then plays only a subgame, which is less arithmetic and fits the fastest cache.
Nothing is assumed: afterwards, a bound on the gains of those left out must prove that the whole
game would have left them at zero, or the steps are taken again with all of them.
"""

from typing import NamedTuple

import numpy as np

from altgda.dynamics.simplex.simd import whole_vectors
from altgda.model.arrays import Array

ROUNDING = 1e-9  # of the largest payoff: far more than the error of a computed gain
GROWTH = 1.25  # the next orbit is expected to be at most so many times as wide as the last


class Encounter(NamedTuple):
    """What one player met during some steps."""

    opponents: Array  # the opponent's strategies that were in play
    low: Array  # the opponent's points w had low ≤ w[opponents] ≤ high, and were 0 elsewhere
    high: Array
    level: float  # an unused strategy stayed unused if its gain was at most this


def excess(M: Array, met: Encounter, growth: float = 1.0) -> Array:
    """For each strategy j, a bound on how far its gain ⟨M_j, w⟩ rose above the level.

    As Σw = 1, the gain is μ + ⟨M_j − μ, w⟩ for any μ. The mean of M_j makes the bound small.
    """
    used = (met.low != 0) | (met.high != 0)
    rows = M[met.opponents[used]]
    low, high = met.low[used], met.high[used]
    centre, radius = (high + low) / 2, (high - low) / 2
    mu = rows.mean(axis=0)
    largest_gain = mu + centre @ (rows - mu) + growth * radius @ abs(rows - mu)
    slack = ROUNDING * abs(rows).max()
    return largest_gain + slack - met.level


def candidates(M: Array, met: Encounter, in_use: Array) -> Array:
    """The strategies to play next: those in use or near to entering, in whole vectors."""
    nearness = np.where(in_use, np.inf, excess(M, met, GROWTH))
    count = whole_vectors(int(np.count_nonzero(nearness >= 0)))
    return np.sort(np.argsort(-nearness, kind="stable")[:count])


def stayed_out(M: Array, met: Encounter, played: Array) -> bool:
    """Whether it is proven that no strategy outside `played` would have entered."""
    return len(played) == M.shape[1] or bool((np.delete(excess(M, met), played) < 0).all())
