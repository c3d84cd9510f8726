"""The shape in which every value prints: a heading, and a few aligned lines."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

SHOWN = 6  # items of a list


def described(heading: str, **lines: str | None) -> str:
    """A line whose text is None is left out."""
    shown = {name: text for name, text in lines.items() if text is not None}
    width = max(map(len, shown))
    return "\n".join([heading, *(f"  {name:{width}}  {text}" for name, text in shown.items())])


def listed(items: Sequence[object]) -> str:
    more = [f"and {len(items) - SHOWN:,} more"] * (len(items) > SHOWN)
    return ", ".join([*map(str, items[:SHOWN]), *more])


def span(numbers: ArrayLike, form: str = ".4g") -> str:
    """One number, or the least and the largest of several."""
    least, largest = (format(end, form) for end in (np.min(numbers), np.max(numbers)))
    return least if least == largest else f"{least} to {largest}"
