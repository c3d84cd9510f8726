"""From a statement to its SDP: maximise ⟨C, G⟩ over the Gram matrices G of the method's points.

The points are the comparators x* and y*, the starts x0 and y0, and each projection z = Π(v). The
first letter of a name is its player, and an inner product of an x with a y stands for yᵀAx. The
built-in methods and the measures are written again here on purpose: nothing is taken on trust.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from .format import MAX_POINTS, NamedMatrix, Statement, expect, require

MAX_BITS = 4096

Combination = dict[str, Fraction]  # Σ coefficient · point


class Programme(NamedTuple):
    """The coefficients are integers, in units of 1/denominator."""

    points: list[str]
    normals: NamedMatrix  # normals[z] is v − z, for each z = Π(v)
    C: dict[tuple[str, str], int]
    denominator: int


def programme_of(stated: Statement, weights: list[Fraction]) -> Programme:
    T = stated.iterations
    schedule = stated.stepsize if isinstance(stated.stepsize, list) else [stated.stepsize] * T
    require(len(stated.steps) == T, f"it does not hold {T} steps")
    require(len(schedule) == T, f"it does not hold {T} stepsizes")
    shares, terms = measure(stated.measure, T)
    _check_weights(weights, shares, T)

    points = ["x*", "y*", "x0", "y0"]
    normals: dict[str, Combination] = {}
    C: Counter[tuple[str, str]] = Counter()
    for t, step in enumerate(stated.steps):
        if not is_users(stated.method):
            require(step == built_in(stated.method, t), f"step {t + 1} is not {stated.method}'s")
        eta = _stepsizes(schedule[t])
        for z, v in step["project"].items():
            is_new = z not in points and set(v) <= set(points)
            require(is_new, f"{z} is not a new point made of earlier ones")
            normals[z] = _normal(z, v, eta[z[0]])
            points.append(z)
            expect(len(points) <= MAX_POINTS, f"it has more than {MAX_POINTS} points")
        vectors = {player: _output(step, player, points, t) for player in "xy"}
        vectors |= {"x*": {"x*": Fraction(1)}, "y*": {"y*": Fraction(1)}}
        for sign, y, x in terms:
            _add_product(C, sign * weights[t], vectors[y], vectors[x])
    return _in_integers(points, normals, C)


def is_users(method: str) -> bool:
    """A user's method is named file:function. Its name proves nothing, and its steps define it."""
    return bool(re.fullmatch(".+:.+", method))


def built_in(method: str, t: int) -> dict[str, Any]:
    """Step t = 0, 1, ... of a built-in method: each new point, and what it is the projection of."""
    k = 2 * t if method in ("extragradient", "popov") else t  # these make two points a step
    x_old, x, x1, x2 = (f"x{k + i}" for i in (-1, 0, 1, 2))
    y_old, y, y1, y2 = (f"y{k + i}" for i in (-1, 0, 1, 2))
    simultaneous = {x1: {x: 1, y: -1}, y1: {y: 1, x: 1}}
    alternating = {x1: {x: 1, y: -1}, y1: {y: 1, x1: 1}}
    corrected = {x2: {x: 1, y1: -1}, y2: {y: 1, x1: 1}}
    first = {
        "simgda": simultaneous,
        "altgda": alternating,
        "extragradient": simultaneous | corrected,
        "ogda": simultaneous,
        "popov": simultaneous | corrected,
        "pdhg": {x1: {x: 1, y: -1}, y1: {y: 1, x1: 2, x: -1}},
        "chambolle-pock": alternating,
    }
    # From step 1 on, these three also look back at the step before.
    later = first | {
        "ogda": {x1: {x: 1, y: -2, y_old: 1}, y1: {y: 1, x: 2, x_old: -1}},
        "popov": {x1: {x: 1, y_old: -1}, y1: {y: 1, x_old: 1}} | corrected,
        "chambolle-pock": {x1: {x: 1, y: -2, y_old: 1}, y1: {y: 1, x1: 1}},
    }
    require(method in first, f"{method!r} is neither built in nor named file:function")
    projections = first[method] if t == 0 else later[method]
    return {"project": projections, "output": {x1: 1, y1: 1}}


def measure(name: str | list[Fraction], T: int) -> tuple[list[Any], list[tuple[int, str, str]]]:
    """Each step's share, and the terms ±⟨y, x⟩ to average. x and y are the step's outputs."""
    gap = [(+1, "y*", "x"), (-1, "y", "x*")]
    if not isinstance(name, str):
        return name, gap
    named = {
        "average": ([1] * T, gap),
        "weighted": (list(range(1, T + 1)), gap),
        "last": ([0] * (T - 1) + [1], gap),
        "regret_x": ([1] * T, [(+1, "y", "x"), (-1, "y", "x*")]),
        "regret_y": ([1] * T, [(+1, "y*", "x"), (-1, "y", "x")]),
    }
    expect(name in named, "unknown `measure`")
    return named[name]


def _check_weights(weights: list[Fraction], shares: list[Any], T: int) -> None:
    require(len(shares) == T, f"it does not hold {T} weights")
    total = sum(shares)
    require(min(shares) >= 0 and total > 0, "the measure is not an average")
    normalised = [Fraction(share, total) for share in shares]
    require(weights == normalised, "the weights are not those of the measure")


def _stepsizes(size: Any) -> dict[str, Fraction]:
    eta_x, eta_y = size if isinstance(size, list) else (size, size)
    require(eta_x > 0 and eta_y > 0, "a stepsize is not positive")
    return {"x": eta_x, "y": eta_y}


def _normal(z: str, v: Combination, eta: Fraction) -> Combination:
    """v − z. A term of the other player is a gradient, which the stepsize multiplies."""
    scaled = {u: a if u[0] == z[0] else eta * a for u, a in v.items()}
    return scaled | {z: Fraction(-1)}


def _output(step: dict[str, Any], player: str, points: list[str], t: int) -> Combination:
    output = {z: a for z, a in step["output"].items() if z[0] == player}
    is_convex = sum(output.values()) == 1 and min(output.values()) >= 0
    is_known = set(output) <= set(points)
    require(
        is_convex and is_known, f"step {t + 1} does not output a convex combination of its points"
    )
    return output


def _add_product(C: Any, weight: Fraction, y: Combination, x: Combination) -> None:
    """Add weight · ⟨y, x⟩ to the objective."""
    for u, a in y.items():
        for w, b in x.items():
            C[u, w] += weight * a * b
        # This refuses a denominator that is too large, or a hostile file could keep us for hours.
        _common_denominator(C[u, w] for w in x)


def _in_integers(points: list[str], normals: dict[str, Combination], C: Any) -> Programme:
    coefficients = [a for row in (C, *normals.values()) for a in row.values()]
    D = _common_denominator(coefficients)
    whole_normals = {z: {u: int(D * a) for u, a in row.items()} for z, row in normals.items()}
    return Programme(points, whole_normals, {pair: int(D * a) for pair, a in C.items()}, D)


def _common_denominator(numbers: Iterable[Fraction]) -> int:
    D = 1
    for number in numbers:
        D = math.lcm(D, number.denominator)
        expect(D.bit_length() <= MAX_BITS, "the coefficients' common denominator is too large")
    return D
