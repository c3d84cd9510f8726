"""Check a worst-case certificate in exact arithmetic, using nothing else from this package.

A certificate states that the largest duality gap of a method's output, over all games
min_x max_y yᵀAx with ‖A‖ ≤ 1 on compact convex sets in the unit ball, lies in [lower, upper].
docs/certificates.md gives the format, and the reason why the two checks below prove this.
"""

import json
import math
import re
from fractions import Fraction
from operator import mul
from pathlib import Path
from typing import Any, NamedTuple

MAX_BYTES, MAX_POINTS, MAX_BITS = 2**23, 256, 4096
STATEMENT = ["method", "measure", "iterations", "stepsize", "lower", "upper"]
EVIDENCE = ["weights", "steps", "bits", "points", "multipliers", "factor"]

Table = dict[str, dict[str, Any]]  # a matrix whose rows and columns are named after the points


class Statement(NamedTuple):
    method: str
    measure: str | list[Fraction]
    iterations: int
    stepsize: Fraction | list[Any]
    lower: Fraction
    upper: Fraction
    steps: list[Table]  # the definition of the method


class CertificateError(ValueError):
    """A certificate was not accepted. If it is `malformed`, its proof was never reached."""

    def __init__(self, message: str, malformed: bool = False) -> None:
        super().__init__(message)
        self.malformed = malformed


def verify(file: str | Path) -> Statement:
    """Return what the certificate proves, or raise CertificateError."""
    try:
        with Path(file).open("rb") as stream:
            c = parse(stream.read(MAX_BYTES + 1))
        lower, upper = proven_bounds(c)
        require(c["lower"] <= lower, f"its game proves a lower bound of only {decimal(lower)}")
        require(c["upper"] >= upper, f"it proves an upper bound of only {decimal(upper)}")
    except OSError as error:
        raise CertificateError(f"{file}: {error.strerror}", malformed=True) from None
    except CertificateError as error:
        raise CertificateError(f"{file}: {error}", error.malformed) from None
    return Statement(*(c[key] for key in [*STATEMENT, "steps"]))


# The proof. Numbers in the evidence are integers in units of 2^−bits.


def proven_bounds(c: dict[str, Any]) -> tuple[Fraction, Fraction]:
    normals, C = constraints(c)
    names, one = list(C), 2 ** c["bits"]
    D = 1  # a common denominator, so that all that follows is in integers
    for a in (a for row in [*normals.values(), *C.values()] for a in row.values()):
        D = math.lcm(D, a.denominator)
        expect(D.bit_length() <= MAX_BITS, "the coefficients' common denominator is too large")
    normals, C = ({z: {w: int(D * a) for w, a in M[z].items()} for z in M} for M in (normals, C))

    # Lower bound. In the game A = I on the hulls of these points, the method visits just these.
    G = gram(c["points"], names)
    for z in names:
        require(G[z][z] <= one**2, f"the point {z} is outside the unit ball")
    for z, normal in normals.items():
        height = {w: sum(a * G[u][w] for u, a in normal.items()) for w in names if w[0] == z[0]}
        require(height[z] == max(height.values()), f"the point {z} is not the stated projection")
    lower = Fraction(sum(a * G[u][w] for u in C for w, a in C[u].items()), D * one**2)

    # Upper bound. For any feasible G, objective ≤ radii − ⟨S, G⟩ ≤ radii − ⟨S − LLᵀ, G⟩.
    S = {u: {w: -one * C[u].get(w, 0) for w in names} for u in names}
    radii = 0
    for z, row in c["multipliers"].items():
        for w, multiplier in row.items():
            require(multiplier >= 0, f"the multiplier of ({z}, {w}) is negative")
            if z == w and z in names:  # ⟨z, z⟩ ≤ 1
                S[z][z] += D * multiplier
                radii += multiplier
                continue
            require(z in normals and w in names and w[0] == z[0], f"({z}, {w}) is no constraint")
            for u, a in normals[z].items():  # ⟨normal, w − z⟩ ≤ 0
                S[u][w] += a * multiplier
                S[u][z] -= a * multiplier
    # Every Gram entry lies in [−1, 1], so the residual costs at most its entrywise 1-norm.
    LL = gram(c["factor"], names)
    residual = sum(abs(one * (S[u][w] + S[w][u]) - 2 * D * LL[u][w]) for u in S for w in S)
    return lower, Fraction(radii, one) + Fraction(residual, 2 * D * one**2)


