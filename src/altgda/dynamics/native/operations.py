"""A ball, a box and a sparse matrix, as machine code sees them."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from altgda.model.arrays import Array
from altgda.model.matrices import Matrix


@register_jitable
def _checked_max_norm(v: Array, size: int) -> float:
    """max |v_j|, for a vector that is fit to be projected. Any other is refused."""
    if len(v) != size:
        raise ValueError("a vector of the wrong length is projected")
    largest, finite = 0.0, True
    for j in range(size):
        largest = max(largest, abs(v[j]))
        finite &= abs(v[j]) < 1e300
    if not finite:
        raise ValueError("a vector with NaN or infinity is projected")
    return largest


class BallKernel(NamedTuple):
    radius: float
    size: int

    def project(self, v: Array) -> Array:
        unit = max(_checked_max_norm(v, self.size), self.radius)  # so that no square overflows
        squares = 0.0
        for entry in v:
            squares += (entry / unit) ** 2
        return v * min(1.0, self.radius / unit / np.sqrt(squares))


class BoxKernel(NamedTuple):
    low: Array
    high: Array

    def project(self, v: Array) -> Array:
        _checked_max_norm(v, len(self.low))
        return np.minimum(np.maximum(v, self.low), self.high)


class SparseKernel(NamedTuple):
    """Compressed rows. The indices are unsigned, which spares Numba a test at each."""

    starts: Array
    columns: Array
    entries: Array
    size: int  # of a row

    def combine(self, w: Array) -> Array:
        """Σ w_i M_i, over the i that the opponent plays."""
        if len(w) != len(self.starts) - 1:
            raise ValueError("a gradient is taken at a vector of the wrong length")
        g = np.zeros(self.size)
        for i, weight in enumerate(w):
            if weight != 0:
                for k in range(self.starts[i], self.starts[i + 1]):
                    g[self.columns[k]] += weight * self.entries[k]
        return g


def sparse_kernel(M: Matrix) -> SparseKernel:
    M = M.tocsr()
    starts, columns = M.indptr.astype(np.uint64), M.indices.astype(np.uint32)
    return SparseKernel(starts, columns, np.ascontiguousarray(M.data), M.shape[1])
