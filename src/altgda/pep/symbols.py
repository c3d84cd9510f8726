"""Formal vectors, which allow the linear operations and name any other that a method tries.

A symbol is a start, `x0` or `y0`, or the result of a projection, `x1`, `y1`, ... A vector of x's
space is a combination of x's points and of Aᵀ applied to y's points. So the letter of a symbol says
whether A acts on it, and A itself is never written down.
"""

import math
import numbers
import operator
from collections.abc import Callable
from typing import Any, NoReturn

from altgda.errors import InputError

Terms = dict[str, float]  # symbol -> coefficient


def refuse(what: str) -> NoReturn:
    raise InputError(
        f"The method {what}, so it has no worst-case analysis. It may only add multiples of "
        "points and of gradients at points, and project them. It can still be run."
    )


def _refusal(what: str) -> Any:
    return lambda *args, **kwargs: refuse(what)


class Vector:
    """A formal vector in the space of player "x" or "y"."""

    def __init__(self, space: str, terms: Terms) -> None:
        self.space = space
        self.terms = {symbol: c for symbol, c in terms.items() if c}

    def __add__(self, other: Any) -> "Vector":
        if isinstance(other, numbers.Real) and other == 0:  # where sum() starts
            return self
        if not isinstance(other, Vector):
            refuse("adds a constant to a vector")
        if other.space != self.space:
            refuse("mixes the two spaces: it adds a vector of x's to one of y's")
        terms = dict(self.terms)
        for symbol, c in other.terms.items():
            terms[symbol] = terms.get(symbol, 0) + c
        return Vector(self.space, terms)

    def __mul__(self, factor: Any) -> "Vector":
        if not isinstance(factor, numbers.Real):
            refuse("multiplies iterates, by each other or by an array")
        if not math.isfinite(factor):
            raise InputError(f"The method multiplies a vector by {factor}.")
        return Vector(self.space, {s: float(factor) * c for s, c in self.terms.items()})

    def __truediv__(self, divisor: Any) -> "Vector":
        if not isinstance(divisor, numbers.Real):
            refuse("multiplies iterates: it divides by a vector")
        return self * (1 / float(divisor))

    def __neg__(self) -> "Vector":
        return self * -1

    def __sub__(self, other: Any) -> "Vector":
        return self + -other

    def __rsub__(self, other: Any) -> "Vector":
        return -self + other

    def copy(self) -> "Vector":
        return self

    def __array_ufunc__(self, ufunc: Any, how: str, *inputs: Any, **options: Any) -> "Vector":
        """NumPy scalars and functions come through here."""
        name = ufunc.__name__
        if name in ("matmul", "square", "power", "vecdot"):
            refuse(f"multiplies iterates (numpy.{name})")
        if name not in _LINEAR or how != "__call__" or options:
            refuse(f"branches on values or reads them (numpy.{name})")
        if any(not isinstance(v, Vector) and getattr(v, "ndim", 0) for v in inputs):
            refuse("combines iterates with a fixed array")
        return _LINEAR[name](*(v if isinstance(v, Vector) else float(v) for v in inputs))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> "Vector":
        name = function.__name__
        if name in ("zeros_like", "copy"):
            return self * (name == "copy")
        if name in ("dot", "vdot", "inner", "outer"):
            refuse(f"multiplies iterates (numpy.{name})")
        refuse(f"branches on values or reads them (numpy.{name})")

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        refuse("multiplies iterates" if name == "dot" else f"branches on values or reads .{name}")

    __radd__, __rmul__, __pos__ = __add__, __mul__, copy
    __matmul__ = __rmatmul__ = __pow__ = __rtruediv__ = _refusal("multiplies iterates")
    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refusal("branches on values")
    __abs__ = __float__ = __len__ = __getitem__ = __setitem__ = __array__ = _refusal(
        "branches on values or reads coordinates"
    )


_LINEAR: dict[str, Callable[..., Vector]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
}
