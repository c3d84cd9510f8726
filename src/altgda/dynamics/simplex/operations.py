"""A simplex and a dense matrix, as machine code sees them when it runs any generator.

The projection guesses the last support and the product skips the opponent's zeros, as the tuned
kernels' do.
"""

from typing import NamedTuple

import numpy as np

from altgda.dynamics.simplex.moves import michelot
from altgda.dynamics.simplex.simd import (
    LANES,
    WIDEST_BLOCK,
    aligned_zeros,
    combine_rows,
    load,
    spread,
    sum_of_lanes,
    where_positive,
    whole_vectors,
)
from altgda.model.arrays import Array


class SimplexKernel(NamedTuple):
    scratch: Array  # the point to project and the last projection, padded to whole vectors
    size: int

    def project(self, v: Array) -> Array:
        if len(v) != self.size:
            raise ValueError("a vector of the wrong length is projected")
        padded, z = self.scratch[0], self.scratch[1]
        finite = True
        for j in range(self.size):
            padded[j] = v[j]
            finite &= abs(v[j]) < 1e300
        if not finite:
            raise ValueError("a vector with NaN or infinity is projected")
        inside = count = spread(0.0)
        for j in range(0, len(z), LANES):
            inside += where_positive(load(z, j), load(padded, j))
            count += where_positive(load(z, j), 1.0)
        guess = (sum_of_lanes(inside) - 1) / sum_of_lanes(count)  # τ, if the support stays
        michelot(padded, guess, z)
        return z[: self.size].copy()

    def match_regrets(self, gains: Array, play: Array, regrets: Array, optimism: float) -> Array:
        if not len(gains) == len(play) == len(regrets) == self.size:
            raise ValueError("regrets of the wrong length are matched")
        regret = gains - (gains * play).sum()
        for j in range(self.size):
            regrets[j] = max(regrets[j] + regret[j], 0.0)
        weights = np.maximum(regrets + optimism * regret, 0.0)
        total = weights.sum()
        if total > 0:
            for j in range(self.size):
                play[j] = weights[j] / total
        return play.copy()


def simplex_kernel(size: int) -> SimplexKernel:
    scratch = _padded(np.zeros((2, size)))
    scratch[0, size:] = -np.inf  # the padding never enters the support
    scratch[1, :size] = 1 / size
    return SimplexKernel(scratch, size)


class DenseKernel(NamedTuple):
    M: Array  # with a last row of zeros, and each row padded to whole vectors
    size: int  # of a row without its padding

    def combine(self, w: Array) -> Array:
        """Σ w_i M_i."""
        rows, width = len(self.M) - 1, self.M.shape[1]
        if len(w) != rows:
            raise ValueError("a gradient is taken at a vector of the wrong length")
        support, played = np.empty(rows + 1, np.int64), 0
        for i in range(rows):
            support[played] = i  # and overwritten unless it counts
            played += w[i] != 0
        g, zeros = np.empty(width), self.M[rows]
        for j in range(0, width, WIDEST_BLOCK * LANES):
            count = min((width - j) // LANES, WIDEST_BLOCK)
            combine_rows(g, zeros, w, self.M, width, support, played, j, count)
        return g[: self.size]


def dense_kernel(M: Array) -> DenseKernel:
    return DenseKernel(_padded(M, zero_rows=1), M.shape[1])


def _padded(M: Array, zero_rows: int = 0) -> Array:
    rows, columns = M.shape
    padded = aligned_zeros(rows + zero_rows, whole_vectors(columns))
    padded[:rows, :columns] = M
    return padded
