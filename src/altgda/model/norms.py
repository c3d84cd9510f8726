"""The norm of A between the directions of two sets: estimated, and bounded from above."""

import math
from collections.abc import Callable

import numpy as np

from altgda.model.arrays import Array, length
from altgda.model.matrices import Matrix, is_dense, is_operator, product

Along = Callable[[Array], Array]  # the orthogonal projection onto a set's directions

ROUNDOFF = 1e-15  # more than the relative error of a few operations on floats
LANCZOS_STEPS = 100  # even with no gap in the spectrum, they leave an error of about 0.1%
GRAM_SIDE, GRAM_WORK = 2000, 10**9  # the most rows of a Gram matrix, and multiply-adds to form it


def _whole(V: Array) -> Array:
    return V


def norm(
    A: Matrix, along_x: Along = _whole, along_y: Along = _whole, steps: int = LANCZOS_STEPS
) -> float:
    """Exact for a dense matrix. Otherwise it is Golub and Kahan's estimate, which is from below."""
    if is_dense(A):
        return float(np.linalg.norm(along_x(along_y(A.T).T), 2))
    return _golub_kahan(A, along_x, along_y, steps)


def _golub_kahan(A: Matrix, along_x: Along, along_y: Along, steps: int) -> float:
    """Products with A and Aᵀ in turn give orthonormal vectors v, between which A is bidiagonal."""
    sides = (A, along_y), (A.T, along_x)
    v = along_x(np.random.default_rng(0).standard_normal(A.shape[1]))
    v = v / (length(v) or 1)
    previous = np.zeros(A.shape[0])
    entries = [0.0]  # of the bidiagonal matrix, after a 0 that starts the recurrence
    estimate = 0.0
    for k in range(2 * steps):
        M, along = sides[k % 2]
        w = along(product(M, v) - entries[-1] * previous)
        entries.append(float(length(w)))
        if entries[-1] <= 1e-12 * max(entries):
            break
        previous, v = v, along(w / entries[-1])  # again, since w may be mostly rounding error
        if k % 10 == 9:
            before, estimate = estimate, _bidiagonal_norm(entries[1:])
            if estimate <= before * (1 + 1e-9):
                break
    return _bidiagonal_norm(entries[1:])


def _bidiagonal_norm(entries: list[float]) -> float:
    """The entries lie in turn on the diagonal and just above it."""
    k = np.arange(len(entries))
    side = len(entries) // 2 + 1
    B = np.zeros((side, side))
    B[k // 2, (k + 1) // 2] = entries
    return float(np.linalg.norm(B, 2))


def norm_bound(A: Matrix, along_x: Along, along_y: Along) -> float:
    """At least the norm, rounding included. Of an operator nothing can be proven, so that is ∞."""
    if is_operator(A):
        return math.inf
    m, n = A.shape
    largest = float(abs(A).max())
    if not largest:
        return 0.0
    if is_dense(A):  # the directions and the norm each lose a few digits of the largest entry
        return norm(A, along_x, along_y) + ROUNDOFF * max(m, n) * math.sqrt(m * n) * largest
    if m < n:
        return norm_bound(A.T, along_y, along_x)
    A = A / largest
    if n <= GRAM_SIDE and n * (A.nnz + m) <= GRAM_WORK:
        square = _largest_of_gram(A, along_x, along_y)
    else:
        square = _collatz_wielandt(abs(A))
    return largest * math.sqrt(square + ROUNDOFF * m * float(A.data @ A.data))


def _largest_of_gram(A: Matrix, along_x: Along, along_y: Along) -> float:
    transpose = A.T
    gram = [transpose @ along_y(A @ v) for v in along_x(np.eye(A.shape[1]))]
    return float(np.linalg.eigvalsh(along_x(np.array(gram)))[-1])


def _collatz_wielandt(B: Matrix) -> float:
    """If B ≥ 0 and v > 0, then ‖B‖² ≤ max (BᵀBv)_i / v_i. A few power steps give a good v."""
    v, bounds = np.ones(B.shape[1]), []
    for _ in range(20):
        w = B.T @ (B @ v)
        bounds.append(float((w / v).max()))
        v = w / w.max() + 1e-100
    return min(bounds)
