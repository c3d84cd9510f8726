"""Read a certificate. There is no mathematics here: only the type and size of each field."""

import itertools
import json
import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

MAX_BYTES = {1: 2**23, 2: 2**27}  # by format
MAX_POINTS, MAX_NAME, MAX_GAMES = 256, 200, 4096

NamedMatrix = dict[str, dict[str, Any]]  # its rows and columns are named after points


class Statement(NamedTuple):
    method: str
    measure: str | list[Fraction]
    iterations: int
    stepsize: Fraction | list[Any]
    lower: Fraction
    upper: Fraction
    steps: list[dict[str, Any]]  # the definition of the method: `project` and `output` at each step


class Witness(NamedTuple):
    """The numbers in `points`, `multipliers` and `factor` are integers, in units of 2^−bits."""

    weights: list[Fraction]
    bits: int
    points: dict[str, list[int]]
    multipliers: NamedMatrix
    factor: dict[str, list[int]]


class Polytopes(NamedTuple):
    """The vertices of X and Y, in units of 2^−bits."""

    bits: int
    points: dict[str, list[int]]


class Floor(NamedTuple):
    """What format 2 adds: at no stepsize that it `covers` is the worst case below `value`."""

    value: Fraction
    covers: tuple[Fraction, Fraction | float]  # from 0 means every η > 0, and the only float is ∞
    games: list[Polytopes]


class CertificateError(ValueError):
    """A certificate was not accepted. If it is `malformed`, its proof was never reached."""

    def __init__(self, message: str, malformed: bool = False) -> None:
        super().__init__(message)
        self.malformed = malformed


def require(condition: Any, otherwise: str) -> None:
    """A step of the proof."""
    if not condition:
        raise CertificateError(f"the proof fails: {otherwise}")


def expect(condition: Any, otherwise: str) -> None:
    """A rule of the format."""
    if not condition:
        raise CertificateError(f"not a valid certificate: {otherwise}", malformed=True)


# A shape is a type, a tuple of choices, [shape] for a list, or {pattern of keys: shape}.
_NUMBER = (int, Fraction)
_VISITED, _POINT = r"[xy]\d{1,3}", r"[xy](\d{1,3}|\*)"
_SHAPES = {
    "format": int,
    "method": str,
    "measure": (str, [_NUMBER]),
    "iterations": int,
    "stepsize": (_NUMBER, [(_NUMBER, [_NUMBER])]),
    "lower": _NUMBER,
    "upper": _NUMBER,
    "weights": [str],
    "steps": [{"project": {_VISITED: {_VISITED: str}}, "output": {_VISITED: str}}],
    "bits": int,
    "points": {_POINT: [int]},
    "multipliers": {_POINT: {_POINT: int}},
    "factor": {_POINT: [int]},
}
_FLOOR_SHAPES = {"floor": _NUMBER, "covers": [(_NUMBER, type(None))], "games": list}


def parse(text: bytes) -> tuple[Statement, Witness, Floor | None]:
    fields = _json(text)
    _check_fields(fields)
    _check_size(text, MAX_BYTES[fields["format"]])
    projected = sum(len(step.get("project", ())) for step in fields["steps"])
    expect(projected <= MAX_POINTS, f"it has more than {MAX_POINTS} points")
    fields["weights"] = [_exact(weight) for weight in fields["weights"]]
    fields["steps"] = [_exact_step(step) for step in fields["steps"]]
    statement = Statement(*(fields[name] for name in Statement._fields))
    witness = Witness(*(fields[name] for name in Witness._fields))
    return statement, witness, _floor(fields) if fields["format"] == 2 else None


def _check_size(text: bytes, limit: int) -> None:
    expect(len(text) <= limit, f"it is larger than {limit >> 20} MB")


