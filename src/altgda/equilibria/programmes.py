"""A game as linear programmes, for HiGHS. Its tolerances are absolute, so B must be of order 1."""

from typing import Any

import numpy as np

from altgda.errors import SolverError
from altgda.model.arrays import Array
from altgda.model.matrices import Matrix
from altgda.model.sets import StandardForm


def vertex(B: Array, method: str = "highs-ds") -> tuple[Array, Array]:
    """Minimise ν subject to Bx ≤ ν. The multipliers are y."""
    m, n = B.shape
    costs, sums = np.r_[np.zeros(n), 1], np.r_[np.ones(n), 0][None]
    result = _highs(costs, np.c_[B, -np.ones(m)], sums, np.ones(1), method, free=1)
    return result.x[:n], -result.ineqlin.marginals


def most_complementary(B: Array) -> tuple[Array, Array]:
    """Over all equilibria (x, y, ν), maximise the least sum ε of a probability and its slack.

    The optimum is positive, by Goldman and Tucker's theorem.
    """
    from scipy import sparse

    m, n = B.shape
    one_m, one_n = np.ones((m, 1)), np.ones((n, 1))
    at_most_zero = [  # in the variables x, y, ν and ε
        [B, None, -one_m, None],  # Bx ≤ ν
        [None, -B.T, one_n, None],  # ν ≤ Bᵀy
        [B, -sparse.eye_array(m), -one_m, one_m],  # ε ≤ y + (ν − Bx)
        [-sparse.eye_array(n), -B.T, one_n, one_n],  # ε ≤ x + (Bᵀy − ν)
    ]
    sums = np.repeat(np.eye(2, 3), [n, m, 2], axis=1)  # Σx and Σy
    costs = np.r_[np.zeros(n + m + 1), -1]
    result = _highs(costs, sparse.block_array(at_most_zero), sums, np.ones(2), "highs-ds", free=2)
    return result.x[:n], result.x[n : n + m]


def on_polytopes(A: Matrix, X: StandardForm, Y: StandardForm) -> tuple[Array, Array]:
    """With x = Mu and y = Nw, the game in (u, w) has the matrix B = NᵀAM.

    The largest wᵀBu over Fw = f, w ≥ 0 is the least fᵀq over Fᵀq ≥ Bu, whose multipliers are w.
    """
    from scipy import sparse

    (M, E, e), (N, F, f) = X, Y
    B = sparse.csr_array(N.T) @ sparse.csr_array(A) @ sparse.csr_array(M)
    B /= abs(B).max() or 1
    at_most_zero = sparse.hstack([B, -sparse.csr_array(F).T])
    equalities = sparse.hstack([sparse.csr_array(E), sparse.csr_array((len(e), len(f)))])
    size = B.shape[1]
    result = _highs(np.r_[np.zeros(size), f], at_most_zero, equalities, e, "highs-ds", free=len(f))
    return M @ result.x[:size], N @ -result.ineqlin.marginals


def _highs(
    costs: Array, at_most_zero: Matrix, equalities: Matrix, to: Array, method: str, *, free: int
) -> Any:
    """Minimise the costs. All but the last `free` variables are non-negative."""
    from scipy.optimize import linprog  # slow to load, and `solve` seldom needs it

    rows, size = at_most_zero.shape
    result = linprog(
        costs,
        A_ub=at_most_zero,
        b_ub=np.zeros(rows),
        A_eq=equalities,
        b_eq=to,
        bounds=[(0, None)] * (size - free) + [(None, None)] * free,
        method=method,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not result.success:
        raise SolverError(f"HiGHS found no equilibrium of this game: {result.message}")
    return result
