"""What each way of solving a game returns."""

from typing import NamedTuple

from altgda.model.arrays import Array


class Answer(NamedTuple):
    value: float  # of min max yᵀAx
    gap: float
    x: Array
    y: Array
    route: str
