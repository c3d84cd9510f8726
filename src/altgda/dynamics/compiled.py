"""Runs a built-in method on its kernel, a burst of steps at a time."""

from collections.abc import Iterator

import numpy as np

from altgda.arrays import Array
from altgda.dynamics.definitions import halving_threshold
from altgda.dynamics.kernels import kernel
from altgda.dynamics.moves import Player, Point
from altgda.dynamics.screening import Orbit, candidates, stayed_out
from altgda.dynamics.simd import LANES, aligned_zeros
from altgda.dynamics.stepsizes import without_offset
from altgda.games.game import duality_gap


class Compiled:
    """A built-in method from k starts. Points are stored as z = (x, y)."""

    def __init__(self, name: str, A: Array, starts: Array, schedule: Array) -> None:
        self.name, self.schedule, self.kernel = name, schedule, kernel(name)
        self.A = without_offset(A)
        self.gains = -self.A, self.A.T
        m, n = A.shape
        self.parts = slice(0, n), slice(n, n + m)
        self.z, self.total = starts.copy(), np.zeros_like(starts)
        self.other = starts.copy() if name in ("extragradient", "ogda") else np.zeros_like(starts)
        eta = schedule[0, 0]
        threshold = halving_threshold(A, eta) if name == "adaptive-altgda" else 0.0
        self.rule = np.tile([eta, 0.0, threshold], (len(starts), 1))
        self.everything = [np.arange(n), np.arange(m)]
        self.playing = [self.everything] * len(starts)

    def bursts(self) -> Iterator[range]:
        """Short at first, while the orbit shrinks fast, and never long enough to delay Ctrl-C.

        Only the game's shape decides them, so a run begins exactly as any longer run does.
        """
        m, n = self.A.shape
        longest = max(1, min(2**22 // (m + n + 4 * LANES), 2**31 // (m * n)))
        first, end = 1, len(self.schedule) + 1
        while first < end:
            steps = range(first, min(first + min(max(first // 2, 1024), longest), end))
            yield steps
            first = steps.stop

    def advance(
        self, i: int, steps: range, recorded: Array, gaps: Array, products: Array, points: Array
    ) -> None:
        """Take start i through the steps. Fill in the gaps and products recorded, and any points."""
        for playing in self.playing[i], self.everything:
            x, y = players = [self._player(i, side, playing) for side in (0, 1)]
            width, rule = len(x.g) + len(y.g), self.rule[i].copy()
            totals = np.empty((len(recorded), width))
            outputs = np.empty((len(steps) if len(points) else 0, width))
            stepsizes = self.schedule[steps.start - 1 : steps.stop - 1].copy()
            self.kernel(x, y, rule, steps.start, stepsizes, recorded, totals, outputs)
            orbits = [
                Orbit(theirs, p.low[: len(theirs)], p.high[: len(theirs)], p.level[0])
                for p, theirs in zip(players, playing[::-1], strict=True)
            ]
            if all(map(stayed_out, self.gains, orbits, playing)):
                break

        def in_whole_game(values: Array) -> Array:
            z = np.zeros((*values.shape[:-1], self.z.shape[1]))
            for part, own, first in zip(self.parts, playing, (0, len(x.g)), strict=True):
                z[..., part][..., own] = values[..., first : first + len(own)]
            return z

        # A stack of single rows, so that a gap's rounding does not depend on its neighbours.
        averages = self._normalised((self.total[i] + in_whole_game(totals))[:, None])
        gaps[:] = duality_gap(self.A, *averages)[:, 0]
        products[:] = recorded * (4 if self.name == "extragradient" else 2)
        points[steps.start : steps.stop] = in_whole_game(outputs)
        self.total[i] += in_whole_game(np.concatenate([x.total, y.total]))
        self.z[i] = in_whole_game(np.concatenate([x.z.values, y.z.values]))
        self.other[i] = in_whole_game(np.concatenate([x.other.values, y.other.values]))
        self.rule[i] = rule
        in_use = (self.z[i] != 0) | (self.other[i] != 0)
        self.playing[i] = [*map(candidates, self.gains, orbits, (in_use[p] for p in self.parts))]

    def averages(self) -> tuple[Array, Array]:
        return self._normalised(self.total)

    def _normalised(self, totals: Array) -> tuple[Array, Array]:
        # Every output sums to 1, so a weighted sum of them sums to the total weight.
        x, y = (totals[..., part] for part in self.parts)
        return x / x.sum(axis=-1, keepdims=True), y / y.sum(axis=-1, keepdims=True)

    def _player(self, i: int, side: int, playing: list[Array]) -> Player:
        own, theirs = playing[side], playing[1 - side]
        width, their_width = (len(s) + -len(s) % LANES for s in (own, theirs))
        M = aligned_zeros(len(theirs), width)
        M[:, : len(own)] = self.gains[side][theirs][:, own]
        padding, z, other, g, v, total = aligned_zeros(6, width)
        low, high = aligned_zeros(2, their_width)
        padding[len(own) :], low[:], high[:] = -np.inf, np.inf, -np.inf
        z[: len(own)] = self.z[i, self.parts[side]][own]
        other[: len(own)] = self.other[i, self.parts[side]][own]
        return Player(
            M, padding, _point(z), _point(other), g, v, total, low, high, np.full(1, np.inf)
        )


def _point(values: Array) -> Point:
    # Unsigned, so that Numba adds no code for indices that count from the end.
    support = np.argsort(values == 0, kind="stable").astype(np.uint32)
    return Point(values, support, np.full(1, np.count_nonzero(values)))
