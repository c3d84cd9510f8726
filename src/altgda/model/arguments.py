"""What users pass as a count, a stepsize or a range, checked and made uniform."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from altgda.errors import InputError
from altgda.model.arrays import Array, as_floats, too_large

Progress = Callable[[float], object] | None  # is called with the fraction done
MAX_COUNT = 2**53 - 1  # past it, floats skip whole numbers


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def as_count(value: Any, name: str = "iterations") -> int:
    """A whole number from 1 up. `1e6` is one."""
    if _is_number(value) and abs(value) > MAX_COUNT:
        raise InputError(f"{name} must be from 1 up to the limit of 2⁵³ − 1, which is about 9e15.")
    if not (_is_number(value) and value >= 1 and value == int(value)):
        raise InputError(f"{name} must be a whole number, 1 or more, but it is {value!r}.")
    return int(value)


def as_schedule(stepsize: ArrayLike, iterations: int) -> Array:
    """One pair (eta_x, eta_y) per step, as a read-only view that stores a constant only once."""
    forms = (
        f"a number, {iterations} numbers (one per step), {iterations} pairs (x's and y's), "
        "or one pair for all steps, written [[x's, y's]]"
    )
    eta = as_floats(stepsize, "stepsize")
    if eta is None or np.asarray(stepsize).dtype == bool:
        raise InputError(f"stepsize must be {forms}, but it is {stepsize!r}.")
    if eta.shape not in ((), (iterations,), (iterations, 2), (1, 2)):
        raise InputError(f"stepsize must be {forms}, but its shape is {eta.shape}.")
    bad = eta[~(np.isfinite(eta) & (eta > 0))]
    if bad.size:
        raise InputError(f"stepsize must be positive and finite, but found {bad[0]:g}.")
    pairs = eta[:, None] if eta.ndim == 1 else eta
    return np.broadcast_to(pairs.copy(), (iterations, 2))


def as_constant(stepsize: Any) -> float:
    if not np.isscalar(stepsize) and getattr(stepsize, "ndim", None) != 0:
        raise InputError(f"This needs one constant stepsize, not {stepsize!r:.60}.")
    return float(as_schedule(stepsize, 1)[0, 0])


def as_fraction(value: Any, name: str, least: float) -> float:
    if not (_is_number(value) and least <= value < 1):
        raise InputError(
            f"{name} must be a fraction such as 0.01, from {least:g} up to but not including 1, "
            f"but it is {value!r:.60}."
        )
    return float(value)


def as_range(ends: Any, name: str, *, positive: bool = False) -> tuple[float, float]:
    """Two finite numbers, from low to high."""
    try:
        low, high = map(float, ends)
    except OverflowError:
        raise too_large(name) from None
    except (TypeError, ValueError):
        low = high = np.nan
    if not (0 if positive else -np.inf) < low < high < np.inf:
        order = "0 < low < high" if positive else "low < high"
        raise InputError(f"{name} must be two numbers with {order}, but it is {ends!r}.")
    return low, high
