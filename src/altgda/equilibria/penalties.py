"""Solving a game in which some payoffs dwarf the rest, as when a move is forbidden by a penalty.

A solver's errors are relative to the largest payoff that it sees. But once a penalty deters, its
size no longer matters. So we solve the game with its huge payoffs cut down, and measure the answer
on the true ones. Which payoffs are huge shows first against the median, and then against those that
the best answer so far plays.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from altgda.equilibria.answer import Answer, Proposal, assessed, relative_rounding
from altgda.equilibria.exact import EXACT_PAYOFFS, solve_exactly
from altgda.equilibria.pivots import bordered
from altgda.errors import SolverError
from altgda.model.arrays import Array
from altgda.model.game import Game
from altgda.model.matrices import Matrix, is_dense, is_operator
from altgda.model.rounding import up
from altgda.model.sets import Strategies
from altgda.model.simplex import Simplex

Solver = Callable[[Game, float], Proposal]  # to a tolerance, or it raises SolverError

# In units of the payoffs played: the range that we aim at, and the most that we settle for.
AIM, SETTLE = 1e3, 1e6
TIGHT = 1e-9  # a cut makes a solver's tolerance stricter, down to this


def solve_at_scale(game: Game, solver: Solver, tolerance: float) -> Answer:
    """An answer whose gap is small beside the payoffs that it plays."""
    if is_operator(game.payoffs) or not all(isinstance(Z, Strategies) for Z in (game.X, game.Y)):
        return assessed(game, solver(game, tolerance))
    levelled, tried, best, failure = game.levelled(), set(), None, None
    size, largest = _median_size(levelled.A), levelled.largest_entry()
    rounding = 4 * relative_rounding(game)

    def meets(answer: Answer, accuracy: float) -> bool:
        return answer.gap <= accuracy * size + math.ulp(answer.value)

    # Ever milder cuts, and then none. A better answer may show that deeper ones are needed.
    aim = AIM * max(tolerance, rounding)
    while untried := [cap for cap in _caps(size, largest) if cap not in tried]:
        tried.add(cap := untried[0])
        share = size / min(10 * cap, largest) if largest > AIM * size > 0 else 1
        try:
            answer = _with_cap(game, cap, solver, min(tolerance, max(tolerance * share, TIGHT)))
        except SolverError as error:
            failure = error
            continue
        if not best or answer.gap < best.gap:
            best, size = answer, played_size(levelled, answer.x, answer.y)
        is_cut = cap < largest
        if meets(answer, aim if is_cut else rounding) or (not is_cut and largest <= AIM * size):
            return best

    if game.is_table and game.payoffs.size <= EXACT_PAYOFFS and largest > AIM * size:
        best = assessed(game, solve_exactly(game.A))
        size = played_size(levelled, best.x, best.y)
    if best and meets(best, max(aim, SETTLE * min(tolerance, TIGHT))):
        return best
    if failure:
        raise failure
    assert best
    raise SolverError(
        f"The gap is {up(best.gap, 2):g} where the payoffs played are about {size:.2g}, because "
        f"others reach {largest:.2g} and cannot be left out. Remove the forbidden strategies, or "
        "give them a smaller penalty."
    )


def _caps(size: float, largest: float) -> list[float]:
    """Some powers of ten from a few times the size, if they cut the largest payoff by much."""
    if not 0 < size < largest / AIM:
        return [math.inf]
    first, last = math.ceil(math.log10(size) + 0.5), math.floor(math.log10(largest)) - 1
    return [*(10.0**k for k in range(first, last + 1, 2)[:3]), math.inf]


def _with_cap(game: Game, cap: float, solver: Solver, tolerance: float) -> Answer:
    if cap == math.inf:
        return assessed(game, solver(game, tolerance))
    levelled = game.levelled()
    A, B = levelled.A, cut_down(levelled.A, cap)
    proposals = [solver(replace(levelled, payoffs=B), tolerance)]
    if game.is_table:
        proposals += _equalised(A, proposals[0])
    elif Simplex() not in (game.X, game.Y):
        proposals.append(solver(replace(levelled, payoffs=B + _tolls(A, cap)), tolerance))
    return min((assessed(game, each) for each in proposals), key=lambda answer: answer.gap)


def _tolls(A: Matrix, cap: float) -> Matrix:
    """On a tree, a forbidden move is free where the opponent never leads, so it may be played.

    A toll against the opponent's empty sequence is paid whatever they do.
    """
    from scipy import sparse

    rows, columns = (np.flatnonzero(huge) for huge in ((-cap > A).sum(1), (cap < A).sum(0)))
    tolls = np.repeat([-cap, cap], [len(rows), len(columns)])
    places = np.r_[rows, 0 * columns], np.r_[0 * rows, columns]
    return sparse.csr_array((tolls, places), A.shape)


def _equalised(A: Array, found: Proposal) -> list[Proposal]:
    """A single forbidden cell may be met with a probability of about 1/penalty.

    The cut game then has the right supports, but only the true payoffs give the probabilities.
    """
    rows, columns = np.flatnonzero(found.y), np.flatnonzero(found.x)
    if len(rows) != len(columns):
        return []
    K, x, y = bordered(A, rows, columns), 0 * found.x, 0 * found.y
    for p, support, M in (x, columns, K), (y, rows, K.T):
        *_, z, _, _, _, _ = lapack.dgesvx(M, np.eye(len(K), 1))  # it scales M, and refines z
        p[support] = np.maximum(z[1:, 0], 0)
    if not all(0.5 < p.sum() < 2 for p in (x, y)):
        return []
    return [Proposal(x / x.sum(), y / y.sum(), found.route)]


def cut_down(A: Matrix, cap: float) -> Matrix:
    """Payoffs above the cap shrink by one factor, so that two penalties keep their ratio."""
    A = A.copy()
    entries = A if is_dense(A) else A.data
    is_huge = abs(entries) > cap
    if is_huge.any():
        huge = entries[is_huge]
        least = abs(huge).min()
        entries[is_huge] = np.clip(huge, -10 * least, 10 * least) / least * cap
    return A


def _median_size(A: Matrix) -> float:
    sizes = abs(A if is_dense(A) else A.data).ravel()
    sample = sizes[sizes > 0][:: 1 + len(sizes) // 10**5]
    return float(np.quantile(sample, 0.5, method="lower")) if sample.size else 0.0


def played_size(game: Game, x: Array, y: Array) -> float:
    """The mean size of the payoffs that the two strategies meet, not counting zeros."""
    sizes = abs(game.payoffs)
    share = float(y @ ((sizes > 0) @ x))
    return float(y @ (sizes @ x)) / min(share, 1) if share else _least_size(sizes)


def _least_size(sizes: Matrix) -> float:
    entries = sizes if is_dense(sizes) else sizes.data
    return float(entries.min(where=entries > 0, initial=entries.max(initial=0)))
