"""Runs a generator on NumPy arrays, on any sets, and checks all that it yields."""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np

from altgda.dynamics.native.oracle import oracles
from altgda.dynamics.recording import Recording, Sums
from altgda.errors import InputError
from altgda.model.arrays import Array
from altgda.model.game import Game, Oracle
from altgda.model.method import Method
from altgda.model.stepping import iterates

BUFFER = 2**18  # numbers: they stay in the cache
LONGEST_BURST = 2**28  # steps × payoffs between two reports of progress
PYTHON_BURST = 200  # steps, likewise


def rows_per_burst(game: Game) -> int:
    m, n = game.payoffs.shape
    stored = getattr(game.payoffs, "size", m + n)  # a sparse matrix counts its non-zeros
    return 1 + min(BUFFER // (m + n), LONGEST_BURST // (stored + 1))


class Interpreted:
    def __init__(self, method: Method, game: Game, schedule: Array) -> None:
        self.method, self.game, self.schedule = method, game, schedule
        self.oracle = oracles(game)

    def play(self, x: Array, y: Array, recording: Recording) -> Generator[int, None, None]:
        """Take one start through its steps, and now and then yield how many are done."""
        T, done, recording.sums = len(self.schedule), 0, Sums()
        rows = min(rows_per_burst(self.game), PYTHON_BURST)
        xs, ys = np.empty((rows, len(x))), np.empty((rows, len(y)))
        products = np.empty(rows, np.int64)
        row, oracle = 0, self.oracle()
        recording.halved_at = oracle.halved_at
        try:
            for xs[row], ys[row], products[row] in self.steps(oracle, x, y):
                row += 1
                if row == rows or done + row == T:
                    burst, row = range(done + 1, done + row + 1), 0
                    self.hand_over(burst, xs, ys, products, recording)
                    done = burst[-1]
                    yield done
        except InputError:
            self.check(range(done + 1, done + row + 1), xs[:row], ys[:row])  # it may be the cause
            raise

    def steps(self, oracle: Oracle, x: Array, y: Array) -> Iterator[tuple[Array, Array, int]]:
        """Each step's output, and the products used so far."""
        for t, pair in enumerate(iterates(self.method, oracle, x.copy(), y.copy(), self.schedule)):
            yield *self._as_arrays(pair, t + 1), oracle.products

    def check_count(self, x: Array, y: Array) -> None:
        """A run that is cut short cannot show that a method yields too often, so try one step."""
        list(iterates(self.method, self.oracle(), x.copy(), y.copy(), self.schedule[:1]))

    def hand_over(
        self, steps: range, xs: Array, ys: Array, products: Array, recording: Recording
    ) -> None:
        """Record the steps, which fill the first rows of the three arrays."""
        xs, ys, due = xs[: len(steps)], ys[: len(steps)], recording.due(steps)
        self.check(steps, xs, ys)
        recording.add(steps, xs, ys)
        recording.products[due] = products[recording.marks[due] - steps.start]

    def check(self, steps: range, xs: Array, ys: Array) -> None:
        """Name the first output that is not in its set."""
        X, Y = self.game.X, self.game.Y
        # A built-in method yields what the sets give it, so one of its outputs stands for all.
        some = slice(-1 if self.method.built_in else 0, None)
        if not steps or (X.contains(xs[some]) and Y.contains(ys[some])):
            return
        for t, x, y in zip(steps, xs, ys, strict=True):
            for player, Z, z in ("x", X, x), ("y", Y, y):
                place = f"{self.method.name}, step {t}: {player}"
                if not np.isfinite(z).all():
                    raise InputError(
                        f"{place} holds NaN or infinity. "
                        "Look for a division by zero, or take a smaller stepsize."
                    )
                if not Z.contains(z):
                    raise InputError(
                        f"{place} is outside {Z.name}: it {Z.fault(z)}. "
                        f"Pass it through game.project_{player}."
                    )

    def _as_arrays(self, pair: Any, t: int) -> tuple[Array, Array]:
        m, n = self.game.payoffs.shape
        try:
            x, y = (np.asarray(z).astype(float, casting="same_kind", copy=False) for z in pair)
            if (x.shape, y.shape) == ((n,), (m,)):
                return x, y
            what = f"shapes {x.shape} and {y.shape}"
        except (TypeError, ValueError):
            what = f"{pair!r:.60}"
        raise InputError(
            f"{self.method.name}, step {t}: yielded {what}. "
            f"Yield x, y: real arrays of shapes ({n},) and ({m},)."
        )
