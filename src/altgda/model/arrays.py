"""The one array type of the package, and the one way in which users' numbers become one."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from altgda.errors import InputError

Array = NDArray[Any]
LARGEST = 1e150  # for payoffs, points and steps, so that their squares and long sums stay finite


def as_floats(numbers: Any, name: str) -> Array | None:
    """Real numbers in any shape as float64, or None if they are something else.

    A masked entry becomes NaN, which callers refuse, and not the number hidden beneath it.
    """
    try:
        array = np.asarray(numbers)
        if numbers is None or array.dtype.kind in "cSU":
            return None
        floats = array.astype(float, copy=False)
        return (
            np.where(np.ma.getmaskarray(numbers), np.nan, floats)
            if np.ma.is_masked(numbers)
            else floats
        )
    except (TypeError, ValueError):
        return None
    except OverflowError:
        raise too_large(name) from None


def length(V: Array) -> Array:
    """The Euclidean norm along the last axis, even where the squares would overflow."""
    unit = np.abs(V).max(axis=-1, keepdims=True)
    scaled = V / np.where(unit > 0, unit, 1)
    return unit[..., 0] * np.sqrt(np.vecdot(scaled, scaled))


def too_large(name: str) -> InputError:
    return InputError(f"{name} must be below {np.finfo(float).max:.2g} in size, a float's limit.")
