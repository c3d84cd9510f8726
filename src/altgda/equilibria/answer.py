"""What a solver proposes, and what that is worth on the user's own payoffs."""

import math
from typing import NamedTuple

import numpy as np

from altgda.model.arrays import Array, length
from altgda.model.game import Game
from altgda.model.matrices import is_operator, product
from altgda.model.simplex import offset

EPSILON = float(np.finfo(float).eps)
Long = np.longdouble  # where it is only a float, the bounds below are wider, and still hold


class Proposal(NamedTuple):
    x: Array
    y: Array
    route: str


class Answer(NamedTuple):
    x: Array
    y: Array
    route: str
    value: float  # of min max yᵀAx
    gap: float  # at least that of (x, y), and at least the error of `value`


def assessed(game: Game, proposal: Proposal) -> Answer:
    x, y, _ = proposal
    measure = _on_table if game.is_table else _on_sets
    return Answer(*proposal, *measure(game, x, y))


def relative_rounding(game: Game) -> float:
    """That of sums over the strategies."""
    return EPSILON * (2 + math.sqrt(sum(game.payoffs.shape)))


def _on_table(game: Game, x: Array, y: Array) -> tuple[float, float]:
    """Each sum has its own bound on its error, so a huge payoff counts only where it is met."""
    A = game.A
    level, rows, columns = Long(offset(A)), np.flatnonzero(y), np.flatnonzero(x)
    # All is measured from the level, and in halves, which cannot overflow.
    gains, high = _best_reply(A[:, columns] / 2 - level / 2, x[columns])
    _, minus_low = _best_reply(level / 2 - A[rows].T / 2, y[rows])
    value = float(level + 2 * (y @ gains) / y.sum(dtype=Long))
    # The true value is between the two best replies, and so should this one be, but for rounding.
    half = value / 2 - level / 2
    gap = 2 * (max(high, half) + max(minus_low, -half)) + np.finfo(Long).eps * 4 * abs(half)
    return value, math.nextafter(float(gap), math.inf)


def _best_reply(M: Array, p: Array) -> tuple[Array, Long]:
    """Mp, and an upper bound on its largest entry."""
    p = p / p.sum(dtype=Long)
    gains, sizes = np.dot(M, p), np.dot(abs(M), p)
    return gains, (gains + np.finfo(Long).eps * (len(p) + 2) * sizes).max()


def _on_sets(game: Game, x: Array, y: Array) -> tuple[float, float]:
    """Here rounding gets an allowance, by the sizes of the terms in the two best replies."""
    A, Ax, Ay = game.A, product(game.A, x), product(game.A.T, y)
    pairs = (game.Y.best_response(Ax), x), (y, game.X.best_response(-Ay))
    if is_operator(A):
        size = game.largest_entry() * sum(length(u) * length(v) for u, v in pairs)
    else:
        size = sum(abs(u) @ (abs(A) @ abs(v)) for u, v in pairs)
    rounding = relative_rounding(game) * float(size)
    return float(y @ Ax), max(game.gap(x, y), 0.0) + rounding
