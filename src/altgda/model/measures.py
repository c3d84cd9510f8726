"""What is asked of the iterates. Each measure is a difference of two of these three quantities:

    best_y = max over y of yᵀAx̄        best_x = min over x of ȳᵀAx        played = mean of y_tᵀAx_t

They are numbers in a run, and linear functions of the Gram matrix in a worst-case analysis.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from altgda.errors import InputError
from altgda.model.arrays import Array, as_floats


def gap(best_y: Any, best_x: Any, played: Any) -> Any:
    return best_y - best_x


def regret_x(best_y: Any, best_x: Any, played: Any) -> Any:
    return played - best_x


def regret_y(best_y: Any, best_x: Any, played: Any) -> Any:
    return best_y - played


@dataclass(frozen=True)
class Measure:
    name: str | list[float]  # as a certificate states it
    formula: Callable[[Any, Any, Any], Any]
    weights: Callable[[Array], Array] | None  # of steps t in the means; None for the method's own
    quantity: str
    subject: str
    forgets: bool = False  # only the latest step counts
    scale: float = 1.0  # of the weights in a run, so that its sums neither overflow nor underflow

    def __reduce__(self) -> tuple[Any, ...]:
        """Results are pickled by those who work in parallel, and a lambda cannot be."""
        return named_measure, (self.name,)

    @property
    def description(self) -> str:
        """As in "duality gap of the last iterate"."""
        return f"{self.quantity} of {self.subject}"

    @property
    def reads_payoffs(self) -> bool:
        """Whether the formula depends on `played`."""
        return bool(self.formula(0, 0, 1))

    def own_weights(self, power: int) -> str:
        """The words for a method's own weights t**power, if they are used and are not equal."""
        if self.weights or not power:
            return ""
        return "weights t" + {1: "", 2: "²"}.get(power, f"^{power}")

    def weigh(self, t: Array, power: int) -> Array:
        """The weights of steps t, for a method whose own are t**power."""
        if self.weights is None:
            return t.astype(float) ** power
        return self.scale * self.weights(t)

    def shares(self, iterations: int, power: int) -> list[Fraction]:
        """The weight of each step after the last, exactly, and summing to 1."""
        t = np.arange(1, iterations + 1)
        unscaled = replace(self, scale=1.0)  # the checker reads the decimals that were given
        weights = 1.0 * (t == iterations) if self.forgets else unscaled.weigh(t, power)
        exact = [Fraction(repr(weight)) for weight in weights.tolist()]
        total = sum(exact)
        return [weight / total for weight in exact]


MeasureLike = str | Iterable[float] | Measure

AVERAGE = Measure("average", gap, None, "duality gap", "the average")
MEASURES = {
    str(measure.name): measure
    for measure in (
        AVERAGE,
        Measure("weighted", gap, lambda t: t, "duality gap", "the average with weights t"),
        Measure("last", gap, np.ones_like, "duality gap", "the last iterate", forgets=True),
        Measure("regret_x", regret_x, np.ones_like, "average regret", "x"),
        Measure("regret_y", regret_y, np.ones_like, "average regret", "y"),
    )
}


def as_measure(measure: MeasureLike, iterations: int) -> Measure:
    """A measure by its name, or the gap of the average under a list of weights."""
    if isinstance(measure, Measure):
        return measure
    if isinstance(measure, str) and measure in MEASURES:
        return MEASURES[measure]
    weights = _as_weights(measure)
    if not (
        weights is not None
        and weights.shape == (iterations,)
        and np.isfinite(weights).all()
        and weights.min() >= 0
        and weights.any()
    ):
        raise InputError(
            f"measure must be one of {', '.join(MEASURES)}, or {iterations} weights that are at "
            f"least 0 and not all 0, but it is {measure!r:.200}."
        )
    return Measure(
        weights.tolist(),
        gap,
        lambda t: weights[t - 1],
        "duality gap",
        "a weighted average",
        scale=_into_range(weights.max()),
    )


def named_measure(name: str | list[float]) -> Measure:
    """The measure that a result states."""
    return as_measure(name, len(name))


def _as_weights(measure: Any) -> Array | None:
    if isinstance(measure, Mapping | Set):  # it would give its keys, or lose the order
        return None
    is_listed = isinstance(measure, Iterable) and not isinstance(measure, np.ndarray)
    return as_floats(list(measure) if is_listed else measure, "A weight")


def _into_range(weight: float) -> float:
    """The factor that brings a weight within 2^±400. As a power of 2, it changes no mean."""
    _, exponent = math.frexp(weight)
    return 2.0 ** (min(max(exponent, -400), 400) - exponent)
