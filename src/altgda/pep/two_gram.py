"""The SDP as the paper's appendix writes it, with one Gram matrix for each player's space.

It is far slower than the one-block form, and shares no code with it, not even the tracing. So it
serves as an independent check at small T, and as a peer in the benchmark.
"""

import cvxpy as cp
import numpy as np


def paper_form(iterations: int, stepsize: float, *, alternating: bool) -> cp.Problem:
    """AltGDA's or SimGDA's worst case. Row i + 1 of X, Y, F, H, P, Q has index i = −1, 0, ..., T.

    x's space has the basis x⁻¹, x⁰, the normals f and q = Aᵀy; y's has y⁻¹, y⁰, h and p = Ax.
    """
    T, eta = iterations, stepsize
    e = np.eye(2 * T + 6)
    F = H = e[2 : T + 4]
    Q = P = e[T + 4 :]
    X, Y = e[: T + 2].copy(), e[: T + 2].copy()
    for t in range(2, T + 2):
        X[t] = X[t - 1] - F[t] - eta * Q[t - 1]
        Y[t] = Y[t - 1] - H[t] + eta * P[t if alternating else t - 1]

    Gx, Gy = cp.Variable(e.shape, PSD=True), cp.Variable(e.shape, PSD=True)
    constraints = [
        X @ Gx @ Q.T == P @ Gy @ Y.T,
        X @ Gx @ X.T - P @ Gy @ P.T >> 0,
        Y @ Gy @ Y.T - Q @ Gx @ Q.T >> 0,
    ]
    j, i = np.nonzero(1 - np.eye(T + 2))
    for points, normals, G in (X, F, Gx), (Y, H, Gy):
        heights = normals @ G @ points.T
        constraints += [heights[j, i] <= heights[j, j], cp.diag(points @ G @ points.T) <= 1]
    gap = Q[0] @ Gx @ X[2:].mean(axis=0) - Y[2:].mean(axis=0) @ Gy @ P[0]
    return cp.Problem(cp.Maximize(gap), constraints)
