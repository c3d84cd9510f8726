"""An equilibrium of maximal support, and the paper's δ for it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altgda.equilibria.programmes import most_complementary, vertex
from altgda.equilibria.solution import solve
from altgda.errors import SolverError
from altgda.model.arrays import Array
from altgda.model.game import Game
from altgda.model.simplex import duality_gap

# For payoffs scaled to [-1, 1]: the largest gap accepted, and the least number taken for positive.
GAP_TOLERANCE = 1e-11
RESOLUTION = 1e-9
LP_PAYOFFS = 20_000  # above this many, the search for a maximal support takes too long


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Strategies that are exactly zero off their supports, the value, the paper's δ, and ‖A‖."""

    x: Array
    y: Array
    value: float
    delta: float
    norm: float

    @property
    def interior(self) -> bool:
        return bool(self.x.all() and self.y.all())


def equilibrium(payoffs: ArrayLike) -> Equilibrium:
    """An equilibrium that plays every strategy that any equilibrium plays.

    It is strictly complementary: each strategy is played, or else is strictly worse than the
    value. That proves the supports maximal, and is checked before returning. Among interior
    equilibria it has the largest least probability, so the largest admissible stepsize.
    """
    A = Game(payoffs).A
    # HiGHS's tolerances are absolute, so it must see payoffs that fill [-1, 1].
    centre = A.max() / 2 + A.min() / 2
    scale = np.abs(A - centre).max() or 1.0
    B = (A - centre) / scale

    # A strictly complementary vertex is the only equilibrium, which saves the larger programme.
    for programme in (vertex, most_complementary):
        x, y = _polished(B, *programme(B))
        slack_x, slack_y = _slacks(B, x, y)
        margin = min(np.where(x, x, slack_x).min(), np.where(y, y, slack_y).min())
        if margin > RESOLUTION and duality_gap(B, x, y) <= GAP_TOLERANCE:
            break
    else:
        raise SolverError(
            "The support of this game's equilibrium cannot be told from rounding error: some "
            f"probability or payoff difference is below {RESOLUTION:g} of the payoffs' scale. "
            "Round the payoffs, or remove strategies whose payoffs dwarf the rest."
        )
    norm = np.linalg.norm(A, 2)
    slacks = np.r_[slack_x[x == 0], slack_y[y == 0]] * scale / norm
    delta = np.r_[slacks, x[x > 0], y[y > 0]].min()
    return Equilibrium(x, y, float(centre + scale * (y @ B @ x)), float(delta), float(norm))


def equilibrium_of_any_size(payoffs: ArrayLike) -> Equilibrium:
    """A large game gets the solver's, whose support is maximal if every other strategy is worse."""
    A = Game(payoffs).A
    if A.size <= LP_PAYOFFS:
        return equilibrium(A)
    solution, norm = solve(A), float(np.linalg.norm(A, 2))
    x, y, excess = solution.column_strategy, solution.row_strategy, A - solution.value
    slacks, played = np.r_[(y @ excess)[x == 0], -(excess @ x)[y == 0]], np.r_[x[x > 0], y[y > 0]]
    if np.r_[slacks / np.ptp(A), played].min() <= RESOLUTION:
        raise SolverError(
            "This game may have many equilibria, and one of maximal support is sought only in "
            f"games of up to {LP_PAYOFFS:,} payoffs."
        )
    return Equilibrium(x, y, solution.value, float(np.r_[slacks / norm, played].min()), norm)


def _slacks(B: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """How much worse than the value each pure strategy of x, and of y, does."""
    value = y @ B @ x
    return y @ B - value, value - B @ x


def _polished(B: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """The nearest strategies that are zero off the supports and equalise the payoffs on them."""
    slack_x, slack_y = _slacks(B, x, y)
    on_x, on_y = x > np.maximum(slack_x, RESOLUTION), y > np.maximum(slack_y, RESOLUTION)
    return _equaliser(B[on_y], x, on_x), _equaliser(B.T[on_x], y, on_y)


def _equaliser(M: Array, p: Array, support: Array) -> Array:
    p = np.where(support, p, 0.0)
    system = np.vstack([(M - M[:1])[:, support], np.ones(support.sum())])
    residual = np.r_[np.zeros(len(M)), 1] - system @ p[support]
    p[support] += np.linalg.lstsq(system, residual, rcond=RESOLUTION)[0]
    return p
