"""Check a worst-case certificate in exact arithmetic, using nothing else from this package.

A certificate states that the largest duality gap or regret of a method, over all games
min_x max_y yᵀAx with ‖A‖ ≤ 1 on compact convex sets in the unit ball, lies in [lower, upper].
docs/certificates.md gives the reason why the checks prove this. To referee them, read

    recurrences   from the statement to the SDP that it is about
    bounds        from the evidence to a lower and an upper bound on that SDP
    floor         from a list of games to a lower bound at every stepsize, in format 2
    format        the type and size of each field, with no mathematics
"""

from fractions import Fraction
from pathlib import Path

from .bounds import lower_bound, upper_bound
from .floor import GRADIENT_METHODS, Stepsize, weakest_point
from .format import (
    MAX_BYTES,
    MAX_NAME,
    CertificateError,
    Polytopes,
    Statement,
    Witness,
    parse,
    require,
)
from .recurrences import is_users, programme_of

__all__ = [
    "GRADIENT_METHODS",
    "MAX_NAME",
    "CertificateError",
    "Proven",
    "Statement",
    "is_users",
    "parse",
    "proven_bounds",
    "verify",
    "weakest_point",
]


class Proven(Statement):
    """What `verify` returns: the statement that was checked, in fractions.

    It unpacks into `method`, `measure`, `iterations`, `stepsize`, `lower`, `upper` and `steps`, the
    method's recurrences. The two names below are None if it has no floor.
    """

    floor: Fraction | None = None  # no worst case is lower, at any constant stepsize that it covers
    covers: tuple[Fraction, Stepsize] | None = None  # (0, inf) is every η > 0

    def __repr__(self) -> str:
        lines = [f"Proven of {self.method} after {self.iterations} steps"]
        lines += [f"  the worst case is between {float(self.lower)} and {float(self.upper)}"]
        if self.floor is not None:
            lines += [f"  no constant stepsize that it covers goes below {float(self.floor)}"]
        return "\n".join(lines)


def verify(file: str | Path) -> Proven:
    """Return what the certificate proves, or raise CertificateError."""
    try:
        with Path(file).open("rb") as stream:
            return _checked(stream.read(max(MAX_BYTES.values()) + 1))
    except OSError as error:
        raise CertificateError(f"{file}: {error.strerror}", malformed=True) from None
    except CertificateError as error:
        raise CertificateError(f"{file}: {error}", error.malformed) from None


def _checked(text: bytes) -> Proven:
    stated, witness, floor = parse(text)
    lower, upper = proven_bounds(stated, witness)
    require(stated.lower <= lower, f"its game proves a lower bound of only {_decimal(lower)}")
    require(stated.upper >= upper, f"it proves an upper bound of only {_decimal(upper)}")
    proven = Proven(*stated)
    if floor:
        least, eta = weakest_point(stated, witness.weights, floor)
        where = f"below stepsize {_decimal(eta)}" if isinstance(eta, Fraction) else "towards ∞"
        hole = f"its cover has a hole: {where}, its games prove only {_decimal(least)}"
        require(floor.value <= least, hole)
        proven.floor, proven.covers = floor.value, floor.covers
    return proven


def proven_bounds(stated: Statement, witness: Witness) -> tuple[Fraction, Fraction]:
    """The interval that the witness proves for the stated method, whatever bounds are stated."""
    programme, game = programme_of(stated, witness.weights), Polytopes(witness.bits, witness.points)
    return lower_bound(programme, game), upper_bound(programme, witness)


def _decimal(number: Fraction) -> str:
    return f"{float(number):.10f}" if abs(number) < 10**9 else "more than 1e9 in size"
