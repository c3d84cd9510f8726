"""Which kernel serves which set or matrix, and an oracle that calls those from Python."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import typeof, types

from altgda.dynamics.native.operations import BallKernel, BoxKernel, sparse_kernel
from altgda.dynamics.simplex.operations import dense_kernel, simplex_kernel
from altgda.model.arrays import Array
from altgda.model.game import Game, Oracle
from altgda.model.machine import COMPILES, specialised
from altgda.model.matrices import Matrix, is_dense, is_sparse
from altgda.model.sets import ConvexSet
from altgda.model.shapes import Ball, Box
from altgda.model.simplex import Simplex
from altgda.model.trees.treeplex import Treeplex

# A kernel is a NamedTuple whose methods Numba can compile. That of a set may keep a guess from one
# projection to the next, so each start gets its own.
SET_KERNELS: dict[type, Callable[[Any, int], Any]] = {
    Simplex: lambda Z, size: simplex_kernel(size),
    Ball: lambda Z, size: BallKernel(Z.radius, size),
    Box: lambda Z, size: BoxKernel(*Z.sides(size)),
    Treeplex: lambda Z, size: Z.kernel(),
}

_STATE = types.float64[::1]
_VECTOR = _STATE.copy(readonly=True)
_ARGUMENTS = {
    "combine": (_VECTOR,),
    "project": (_VECTOR,),
    "match_regrets": (_VECTOR, _STATE, _STATE, types.float64),
}


def operation(kind: Any, name: str) -> Any:
    """The machine code of a method, for kernels of this Numba type."""
    return specialised(getattr(kind.instance_class, name), (kind, *_ARGUMENTS[name]))


def set_kernel(Z: ConvexSet, size: int) -> Any:
    return SET_KERNELS[type(Z)](Z, size) if type(Z) in SET_KERNELS else None


def matrix_kernel(M: Matrix) -> Any:
    """For a dense or a sparse matrix. An operator has none."""
    return dense_kernel(M) if is_dense(M) else sparse_kernel(M)


def oracles(game: Game) -> Callable[[], Oracle]:
    """A maker of oracles, one for each start. On a table, NumPy is quick enough for a short run."""
    if game.is_table or not COMPILES:
        return partial(Oracle, game)
    A = game.A
    rows, columns = (sparse_kernel(A), sparse_kernel(A.T)) if is_sparse(A) else (None, None)
    return partial(NativeOracle, game, rows, columns)


class NativeOracle(Oracle):
    """Wherever there is a kernel, it takes the place of the oracle's own method.

    On a large game the time is then all in the kernels, with no wait for a generator to compile.
    """

    def __init__(self, game: Game, rows: Any, columns: Any) -> None:
        super().__init__(game)
        m, n = game.payoffs.shape
        X, Y = set_kernel(game.X, n), set_kernel(game.Y, m)
        self._kernels = {
            "grad_x": rows,
            "grad_y": columns,
            "project_x": X,
            "project_y": Y,
            "match_x": X,
            "match_y": Y,
        }
        self._code: dict[str, Any] = {}

    def project_x(self, v: Array) -> Array:
        return self._call("project_x", "project", v)

    def project_y(self, v: Array) -> Array:
        return self._call("project_y", "project", v)

    def grad_x(self, y: Array) -> Array:
        return self._call("grad_x", "combine", y)

    def grad_y(self, x: Array) -> Array:
        return self._call("grad_y", "combine", x)

    def match_x(self, gains: Array, play: Array, regrets: Array, optimism: float) -> Array:
        return self._call("match_x", "match_regrets", gains, play, regrets, optimism)

    def match_y(self, gains: Array, play: Array, regrets: Array, optimism: float) -> Array:
        return self._call("match_y", "match_regrets", gains, play, regrets, optimism)

    def _call(self, question: str, name: str, v: Array, *more: Any) -> Array:
        """Answer one of the oracle's questions by its kernel's method of this name."""
        if (kernel := self._kernels[question]) is None:
            return getattr(super(), question)(v, *more)
        if question not in self._code:
            self._code[question] = operation(typeof(kernel), name)
        if name == "combine":
            self.products += 1
        return self._code[question](kernel, np.ascontiguousarray(v, float), *more)
