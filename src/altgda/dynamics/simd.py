"""Vectors of doubles as values in Numba.

The kernels' loops are a few dozen entries long, too short for the compiler's own vectoriser. These
are LLVM's portable vectors: eight lanes become one AVX-512 register, two of AVX2, or four of SSE2
or NEON, and the order of every sum is the same on all of them.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from altgda.arrays import Array

LANES = 8


def aligned_zeros(rows: int, columns: int) -> Array:
    """A matrix that starts on a cache line: a load across two lines costs twice as much."""
    memory = np.zeros(rows * columns + LANES)
    first = -(memory.ctypes.data // memory.itemsize) % LANES
    return memory[first : first + rows * columns].reshape(rows, columns)


class Vector(types.Type):
    def __init__(self, lanes: int) -> None:
        self.lanes, self.llvm = lanes, ir.VectorType(ir.DoubleType(), lanes)
        super().__init__(f"Vector({lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _address(context: Any, builder: Any, signature: Any, values: Any, vector: Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), vector.llvm.as_pointer())


def loader(lanes: int) -> Any:
    """load(array, j): `lanes` entries from flat index j on. Nothing checks the bounds."""

    @intrinsic
    def load(_: Any, array: Any, j: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = _address(context, builder, signature, values, Vector(lanes))
            return builder.load(address, align=8, typ=Vector(lanes).llvm)

        return Vector(lanes)(array, types.intp), emit

    return load


load = loader(LANES)


@intrinsic
def store(_: Any, array: Any, j: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, vector), align=8)

    return types.void(array, types.intp, vector), emit


def _shuffle(builder: Any, vector: Any, lanes: list[int]) -> Any:
    indices = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, indices)


def _spread(builder: Any, value: Any, vector: Vector) -> Any:
    """A float stands for that float in every lane."""
    if value.type == vector.llvm:
        return value
    first = builder.insert_element(vector.llvm(None), value, ir.IntType(32)(0))
    return _shuffle(builder, first, [0] * vector.lanes)


def _teach(function: Callable[..., Any], operation: Callable[..., Any]) -> None:
    """Make a function of two floats work lane by lane, if either of them is a vector."""

    @type_callable(function)
    def infer(_: Any) -> Any:
        return lambda a, b: next((kind for kind in (a, b) if isinstance(kind, Vector)), None)

    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        return operation(builder, *(_spread(builder, v, signature.return_type) for v in values))

    for kinds in (Vector, Vector), (Vector, types.Float), (types.Float, Vector):
        lower_builtin(function, *kinds)(emit)


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=["contract"])  # which lets a + b·c be one instruction


def _max(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


_teach(operator.add, _add)
_teach(operator.iadd, _add)
_teach(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_teach(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_teach(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_teach(max, _max)
_teach(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """The vector with this float in every lane."""

    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(builder, values[0], Vector(LANES))

    return Vector(LANES)(types.float64), emit


@intrinsic
def where_positive(_: Any, test: Any, value: Any) -> Any:
    """`value` in the lanes where test > 0, and 0 in the others."""

    def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        zero = test.llvm(None)
        positive = builder.fcmp_ordered(">", values[0], zero)
        return builder.select(positive, _spread(builder, values[1], test), zero)

    return test(test, value), emit


def _across_lanes(operation: Callable[..., Any]) -> Any:
    @intrinsic
    def fold(_: Any, vector: Any) -> Any:
        def emit(_: Any, builder: Any, signature: Any, values: Any) -> Any:
            v = values[0]
            while (half := v.type.count // 2) > 0:
                halves = [*range(half)], [*range(half, 2 * half)]
                v = operation(builder, *(_shuffle(builder, v, lanes) for lanes in halves))
            return builder.extract_element(v, ir.IntType(32)(0))

        return types.float64(vector), emit

    return fold


sum_of_lanes, max_of_lanes = _across_lanes(_add), _across_lanes(_max)
