"""A small table solved in integers, for payoffs too far apart in size for floats."""

from fractions import Fraction

import numpy as np

from altgda.equilibria.answer import Proposal
from altgda.model.arrays import Array

EXACT_PAYOFFS = 2500  # so many take a few seconds


def solve_exactly(A: Array) -> Proposal:
    """With M > 0, maximise Σu over Mu ≤ 1, u ≥ 0. Then x ∝ u, and y ∝ the multipliers.

    The tableau is kept times its last pivot, which leaves it in integers (Edmonds, 1967).
    """
    (m, n), payoffs = A.shape, [Fraction(a) for a in A.flat]
    unit = max(a.denominator for a in payoffs)  # all are powers of two
    M = np.array([int(a * unit) for a in payoffs], object).reshape(m, n)
    T = np.ones((m + 1, n + 1), object)
    T[:m, :n] = M - M.min() + 1
    T[m, :n], T[m, n] = -1, 0

    # Column j of A is called j, and row i is called n + i.
    basic, nonbasic = list(range(n, n + m)), list(range(n))
    last_pivot, is_stalled = 1, False
    while improving := [j for j in range(n) if T[m, j] < 0]:
        # The steepest column, or else the first by name, which cannot cycle (Bland).
        j = min(improving, key=lambda j: nonbasic[j] if is_stalled else T[m, j])
        ratios = ((Fraction(T[i, n], T[i, j]), basic[i], i) for i in range(m) if T[i, j] > 0)
        _, _, i = min(ratios)
        pivot, row, column = T[i, j], T[i].copy(), T[:, j].copy()
        T = (T * pivot - np.outer(column, row)) // last_pivot
        T[i], T[:, j] = row, -column
        T[i, j] = last_pivot
        last_pivot, is_stalled = pivot, row[n] == 0
        basic[i], nonbasic[j] = nonbasic[j], basic[i]

    primal, dual = np.zeros((2, n + m))
    primal[basic] = [u / T[m, n] if k < n else 0 for k, u in zip(basic, T[:m, n], strict=True)]
    dual[nonbasic] = [w / T[m, n] if k >= n else 0 for k, w in zip(nonbasic, T[m, :n], strict=True)]
    return Proposal(primal[:n], dual[n:], "exact")
