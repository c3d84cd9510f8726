"""Numbers that were rounded before they were written down."""

import numpy as np

from altgda.errors import InputError
from altgda.model.arrays import Array
from altgda.model.constant_sum import constant_sum_of_tables

MOST_PLACES = 12


def last_place(values: Array, least: int = 0) -> Array:
    """A unit in the last decimal place of each, counting at least so many. 0 if it has too many."""
    units = np.zeros(values.shape)
    with np.errstate(all="ignore"):
        for places in range(MOST_PLACES, least - 1, -1):
            units[abs(values.round(places) - values) <= 1e-15 * abs(values)] = 10.0**-places
    return units


def common_sum(first: Array, second: Array, source: str) -> tuple[float, float]:
    """The sum of the two in every cell, and the most that rounding makes a cell miss it by.

    A decimal may be off by half its last place, where 0.3 counts as 0.30. A whole number is exact.
    Shares of 100 may be rounded anywhere. A miss that is large beside the payoffs is no rounding.
    """
    try:
        return constant_sum_of_tables(first, second, source), 0.0
    except InputError:
        with np.errstate(all="ignore"):
            sums = first + second
            total = float(np.quantile(sums, 0.5, method="lower"))
            both = np.array([first, second])
            if abs(total - 100) < 1e-9 and both.min() >= 0:
                units = np.full(both.shape, last_place(both).min())
            else:
                units = last_place(both, least=2) * (both != both.round())
            slack, miss = (
                units.sum(axis=0) / 2 * (1 + 1e-9) + 1e-14 * abs(both).sum(axis=0),
                abs(sums - total).max(),
            )
            if (sums - slack).max() <= (sums + slack).min() and miss <= np.ptp(first) / 20:
                return total, float(miss)
        raise


def notes_on_sum(first: Array, second: Array, source: str) -> list[str]:
    """What a user should know of a game with both players' payoffs. A general sum is refused."""
    total, miss = common_sum(first, second, source)
    up_to = f", up to a rounding of {miss:.2g}" if miss else ""
    note = f"The two players' payoffs add up to {total:.12g} in every cell{up_to}."
    return [note] if total or miss else []


def has_common_sum(first: Array, second: Array) -> bool:
    """Among the cells in which both are numbers."""
    known = np.isfinite(first) & np.isfinite(second)
    try:
        return bool(known.any() and common_sum(first[known][None], second[known][None], ""))
    except InputError:
        return False
