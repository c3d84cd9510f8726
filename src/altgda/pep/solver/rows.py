"""Some rows of the SDP as a linear map X ↦ (⟨u_k, R X Rᵀ v_k⟩)_k, for a change of basis R.

Each u_k is a normal or a point, and each v_k is a point or a difference of two. So the map, its
adjoint and its Gram matrix are all read off small tables of inner products, and no constraint
matrix is ever formed.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from numba import float64, from_dtype, uint64

from altgda.model.arrays import Array
from altgda.model.machine import machine_code
from altgda.pep.sdp import SDP


class Rows:
    """In the new basis, u_k = U[left[k]] and v_k = V[plus[k]] − V[minus[k]]."""

    def __init__(self, sdp: SDP, rows: Array, R: Array) -> None:
        n, z, is_radius = len(R), sdp.z[rows], sdp.is_radius[rows]
        self.U = np.vstack([sdp.normals @ R, R])
        self.V = np.vstack([R, np.zeros(n)])
        self.left = np.where(is_radius, len(sdp.normals) + z, sdp.normal[rows])
        self.plus, self.minus = sdp.w[rows], np.where(is_radius, n, z)

    def __call__(self, X: Array) -> Array:
        table = self.U @ (X @ self.V.T)
        return table[self.left, self.plus] - table[self.left, self.minus]

    def adjoint(self, weights: Array) -> Array:
        """Σ_k weights[k] sym(u_k v_kᵀ)."""
        shape = len(self.U), len(self.V)
        cells = self.left * shape[1]
        table = np.bincount(cells + self.plus, weights, shape[0] * shape[1])
        table -= np.bincount(cells + self.minus, weights, shape[0] * shape[1])
        X = (self.U.T @ table.reshape(shape)) @ self.V
        return (X + X.T) / 2

    def gram(self, kind: type) -> Array:
        """The lower triangle of ⟨sym(u_k v_kᵀ), sym(u_l v_lᵀ)⟩. The rest is not set."""
        M: Array = np.empty((len(self.left), len(self.left)), kind)
        tables = self.U @ self.U.T, self.U @ self.V.T, self.V @ self.V.T
        # Unsigned indices spare the compiled code its tests for negative ones.
        indices = np.array([self.left, self.plus, self.minus], np.uint64)
        _filler(kind)(M, *tables, *indices)
        return M


@cache
def _filler(kind: type) -> Callable[..., None]:
    signature = from_dtype(kind)[:, ::1], *[float64[:, ::1]] * 3, *[uint64[::1]] * 3
    return machine_code(_fill, signature, [Path(__file__)])


def _fill(
    M: Array, UU: Array, UV: Array, VV: Array, left: Array, plus: Array, minus: Array
) -> None:
    """M[k, l] = (⟨u_k, u_l⟩⟨v_k, v_l⟩ + ⟨u_k, v_l⟩⟨v_k, u_l⟩) / 2 for l ≤ k.

    The tables are first spread out along l, so the inner loop reads contiguous memory and is
    vectorised. That is done for a strip of columns at a time, which stays in the cache.
    """
    strip = 128
    Uu, Uv = np.empty((len(UU), strip)), np.empty((len(UU), strip))
    Vu, Vv = np.empty((len(VV), strip)), np.empty((len(VV), strip))
    for start in range(0, len(M), strip):
        width = min(strip, len(M) - start)
        u_l, p_l, q_l = left[start:], plus[start:], minus[start:]
        for i in range(len(UU)):
            for j in range(width):
                Uu[i, j], Uv[i, j] = UU[i, u_l[j]], UV[i, p_l[j]] - UV[i, q_l[j]]
        for i in range(len(VV)):
            for j in range(width):
                Vu[i, j], Vv[i, j] = UV[u_l[j], i], VV[i, p_l[j]] - VV[i, q_l[j]]
        for k in range(start, len(M)):
            u, p, q, row = left[k], plus[k], minus[k], M[k, start:]
            for j in range(width):
                row[j] = (Uu[u, j] * (Vv[p, j] - Vv[q, j]) + Uv[u, j] * (Vu[p, j] - Vu[q, j])) / 2