def _json(text: bytes) -> Any:
    _check_size(text, max(MAX_BYTES.values()))
    # Decimals and objects cost far more to read than the integers, and a certificate has few.
    expect(text.count(b"{") <= 2 * MAX_GAMES + 8 * MAX_POINTS, "it has too many objects")
    expect(text.count(b"[") <= (MAX_GAMES + 8) * MAX_POINTS, "it has too many lists")
    decimals = itertools.count()

    def decimal(numeral: str) -> Fraction:
        expect(next(decimals) <= 4 * MAX_POINTS, "it has too many decimals")
        return _exact(numeral)

    try:
        return json.loads(
            text, parse_float=decimal, parse_constant=decimal, object_pairs_hook=_unique
        )
    except CertificateError:
        raise
    except (ValueError, RecursionError) as error:
        raise CertificateError(f"cannot be read as JSON: {error}", malformed=True) from None


def _check_fields(fields: Any) -> None:
    expect(isinstance(fields, dict) and "format" in fields, "it has no `format`")
    version = fields["format"]
    expect(_fits(version, int) and version in (1, 2), "this version reads only formats 1 and 2")
    _check_shapes(fields, _SHAPES if version == 1 else _SHAPES | _FLOOR_SHAPES)

    method, stepsize = fields["method"], fields["stepsize"]
    expect(method.isprintable() and len(method) <= MAX_NAME, "`method` is not a name")
    expect(1 <= fields["iterations"] <= MAX_POINTS, "`iterations` is out of range")
    if isinstance(stepsize, list):
        pairs = [eta for eta in stepsize if isinstance(eta, list)]
        expect(all(len(pair) == 2 for pair in pairs), "`stepsize` holds a list that is no pair")


def _floor(fields: dict[str, Any]) -> Floor:
    covers, games = fields["covers"], fields["games"]
    expect(not isinstance(fields["stepsize"], list), "a floor needs one constant `stepsize`")
    expect(len(covers) == 2 and covers[0] is not None, "`covers` is not a range")
    low, high = Fraction(covers[0]), math.inf if covers[1] is None else Fraction(covers[1])
    expect(0 <= low < high, "`covers` is not a range")
    expect(len(games) <= MAX_GAMES, f"it has more than {MAX_GAMES} games")
    for game in games:
        expect(isinstance(game, dict), "`games` holds something that is no game")
        _check_shapes(game, {name: _SHAPES[name] for name in Polytopes._fields})
    return Floor(Fraction(fields["floor"]), (low, high), [Polytopes(**game) for game in games])


def _check_shapes(fields: dict[str, Any], shapes: dict[str, Any]) -> None:
    odd = set(fields) ^ set(shapes)
    expect(not odd, f"missing or unknown fields {sorted(odd)!r:.200}")
    for name, shape in shapes.items():
        expect(_fits(fields[name], shape), f"`{name}` has the wrong type or is too large")
    expect(0 <= fields["bits"] <= 200, "`bits` is out of range")


def _fits(value: Any, shape: Any) -> bool:
    if shape is int:
        return type(value) is int and value.bit_length() <= 400
    if isinstance(shape, tuple):
        return any(_fits(value, choice) for choice in shape)
    if isinstance(shape, type):
        return type(value) is shape
    if type(value) is not type(shape) or len(value) > MAX_POINTS:
        return False
    if isinstance(shape, list):
        return all(_fits(item, shape[0]) for item in value)
    return all(
        any(re.fullmatch(pattern, key) and _fits(item, shape[pattern]) for pattern in shape)
        for key, item in value.items()
    )


def _exact_step(step: dict[str, Any]) -> dict[str, Any]:
    def exact_terms(terms: dict[str, str]) -> dict[str, Fraction]:
        return {point: _exact(coefficient) for point, coefficient in terms.items()}

    expect(len(step) == 2, "a step needs `project` and `output`")
    project = {z: exact_terms(v) for z, v in step["project"].items()}
    return {"project": project, "output": exact_terms(step["output"])}


def _exact(text: Any) -> Fraction:
    """A decimal or a ratio of modest length, exactly."""
    form = r"-?\d{1,150}(/[1-9]\d{0,400}|(\.\d{1,150})?([eE][-+]?\d{1,3})?)"
    expect(isinstance(text, str) and re.fullmatch(form, text), f"bad number {text!r:.40}")
    return Fraction(text)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    expect(len(dict(pairs)) == len(pairs), "a key appears twice")
    return dict(pairs)
