"""Worst games, each of which bounds the worst case from below on a piece of the stepsize axis.

All this is for a method whose gradients' coefficients are proportional to η, and whose other
coefficients do not depend on it. `checker/floor.py` has the two facts on which it rests.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from altgda.errors import SolverError, warn
from altgda.pep.certificate import points_of, polytopes
from altgda.pep.landscape import NEGLIGIBLE, Sample, short
from altgda.pep.problem import Problem
from altgda.pep.solver import interior_point
from altgda.pep.solver.starts import Near


class Piece(NamedTuple):
    """A game that is the same run, with this value, at every stepsize from `start` to `end`.

    If the two are equal, the value is the worst case there. A value of 0 is a solve that failed.
    """

    start: float
    end: float
    value: float = 0.0
    game: dict[str, Any] | None = None  # as a certificate lists it
    slope: float = 0.0  # d log P / d log η
    loss: float = math.inf  # −d log(value) / d log(end): what it would cost to ask for a later end
    multipliers: list[float] | None = None  # at a single stepsize, for the solves near it

    @property
    def is_point(self) -> bool:
        return self.start == self.end

    def reach(self, floor: float) -> float:
        """The stepsize at which scaling has brought its value down to the floor."""
        return self.end * self.value / floor


class Pieces:
    """Solves each piece once. As in a `Landscape`, the `known` ones let a search retrace itself."""

    def __init__(
        self,
        problem: Problem,
        known: Iterable[Piece] = (),
        on_piece: Callable[[Piece], None] | None = None,
    ) -> None:
        self.problem, self.on_piece = problem, on_piece
        self.unit = problem.sdp(1.0)  # which gives every other SDP without a new trace
        self.known = {(piece.start, piece.end): piece for piece in known}
        self.visited: dict[tuple[float, float], Piece] = {}

    def solve(self, start: float, end: float, floor: float = 0) -> None:
        """The worst game at one stepsize, or else any game above the floor on an interval."""
        if (start, end) not in self.known:
            piece = self._point(start) if start == end else self._interval(start, end, floor)
            self.known[start, end] = piece
            if self.on_piece:
                self.on_piece(piece)
        self.visited[start, end] = self.known[start, end]

    def solve_at(self, eta: float) -> None:
        self.solve(short(eta), short(eta))

    def curve(self) -> list[Sample]:
        points = (p for p in self.visited.values() if p.is_point and p.value)
        return sorted(Sample(p.start, p.value, p.slope) for p in points)

    def near(self, eta: float) -> Near | None:
        """The closest solution so far. It comes from a piece, so a resumed search has it too."""
        solved = [p for p in self.visited.values() if p.game and p.multipliers]
        if not solved:
            return None
        distances = [abs(math.log(piece.start / eta)) for piece in solved]
        piece = solved[np.argmin(distances)]
        return Near(points_of(piece.game), np.array(piece.multipliers), min(distances))

    def _point(self, eta: float) -> Piece:
        sdp = self.unit.at(eta)
        try:
            optimum = interior_point.solve(sdp, near=self.near(eta))
        except SolverError as error:
            if not self.visited:
                raise
            warn(f"The search left out stepsize {eta:g}. {error}")
            return Piece(eta, eta)
        if optimum.value < NEGLIGIBLE:
            return Piece(eta, eta, NEGLIGIBLE)
        # To first order, a row that tightens as η grows costs its multiplier times that much, and
        # one that loosens gains. Over an interval nothing loosens, since the first rows stay.
        costs = optimum.multipliers * sdp.tightening(optimum.R) / optimum.value
        slope, loss = -float(costs.sum()), float(np.maximum(costs, 0).sum())
        game, multipliers = polytopes(sdp, optimum.R), optimum.multipliers.tolist()
        return Piece(eta, eta, optimum.value, game, slope, loss, multipliers)

    def _interval(self, start: float, end: float, floor: float) -> Piece:
        sdp = self.unit.at(start).also_at(end / start)
        found = interior_point.exceed(sdp, floor)
        if found is None:
            return Piece(start, end)
        return Piece(start, end, found.value, polytopes(sdp, found.R))


def chains(pieces: Iterable[Piece], floor: float) -> list[list[Piece]]:
    """The unbroken stretches on which the pieces stay above the floor, each by as few as can be."""
    found: list[list[Piece]] = []
    above = [piece for piece in pieces if piece.value >= floor]
    for piece in sorted(above, key=lambda piece: (piece.start, piece.end)):
        if not found or piece.start > found[-1][-1].reach(floor):
            found.append([piece])
            continue
        chain = found[-1]
        if piece.reach(floor) > chain[-1].reach(floor):
            without_the_last = chain[-2].reach(floor) if len(chain) > 1 else chain[0].start
            if piece.start <= without_the_last:
                chain.pop()
            chain.append(piece)
    return found