def constraints(c: dict[str, Any]) -> tuple[Table, Table]:
    """The normal v − z of each z = Π(v), and the objective ⟨y*, x̄⟩ − ⟨ȳ, x*⟩ as a matrix C."""
    T, measure, stepsize = c["iterations"], c["measure"], c["stepsize"]
    named = {"average": [1] * T, "weighted": range(1, T + 1), "last": [0] * (T - 1) + [1]}
    shares = named[measure] if isinstance(measure, str) else measure
    require(len(c["steps"]) == len(shares) == T, f"it does not hold {T} steps and weights")
    require(min(shares) >= 0 and sum(shares) > 0, "the measure is not an average")
    require(
        c["weights"] == [Fraction(s, sum(shares)) for s in shares],
        "the weights are not those of the measure",
    )
    schedule = stepsize if isinstance(stepsize, list) else [stepsize] * T
    require(len(schedule) == T, f"it does not hold {T} stepsizes")

    normals: Table = {}
    C: Table = {"x*": {}, "y*": {}, "x0": {}, "y0": {}}
    for t, (step, weight, size) in enumerate(zip(c["steps"], c["weights"], schedule, strict=True)):
        if not re.fullmatch(".+:.+", c["method"]):  # a user's method is named file:function
            require(step == built_in(c["method"], t), f"step {t + 1} is not {c['method']}'s")
        eta = dict(zip("xy", size if isinstance(size, list) else [size, size], strict=True))
        require(min(eta.values()) > 0, "a stepsize is not positive")
        for z, v in step["project"].items():
            require(z not in C and set(v) <= set(C), f"{z} is not a new point made of earlier ones")
            # A term of the other player is a gradient, which the stepsize multiplies.
            normals[z] = {u: a if u[0] == z[0] else eta[z[0]] * a for u, a in v.items()} | {z: -1}
            C[z] = {}
            expect(len(C) <= MAX_POINTS, f"it has more than {MAX_POINTS} points")
        for player, comparator, sign in ("x", "y*", 1), ("y", "x*", -1):
            output = {z: a for z, a in step["output"].items() if z[0] == player}
            convex = all(z in C and a >= 0 for z, a in output.items()) and sum(output.values()) == 1
            require(convex, f"step {t + 1} does not output a convex combination of its points")
            for z, a in output.items():
                C[comparator][z] = C[comparator].get(z, 0) + sign * weight * a
    return normals, C


def built_in(method: str, t: int) -> Table:
    """Step t = 0, 1, ... of a built-in method: each new point, and what it is the projection of."""
    k = 2 * t if method == "extragradient" else t
    x_old, x, x1, x2 = (f"x{k + i}" for i in (-1, 0, 1, 2))
    y_old, y, y1, y2 = (f"y{k + i}" for i in (-1, 0, 1, 2))
    simultaneous = {x1: {x: 1, y: -1}, y1: {y: 1, x: 1}}
    optimistic = {x1: {x: 1, y: -2, y_old: 1}, y1: {y: 1, x: 2, x_old: -1}}
    methods = {
        "simgda": simultaneous,
        "altgda": simultaneous | {y1: {y: 1, x1: 1}},
        "pdhg": simultaneous | {y1: {y: 1, x1: 2, x: -1}},
        "ogda": optimistic if t else simultaneous,
        "extragradient": simultaneous | {x2: {x: 1, y1: -1}, y2: {y: 1, x1: 1}},
    }
    require(method in methods, f"{method!r} is neither built in nor named file:function")
    return {"project": methods[method], "output": {x1: 1, y1: 1}}


