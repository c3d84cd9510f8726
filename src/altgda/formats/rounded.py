"""Numbers that were rounded before they were written down."""

import numpy as np

from altgda.errors import InputError
from altgda.model.arrays import Array
from altgda.model.constant_sum import constant_sum_of_tables

MOST_PLACES = 12


def last_place(values: Array) -> Array:
    """A unit in the last decimal place of each, at most 1. It is 0 if there are too many places."""
    units = np.zeros(values.shape)
    with np.errstate(all="ignore"):
        for places in range(MOST_PLACES + 1):
            fits = abs(values.round(places) - values) <= 1e-15 * abs(values)
            units[fits & (units == 0)] = 10.0**-places
            if units.all():
                break
    return units


def common_sum(first: Array, second: Array, source: str) -> tuple[float, float]:
    """The sum of the two in every cell, and the most that rounding makes a cell miss it by."""
    try:
        return constant_sum_of_tables(first, second, source), 0.0
    except InputError:
        with np.errstate(all="ignore"):
            sums = first + second
            total = float(np.quantile(sums, 0.5, method="lower"))
            miss = float(abs(sums - total).max())
            # One that is large beside the payoffs is no rounding, however few digits they have.
            if miss <= np.ptp(first) / 20:
                slack = _rounding(np.array([first, second]), total).sum(axis=0)
                if (sums - slack).max() <= (sums + slack).min():
                    return total, miss
        raise


def _rounding(values: Array, total: float) -> Array:
    """How far each may be off, if all have as many places, or as many digits, as the longest.

    0.3 counts as 0.30, and a whole number is exact. Only shares of 100 may be rounded anywhere.
    """
    units = last_place(values)
    is_decimal = (units > 0) & (values != 0)  # and not a fraction such as 1/3
    by_places = units.min(where=is_decimal, initial=1) / 2
    by_floats = 1e-14 * abs(values)
    if abs(total - 100) < 1e-9 and values.min() >= 0:
        return by_places + by_floats
    leading = 10 ** np.floor(np.log10(abs(values)))
    by_digits = leading * np.min(units / leading, where=is_decimal, initial=1) / 2
    is_rounded = is_decimal & (units < 1)
    return np.maximum(by_digits, by_places).clip(0, 0.005) * is_rounded + by_floats


def notes_on_sum(first: Array, second: Array, source: str) -> list[str]:
    """What a user should know of a game with both players' payoffs. A general sum is refused."""
    total, miss = common_sum(first, second, source)
    up_to = f", up to a rounding of {miss:.2g}" if miss else ""
    note = f"The two players' payoffs add up to {total:.12g} in every cell{up_to}."
    return [note] if total or miss else []


def has_common_sum(first: Array, second: Array) -> bool:
    """Among the cells in which both are numbers, which must be half of all."""
    known = np.isfinite(first) & np.isfinite(second)
    if not known.any() or known.mean() < 0.5:
        return False
    try:
        common_sum(first[known][None], second[known][None], "")
    except InputError:
        return False
    return True
