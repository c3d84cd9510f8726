"""Round a floating-point solution into a certificate, and have the exact checker bound it."""

import json
import math
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from altgda import checker
from altgda.errors import SolverError
from altgda.formats.storage import write_text
from altgda.model.arguments import Progress, as_schedule
from altgda.model.arrays import Array
from altgda.model.method import shortened
from altgda.model.printing import described
from altgda.pep.problem import Problem
from altgda.pep.sdp import SDP
from altgda.pep.solver import interior_point
from altgda.pep.solver.starts import Near
from altgda.pep.trace import Step

MAX_WIDTH, DECIMALS = 1e-6, 9


@dataclass(frozen=True, repr=False)
class Certificate:
    """A proof of both bounds and of any floor, which `verify` checks."""

    fields: dict[str, Any]  # those of the file

    def __repr__(self) -> str:
        stated = "method", "iterations", "lower", "upper", "floor"
        return described(
            "Certificate", **{k: str(self.fields[k]) for k in stated if k in self.fields}
        )

    def text(self) -> str:
        """JSON with one line per field, so that the statement can be read at the top."""
        lines = (
            f' "{key}": {json.dumps(value, separators=(",", ":"))}'
            for key, value in self.fields.items()
        )
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def save(self, file: str | Path) -> None:
        """Write the text to a file."""
        write_text(file, self.text())

    def without_floor(self) -> "Certificate":
        """The proof of the two bounds alone, in format 1. It is far smaller."""
        fields = {k: v for k, v in self.fields.items() if k not in ("floor", "covers", "games")}
        return Certificate(fields | {"format": 1})


def certify(
    problem: Problem, stepsize: ArrayLike, progress: Progress = None, near: Near | None = None
) -> tuple[Certificate, float]:
    """The proof, and the objective at the point that it rounds, kept within its bounds.

    Always by our own solver: the lower bound needs a strictly feasible G, which it keeps.
    """
    schedule, sdp = as_schedule(stepsize, problem.iterations), problem.sdp(stepsize)
    optimum = interior_point.solve(sdp, progress, near)
    eigenvalues, Q = np.linalg.eigh(sdp.dual_matrix(optimum.multipliers))
    bits = _bits(sdp, optimum.R, least=40)  # so that rounding moves no bound by 1e-7

    multipliers: dict[str, dict[str, int]] = {}
    for z, w, multiplier in zip(sdp.z, sdp.w, optimum.multipliers.tolist(), strict=True):
        if units := round(multiplier * 2**bits):
            multipliers.setdefault(sdp.symbols[z], {})[sdp.symbols[w]] = units
    fields: dict[str, Any] = {
        "format": 1,
        "method": shortened(problem.method.signature, checker.MAX_NAME),
        "measure": problem.measure.name,
        "iterations": problem.iterations,
        "stepsize": (schedule if np.ndim(stepsize) == 2 else np.asarray(stepsize, float)).tolist(),
        "lower": 0,
        "upper": 0,
        "weights": [str(weight) for weight in problem.weights],
        "steps": exact_steps(problem, stepsize),
        "bits": bits,
        "points": _triangle(sdp, optimum.R, bits),
        "multipliers": multipliers,
        "factor": _triangle(sdp, Q * np.sqrt(np.maximum(eigenvalues, 0)), bits),
    }
    try:
        stated, witness, _ = checker.parse(Certificate(fields).text().encode())
        lower, upper = checker.proven_bounds(stated, witness)
    except checker.CertificateError as error:
        raise SolverError(f"The solution did not survive rounding; {error}.") from None
    fields["lower"] = _down(lower)
    fields["upper"] = math.ceil(upper * 10**DECIMALS) / 10**DECIMALS
    if fields["upper"] - fields["lower"] > MAX_WIDTH:
        raise SolverError(
            f"The worst case is proven to lie in [{fields['lower']}, {fields['upper']}], but "
            f"rounding errors leave that wider than {MAX_WIDTH:g}. Try a less extreme stepsize, "
            "or fewer steps."
        )
    return Certificate(fields), min(max(optimum.value, fields["lower"]), fields["upper"])


