"""What the values and slopes at two neighbouring stepsizes say of the worst case between them."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from altgda.pep.landscape import Sample, lowest

FLAT = 1e-5  # a slope this small is the solver's noise


class Bracket(NamedTuple):
    a: Sample
    b: Sample

    @property
    def width(self) -> float:
        """In log η."""
        return math.log(self.b.stepsize / self.a.stepsize)

    @property
    def holds_minimum(self) -> bool:
        """Whether the curve goes down into the interval from the lower of its ends."""
        a, b = self
        return a.slope < -FLAT if a.value < b.value else b.slope > FLAT

    def minimum(self) -> tuple[float, float]:
        """The value and stepsize at which the cubic through the ends, in logarithms, is lowest."""
        a, b = self
        h, t = self.width, np.linspace(0, 1, 1001)
        rise = math.log(b.value / a.value)
        cubic = rise * t**2 * (3 - 2 * t) + h * t * (1 - t) * (a.slope * (1 - t) - b.slope * t)
        return a.value * math.exp(cubic.min()), a.stepsize * math.exp(h * t[cubic.argmin()])

    def is_open(self, precision: float) -> bool:
        """Whether it is still wide enough to split."""
        return self.b.stepsize - self.a.stepsize > self._finest(precision)

    def split(self, precision: float) -> float:
        """A stepsize near the minimum. Keeping off the ends closes the bracket from both sides."""
        low, high = self.a.stepsize, self.b.stepsize
        margin = min((high - low) / 2, max(0.8 * self._finest(precision), (high - low) / 20))
        return min(max(self.minimum()[1], low + margin), high - margin)

    def _finest(self, precision: float) -> float:
        """The narrowest interval worth splitting, given that stepsizes keep five digits."""
        return max(precision, 4 * 10 ** (math.floor(math.log10(self.b.stepsize)) - 4))


def brackets(curve: list[Sample]) -> list[Bracket]:
    return [Bracket(a, b) for a, b in pairwise(curve)]


def outwards(curve: list[Sample], limits: tuple[float, float]) -> float | None:
    """The next stepsize to try if the best sample is an outermost one, and the curve falls on."""
    best = lowest(curve)
    least, most = limits
    if best == curve[0] and best.slope > FLAT and best.stepsize > least:
        return max(least, best.stepsize / 2)
    if best == curve[-1] and best.slope < -FLAT and best.stepsize < most:
        return min(most, best.stepsize * 2)
    return None


def kinks(curve: list[Sample]) -> list[float]:
    """The minima beside the best sample. In the last bracket, a kink can still be worth 1e-4."""
    best = lowest(curve)
    return [pair.minimum()[1] for pair in brackets(curve) if best in pair and pair.holds_minimum]
