"""A game as a compiled generator sees it: kernels for its sets and its matrix.

What the method yields is gathered in a buffer, and when that is full it pauses.
"""

import ctypes
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.experimental import structref
from numba.extending import overload_method

from altgda.dynamics.compiler.passes import GameType, UncompilableError
from altgda.dynamics.native.oracle import SET_KERNELS, matrix_kernel, operation, set_kernel
from altgda.model.arrays import Array
from altgda.model.game import Game
from altgda.model.machine import call, specialised
from altgda.model.matrices import is_dense, is_operator
from altgda.model.norms import norm

Pause = ctypes.CFUNCTYPE(ctypes.c_bool)  # it returns whether to go on


class Buffer(NamedTuple):
    xs: Array
    ys: Array
    products: Array  # how many had been used at each row
    counts: Array  # the rows filled, and the products used
    halved_at: Array


_FILLED, _PRODUCTS = 0, 1  # their places in `counts`


@structref.register
class CompiledGameType(GameType):
    pass


class CompiledGame(structref.StructRefProxy):
    pass


_FIELDS = "A", "norm_of_A", "rows", "columns", "X", "Y", *Buffer._fields, "pause"
structref.define_proxy(CompiledGame, CompiledGameType, _FIELDS)


class Parts:
    """What all the starts on a game share."""

    def __init__(self, game: Game, *, with_norm: bool) -> None:
        for player, Z in ("X", game.X), ("Y", game.Y):
            if type(Z) not in SET_KERNELS:
                raise UncompilableError(f"the projection onto {player} is written in Python")
        if is_operator(A := game.A):
            raise UncompilableError("a LinearOperator's products are written in Python")
        # A method that reads a field which is None fails to compile.
        dense = A.view() if is_dense(A) else None
        if dense is not None:
            dense.flags.writeable = False
        norm_of_A = norm(A) if with_norm else None
        self.game = game
        self.matrix_fields = dense, norm_of_A, matrix_kernel(A), matrix_kernel(A.T)

    def compiled_game(self, buffer: Buffer, pause: Any) -> CompiledGame:
        m, n = self.game.payoffs.shape
        sets = set_kernel(self.game.X, n), set_kernel(self.game.Y, m)
        return call(_new, (*self.matrix_fields, *sets, *buffer, pause))


def _new(fields: tuple[Any, ...]) -> CompiledGame:
    return CompiledGame(*fields)


def _output(game: Any, x: Array, y: Array) -> None:
    """What `yield x, y` becomes."""
    xs, ys, counts = game.xs, game.ys, game.counts
    if len(x) != xs.shape[1] or len(y) != ys.shape[1]:
        raise ValueError("it yields a vector of the wrong length")
    row = counts[_FILLED]
    for j in range(len(x)):
        xs[row, j] = x[j]
    for j in range(len(y)):
        ys[row, j] = y[j]
    game.products[row] = counts[_PRODUCTS]
    counts[_FILLED] = row + 1
    if row + 1 == len(xs) and not game.pause():
        raise StopIteration


def _method(choose: Callable[..., Any]) -> None:
    """Give compiled games a method named as `choose` is.

    `choose` gets the types of the arguments, and returns the function to compile for them.
    """
    options: dict[str, Any] = {"strict": False}  # or both would need the same annotations
    overload_method(CompiledGameType, choose.__name__, **options)(choose)


@_method
def grad_x(game: Any, y: Any) -> Any:
    combine = operation(game.field_dict["rows"], "combine")

    def counted(game: Any, y: Array) -> Array:
        game.counts[_PRODUCTS] += 1
        return combine(game.rows, y)

    return counted


@_method
def grad_y(game: Any, x: Any) -> Any:
    combine = operation(game.field_dict["columns"], "combine")

    def counted(game: Any, x: Array) -> Array:
        game.counts[_PRODUCTS] += 1
        return combine(game.columns, x)

    return counted


@_method
def project_x(game: Any, v: Any) -> Any:
    project = operation(game.field_dict["X"], "project")
    return lambda game, v: project(game.X, v)


@_method
def project_y(game: Any, v: Any) -> Any:
    project = operation(game.field_dict["Y"], "project")
    return lambda game, v: project(game.Y, v)


@_method
def match_x(game: Any, gains: Any, play: Any, regrets: Any, optimism: Any) -> Any:
    step = operation(game.field_dict["X"], "match_regrets")
    return lambda game, gains, play, regrets, optimism: step(game.X, gains, play, regrets, optimism)


@_method
def match_y(game: Any, gains: Any, play: Any, regrets: Any, optimism: Any) -> Any:
    step = operation(game.field_dict["Y"], "match_regrets")
    return lambda game, gains, play, regrets, optimism: step(game.Y, gains, play, regrets, optimism)


@_method
def output_pair(game: Any, pair: Any) -> Any:
    vector = types.float64[::1].copy(readonly=True)
    output = specialised(_output, (game, vector, vector))

    def unpacked(game: Any, pair: Any) -> None:
        x, y = pair
        output(game, x, y)

    return unpacked