def gram(rows: dict[str, list[int]], names: list[str]) -> Table:
    """Inner products of the named rows. A short row ends in zeros."""
    require(set(rows) == set(names), "the evidence does not have one row for each point")
    return {u: {w: sum(map(mul, rows[u], rows[w])) for w in names} for u in names}


def require(condition: Any, otherwise: str) -> None:
    if not condition:
        raise CertificateError(f"the proof fails: {otherwise}")


def decimal(number: Fraction) -> str:
    return f"{float(number):.10f}" if abs(number) < 10**9 else "more than 1e9 in size"


# Reading. No mathematics follows: only the type and size of each field.


def expect(condition: Any, otherwise: str) -> None:
    if not condition:
        raise CertificateError(f"not a valid certificate: {otherwise}", malformed=True)


def exact(text: Any) -> Fraction:
    """A decimal or a ratio of modest length, exactly."""
    form = r"-?\d{1,150}(/[1-9]\d{0,400}|(\.\d{1,150})?([eE][-+]?\d{1,3})?)"
    expect(isinstance(text, str) and re.fullmatch(form, text), f"bad number {text!r:.40}")
    return Fraction(text)


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key appears twice")
    return dict(pairs)


def fits(value: Any, shape: Any) -> bool:
    """A shape is a type, a tuple of choices, [shape] for a list or {pattern: shape} for a dict."""
    if isinstance(shape, tuple):
        return any(fits(value, choice) for choice in shape)
    if isinstance(shape, type):
        too_long = isinstance(value, int) and abs(value) >= 2**400
        return type(value) is shape and not too_long
    if type(value) is not type(shape) or len(value) > MAX_POINTS:
        return False
    if isinstance(shape, list):
        return all(fits(item, shape[0]) for item in value)
    return all(
        any(re.fullmatch(key, k) and fits(value[k], shape[key]) for key in shape) for k in value
    )


def parse(text: bytes) -> dict[str, Any]:
    expect(len(text) <= MAX_BYTES, f"it is larger than {MAX_BYTES >> 20} MB")
    try:
        c = json.loads(text, parse_float=exact, parse_constant=exact, object_pairs_hook=unique)
    except (ValueError, RecursionError) as error:
        raise CertificateError(f"cannot be read as JSON: {error}", malformed=True) from None
    expect(isinstance(c, dict) and "format" in c, "it has no `format`")
    expect(fits(c["format"], int) and c["format"] == 1, "this version reads only format 1")
    odd = set(c) ^ {"format", *STATEMENT, *EVIDENCE}
    expect(not odd, f"missing or unknown fields {sorted(odd)!r:.200}")

    number, visited, point = (int, Fraction), r"[xy]\d{1,3}", r"[xy](\d{1,3}|\*)"
    shapes = {
        "method": str,
        "measure": (str, [number]),
        "iterations|bits": int,
        "stepsize": (number, [(number, [number])]),
        "lower|upper": number,
        "weights": [str],
        "steps": [{"project": {visited: {visited: str}}, "output": {visited: str}}],
        "points|factor": {point: [int]},
        "multipliers": {point: {point: int}},
    }
    for key in STATEMENT + EVIDENCE:
        expect(fits({key: c[key]}, shapes), f"`{key}` has the wrong type or is too large")
    expect(c["method"].isprintable() and len(c["method"]) <= 200, "`method` is not a name")
    expect(
        type(c["measure"]) is list or c["measure"] in ("average", "weighted", "last"),
        "unknown `measure`",
    )
    expect(
        1 <= c["iterations"] <= MAX_POINTS and 0 <= c["bits"] <= 200,
        "`iterations` or `bits` is out of range",
    )
    for eta in c["stepsize"] if isinstance(c["stepsize"], list) else []:
        expect(
            not isinstance(eta, list) or len(eta) == 2, "`stepsize` holds a list that is no pair"
        )
    c["weights"] = [exact(weight) for weight in c["weights"]]
    for step in c["steps"]:
        expect(len(step) == 2, "a step needs `project` and `output`")
        for terms in [*step["project"].values(), step["output"]]:
            terms.update({z: exact(a) for z, a in terms.items()})
    return c