def with_floor(
    certificate: Certificate, low: float, high: float, games: list[dict[str, Any]]
) -> Certificate:
    """The certificate in format 2, with the highest floor that the games prove on that range."""
    head, evidence = {}, dict(certificate.fields)
    for key in "format", "method", "measure", "iterations", "stepsize", "lower", "upper":
        head[key] = evidence.pop(key)
    covers = [low, None if high == math.inf else high]
    fields = head | {"format": 2, "floor": 0, "covers": covers} | evidence | {"games": games}
    try:
        stated, witness, floor = checker.parse(Certificate(fields).text().encode())
        assert floor is not None
        least, _ = checker.weakest_point(stated, witness.weights, floor)
    except checker.CertificateError as error:
        raise SolverError(f"The checker refused the games of the floor; {error}.") from None
    return Certificate(fields | {"floor": _down(least)})


def polytopes(sdp: SDP, R: Array) -> dict[str, Any]:
    """A strictly feasible point as one of a floor's games."""
    bits = _bits(sdp, R, least=28)
    return {"bits": bits, "points": _triangle(sdp, R, bits)}


def points_of(game: Any) -> Array:
    """The inverse of `polytopes`, up to a rotation."""
    rows = list(game["points"].values())
    square = [row + [0] * (len(rows) - len(row)) for row in rows]
    return np.array(square, float) / 2.0 ** game["bits"]


def exact_steps(problem: Problem, stepsize: ArrayLike) -> list[dict[str, Any]]:
    """The method's definition, as a certificate states it."""
    schedule = as_schedule(stepsize, problem.iterations)
    return [_exact_step(*pair) for pair in zip(problem.steps(stepsize), schedule, strict=True)]


def _down(bound: Fraction) -> float:
    return math.floor(bound * 10**DECIMALS) / 10**DECIMALS


def _bits(sdp: SDP, R: Array, least: int) -> int:
    """Enough binary places that rounding moves no row by its slack, nor any by about 2^−least."""
    size = 1 + np.abs(sdp.normals).sum(axis=1)
    tightest = (sdp.slacks(R) / size[sdp.normal]).min() / (4 * np.sqrt(len(R)))
    return math.ceil(-math.log2(min(tightest, 2.0**-least / size.max())))


def _triangle(sdp: SDP, R: Array, bits: int) -> dict[str, list[int]]:
    """The rows of R in integers, after a rotation that zeroes half of the entries."""
    L = np.linalg.qr(R.T).R.T.tolist()
    return {z: [round(a * 2**bits) for a in L[i][: i + 1]] for i, z in enumerate(sdp.symbols)}


def _exact_step(step: Step, pair: Array) -> dict[str, Any]:
    """Gradients' coefficients are stored per unit of stepsize, which ties the proof to it."""
    eta = dict(zip("xy", pair.tolist(), strict=True))
    project = {
        z: {u: str(_exact(a if u[0] == z[0] else a / eta[z[0]])) for u, a in v.items()}
        for z, v in step.projections.items()
    }
    output = {z: _exact(a) for z, a in step.output.items()}
    for player in "xy":  # the largest weight absorbs the rounding, so that they sum to 1 exactly
        own = [z for z in output if z[0] == player]
        output[max(own, key=output.__getitem__)] += 1 - sum(output[z] for z in own)
    return {"project": project, "output": {z: str(a) for z, a in output.items()}}


def _exact(a: float) -> Fraction:
    """The small ratio that a float stands for, or else its shortest decimal."""
    ratio = Fraction(a).limit_denominator(1000)
    return ratio if math.isclose(ratio, a, rel_tol=1e-15) else Fraction(repr(a))
