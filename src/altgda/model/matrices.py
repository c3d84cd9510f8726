"""The three kinds of payoff matrix: dense, sparse, and an operator, known by its products.

Neither of the last two is ever made dense. SciPy is loaded only once one of them turns up.
"""

from typing import Any

import numpy as np

from altgda.errors import InputError
from altgda.model.arrays import Array, as_floats, length

Matrix = Any  # an array, a scipy.sparse.csr_array or a LinearOperator


def is_dense(A: Matrix) -> bool:
    return isinstance(A, np.ndarray)


def is_sparse(A: Matrix) -> bool:
    return hasattr(A, "nnz") and hasattr(A, "tocsr")


def is_operator(A: Matrix) -> bool:
    return hasattr(A, "matvec")


def stored_entries(A: Matrix) -> Array:
    """All the entries of a dense matrix, or those that a sparse one stores. It is not a copy."""
    return A if is_dense(A) else A.data


def is_frame(table: Any) -> bool:
    return hasattr(type(table), "iterrows")


def as_payoffs(payoffs: Any) -> Matrix:
    """A real and finite matrix, in float64 unless it is an operator."""
    if is_frame(payoffs):
        payoffs = _cells(payoffs)
    if is_sparse(payoffs) or is_operator(payoffs):
        A = payoffs if np.dtype(getattr(payoffs, "dtype", float)).kind in "biuf" else None
    else:
        A = as_floats(payoffs, "A payoff")
    if A is None:
        raise InputError(
            "A game is a rectangular array of real numbers. For a file, call altgda.read_game. "
            "Another library's game has its array in altgda.as_game(game).payoffs."
        )
    if len(A.shape) != 2 or 0 in A.shape:
        raise InputError(f"A game is a matrix with rows and columns, but the shape is {A.shape}.")
    if is_operator(A):
        return _as_operator(A)
    if is_sparse(A):
        return _as_sparse(A)
    if not np.isfinite(A).all():
        raise _not_finite(A, *np.argwhere(~np.isfinite(A))[0])
    return np.ascontiguousarray(A)


def _cells(frame: Any) -> Array:
    for name, column in frame.items():
        is_saved_index = str(name).startswith("Unnamed: 0")  # as read_csv calls it
        if is_saved_index or as_floats(column.dropna().tolist(), "A payoff") is None:
            raise InputError(
                f"The DataFrame's column {name!r} holds something other than payoffs. "
                f"If these are the rows' labels, pass frame.set_index({name!r})."
            )
    return frame.to_numpy(float, na_value=np.nan)


def _as_sparse(payoffs: Any) -> Matrix:
    from scipy.sparse import csr_array

    # Repeated entries add up, which small integers would not survive.
    A = csr_array(payoffs.astype(float, copy=False))
    try:
        A.check_format(full_check=True)  # compiled products do not check their indices
    except ValueError as error:
        raise InputError(f"The sparse matrix is damaged: {error}.") from None
    if not A.has_canonical_format:
        A = A.copy()
        A.sum_duplicates()
    if not np.isfinite(A.data).all():
        k = np.argmin(np.isfinite(A.data))
        row = A.indptr.searchsorted(k, "right") - 1
        raise _not_finite(A, row, A.indices[k])
    return A


def _not_finite(A: Matrix, i: int, j: int) -> InputError:
    return InputError(f"Payoffs must be finite, but row {i + 1}, column {j + 1} is {A[i, j]}.")


def _as_operator(payoffs: Any) -> Matrix:
    """With a wrong transpose the players would play two games, and the gap would mean nothing."""
    from scipy.sparse.linalg import aslinearoperator

    A = aslinearoperator(payoffs)
    y, x = np.split(np.random.default_rng(0).standard_normal(sum(A.shape)), A.shape[:1])
    try:
        Ax, Ay = product(A, x), product(A.T, y)
    except NotImplementedError:
        raise InputError("The operator has no rmatvec. Give it one, which returns Aᵀy.") from None
    except ValueError as error:
        raise InputError(f"The operator of shape {A.shape} fails on a vector: {error}") from error
    # Even one of doubles may compute in single precision.
    tolerance = 1e-6 if A.dtype.itemsize >= 8 else 1e-4
    if abs(y @ Ax - Ay @ x) > tolerance * (length(Ax) + length(Ay)):
        raise InputError(
            f"The operator's rmatvec is not the transpose of its matvec: ⟨y, Ax⟩ = {y @ Ax:.6g} "
            f"but ⟨Aᵀy, x⟩ = {Ay @ x:.6g}, for some x and y."
        )
    return A


def product(A: Matrix, x: Array) -> Array:
    """Ax. An operator's answer is copied, since it may be x itself or a buffer that is reused."""
    if not is_operator(A):
        return A @ x
    Ax = as_floats(A @ x, "A product")
    if Ax is None or (np.isfinite(x).all() and not np.isfinite(Ax).all()):
        raise InputError("The operator returned NaN, infinity or a complex number.")
    return Ax.copy()


def products(A: Matrix, X: Array) -> Array:
    """Ax for one x, or for each in a stack."""
    if is_dense(A):
        return X @ A.T
    if is_operator(A):  # a user's matvec seldom expects a matrix
        return np.apply_along_axis(lambda x: product(A, x), -1, X)
    columns = X.reshape(-1, X.shape[-1]).T
    return (A @ columns).T.reshape(*X.shape[:-1], -1)
