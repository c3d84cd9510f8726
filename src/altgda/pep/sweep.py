"""Search for the best constant stepsize by proving that no other does much better.

The floor is a given fraction below the best worst case so far. The sweep solves for a game at the
left edge of each hole in the cover, until there is none. A solve that falls below the best shows
a better basin: the sweep descends into it, the floor drops, and every piece then reaches further.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from altgda.checker import GRADIENT_METHODS
from altgda.model.rounding import down
from altgda.pep.brackets import Bracket, brackets, kinks, outwards
from altgda.pep.certificate import MAX_WIDTH
from altgda.pep.landscape import Sample, lowest, short
from altgda.pep.pieces import Piece, Pieces, chains
from altgda.pep.search import Plan

FINEST = 1e-4  # stepsizes keep five digits, so a finer fraction could not move on
COARSER = 0.1, 0.5  # the fractions to settle for, if the one asked for is out of reach
LEVEL = 1e-3  # the largest slope of a plateau
CHEAP = 0.15  # the loss below which an interval covers enough to pay for its larger SDP


class Cover(NamedTuple):
    """Games that keep the worst case above a floor, from the stepsize `low` to `high`."""

    best: Sample
    low: float
    high: float
    games: list[dict[str, Any]]


class _Hole(NamedTuple):
    """Stepsizes at which no piece is yet above the floor."""

    before: list[Piece]  # the chain that leads up to it
    start: float  # where to solve next
    end: float


def budget(fraction: float) -> int:
    """The solves that one sweep may take. Crossing a smooth minimum takes about 2/√fraction."""
    return max(200, round(20 / math.sqrt(fraction)))


def sweep(pieces: Pieces, plan: Plan, fraction: float, first: float) -> Cover:
    pieces.solve_at(first)
    for tried in (fraction, *(coarser for coarser in COARSER if coarser > fraction)):
        attempt = _Sweep(pieces, plan, tried)
        if attempt.closes_every_hole():
            break
    attempt.refine()
    return attempt.cover()


class _Sweep:
    """Each decision depends on the pieces visited and nothing else, so a resumed run repeats it."""

    def __init__(self, pieces: Pieces, plan: Plan, fraction: float) -> None:
        self.pieces, self.plan, self.fraction = pieces, plan, fraction
        self.problem = pieces.problem
        self.has_slow_start = self.problem.method.source in GRADIENT_METHODS
        self.least = 0 if plan.widen and self.has_slow_start else _down(plan.limits[0])
        self.most = plan.limits[1]

    @property
    def best(self) -> Sample:
        return lowest(self.pieces.curve())

    @property
    def floor(self) -> float:
        """With room for the certificate's upper bound, and for rounding."""
        return (1 - 0.99 * self.fraction) * (self.best.value + MAX_WIDTH)

    def closes_every_hole(self) -> bool:
        for left in range(budget(self.fraction), 0, -1):
            if (eta := self._downhill()) and self._is_new(eta):
                self.pieces.solve_at(eta)
            elif (hole := self._first_hole()) is None:
                return True
            elif self._is_out_of_reach(hole, solves=left):
                return False
            else:
                self._fill(hole)
        return False

    def refine(self) -> None:
        """Close each bracket that shows a minimum, the most promising first."""
        while could_win := list(filter(self._could_win, brackets(self.pieces.curve()))):
            pair = min(could_win, key=Bracket.minimum)
            self.pieces.solve_at(pair.split(self.plan.precision))
        for eta in kinks(self.pieces.curve()):
            self.pieces.solve_at(eta)

    def cover(self) -> Cover:
        """The stretch around the best stepsize, which is the whole range unless a solve failed."""
        best, floor = self.best, self.floor
        around = [chain for chain in self._chains() if chain[0].start <= best.stepsize]
        if not around or around[-1][-1].reach(floor) < best.stepsize:  # the worst case is about 0
            return Cover(best, *self.plan.limits, [])
        chain = around[-1]
        low, high = chain[0].start, chain[-1].reach(floor)
        if not self.plan.widen:
            low = max(low, self.plan.low)
        if high < math.inf or not self.plan.widen:
            high = self.most if high >= self.most else _down(high)
        return Cover(best, low, high, [piece.game for piece in chain if piece.game])

    def _could_win(self, pair: Bracket) -> bool:
        precision = self.plan.precision
        least = pair.a.value * math.exp(-pair.width)  # by scaling the game at its left end
        return (
            pair.holds_minimum
            and pair.is_open(precision)
            and least < self.best.value
            and self._is_new(pair.split(precision))
        )

    def _downhill(self) -> float | None:
        """A stepsize that promises to lower the floor by enough to save solves."""
        curve, best, precision = self.pieces.curve(), self.best, self.plan.precision
        for pair in brackets(curve):
            gains = pair.minimum()[0] < (1 - self.fraction / 4) * best.value
            if best in pair and pair.holds_minimum and pair.is_open(precision) and gains:
                return pair.split(precision)
        return outwards(curve, self.plan.limits)

    def _chains(self) -> list[list[Piece]]:
        floor, pieces = self.floor, list(self.pieces.visited.values())
        if self.has_slow_start:
            # The checker's `slow_start`, solved for the stepsize at which it meets the floor.
            tau = float(sum(t * w for t, w in enumerate(self.problem.weights, 1)))
            travelled = 1 / floor if floor <= 1 else 2 - floor
            pieces.append(Piece(0, travelled / tau, floor))
        return chains(pieces, floor)

    def _first_hole(self) -> _Hole | None:
        found = self._chains()
        for before, after in zip([[], *found], [*found, []], strict=True):
            eta = max(before[-1].reach(self.floor) if before else 0, self.least)
            end = after[0].start if after else math.inf
            while eta < self.most and self._has_failed(_down(eta)):
                eta *= 2
            if eta < min(end, self.most):
                return _Hole(before, _down(eta), end)
        return None

    def _is_out_of_reach(self, hole: _Hole, solves: int) -> bool:
        """Whether the sweep is stuck, or is crawling over a plateau too wide for its budget."""
        last = hole.before[-3:]
        is_plateau = len(last) == 3 and all(p.is_point and abs(p.slope) < LEVEL for p in last)
        if not is_plateau:
            return not self._is_new(hole.start)
        stride = math.log(last[-1].value / self.floor)
        return solves * stride < math.log(min(hole.end, self.most) / hole.start)

    def _fill(self, hole: _Hole) -> None:
        """Stretch the last piece into an interval if that is cheap, or else solve at the edge."""
        last = hole.before[-1] if hole.before else None
        if last and last.loss < CHEAP and not self._was_stretched(last):
            self._stretch(last, hole.end)
        else:
            self.pieces.solve_at(hole.start)

    def _stretch(self, piece: Piece, end: float) -> None:
        # The loss is only a first derivative, so spend less than all the room above the floor.
        room = math.log(piece.value / self.floor)
        width = 0.7 * room / max(piece.loss, 1e-9)  # in log η
        far = min(end, self.most, piece.start * math.exp(min(width, 20)))
        has_tail = end == math.inf and width > 2 and _has_tail(self.pieces)
        self.pieces.solve(piece.start, math.inf if has_tail else short(far), self.floor)

    def _is_new(self, eta: float) -> bool:
        return (short(eta), short(eta)) not in self.pieces.visited

    def _has_failed(self, eta: float) -> bool:
        return not self._is_new(eta) and not self.pieces.visited[eta, eta].value

    def _was_stretched(self, piece: Piece) -> bool:
        """Whether that was tried here, or failed a little before."""
        intervals = [p for p in self.pieces.visited.values() if not p.is_point]
        was_tried = any(p.start == piece.start for p in intervals)
        has_failed = any(p.start <= piece.start <= 1.5 * p.start for p in intervals if not p.value)
        return was_tried or has_failed


def _has_tail(pieces: Pieces) -> bool:
    """Whether an interval may go on to η = ∞.

    There, two projections along one gradient tie, which leaves the SDP no interior.
    """
    gradients = pieces.unit.gradients
    gradients = gradients[gradients.any(axis=1)]
    directions = gradients / np.linalg.norm(gradients, axis=1, keepdims=True)
    return len(np.unique(directions.round(9), axis=0)) == len(directions)


def _down(eta: float) -> float:
    """Five digits, rounded down so as to leave no hole."""
    return down(eta, 5)
