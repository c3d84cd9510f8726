"""A game whose two payoffs have the same sum everywhere is a zero-sum game in the first."""

from collections.abc import Callable

import numpy as np

from altgda.errors import InputError
from altgda.model.arrays import Array


def constant_sum(
    first: Array,
    second: Array,
    source: str,
    place: Callable[[int], str],
    sizes: Array | None = None,
) -> float:
    """The sum of the players' payoffs, which may vary only by rounding.

    `place` names an entry by its flat index. Where payoffs are themselves sums, `sizes` has the
    sizes of the numbers that were rounded on the way.
    """
    if sizes is None:
        sizes = np.maximum(abs(first), abs(second))
    # A quarter of each sum, since the difference of two quarters cannot overflow.
    half = first / 2 + second / 2
    rounding = 2 * np.finfo(float).eps * sizes
    quarter, slack = half / 2, rounding / 2
    high, low = (quarter - slack).argmax(), (quarter + slack).argmin()
    if quarter.flat[high] - quarter.flat[low] > slack.flat[high] + slack.flat[low]:
        a, b = (f"{2 * float(half.flat[k]):.15g} {place(int(k))}" for k in sorted((high, low)))
        raise InputError(
            f"{source}: the payoffs add up to {a} but to {b}, so this is a general-sum game. "
            "Only zero-sum and constant-sum games can be solved here; use Gambit for the others."
        )
    most_exact = rounding.argmin()
    return 2 * float(half.flat[most_exact])


def constant_sum_of_tables(first: Array, second: Array, source: str) -> float:
    n = first.shape[1]
    return constant_sum(first, second, source, lambda k: f"in row {k // n + 1}, column {k % n + 1}")
