"""Runs a generator in NumPy, and checks all that it asks for and yields."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from altgda.arrays import Array
from altgda.dynamics.definitions import AVERAGING_POWER, MatrixGame
from altgda.dynamics.options import in_simplex
from altgda.dynamics.stepsizes import without_offset
from altgda.errors import InputError
from altgda.games.game import duality_gap


class CountingGame(MatrixGame):
    """A matrix game that counts its matrix-vector products."""

    products = 0

    def grad_x(self, y: Array) -> Array:
        self.products += 1
        return super().grad_x(y)

    def grad_y(self, x: Array) -> Array:
        self.products += 1
        return super().grad_y(x)


class Interpreted:
    """One start of a method that has no kernel. Points are stored as z = (x, y)."""

    chunk = 200  # steps between two reports of progress

    def __init__(
        self, name: str, method: Callable[..., Any], A: Array, start: Array, schedule: Array
    ) -> None:
        self.name, self.game, self.A, self.n = name, CountingGame(A), without_offset(A), A.shape[1]
        self.total, self.weight = np.zeros_like(start), 0.0
        self.iterates = self._checked(method, start.copy(), schedule)

    def advance(
        self, steps: range, recorded: Array, gaps: Array, products: Array, points: Array
    ) -> None:
        """Take the steps, and fill in the gaps and products at those recorded, and any points."""
        slots = {t: slot for slot, t in enumerate(recorded.tolist())}
        for t, z in zip(steps, self.iterates, strict=False):
            weight = float(t) ** AVERAGING_POWER.get(self.name, 0)
            self.total += weight * z
            self.weight += weight
            if len(points):
                points[t] = z
            if t in slots:
                gaps[slots[t]] = duality_gap(self.A, *np.split(self.average(), [self.n]))
                products[slots[t]] = self.game.products

    def average(self) -> Array:
        return self.total / self.weight

    def _checked(self, method: Callable[..., Any], z: Array, schedule: Array) -> Iterator[Array]:
        steps = len(schedule)
        for t in range(1, steps + 1):
            place = f"{self.name}, step {t}"
            try:
                if t == 1:
                    iterates = method(self.game, z[: self.n], z[self.n :], schedule)
                pair = next(iterates) if isinstance(iterates, Iterator) else None
            except StopIteration:
                raise InputError(
                    f"{self.name} stopped after {t - 1} of {steps} steps. "
                    "Yield x, y once for each pair of stepsizes."
                ) from None
            except Exception as error:
                raise InputError(f"{place}: {type(error).__name__}: {error}") from error
            if not isinstance(iterates, Iterator):
                raise InputError(f"{self.name} is not a generator. Yield x, y at each step.")
            yield self._as_point(pair, place)

    def _as_point(self, pair: Any, place: str) -> Array:
        m, n = self.A.shape
        form = f"Yield x, y: real arrays of shapes ({n},) and ({m},)."
        try:
            x, y = (np.asarray(z).astype(float, casting="same_kind") for z in pair)
        except (TypeError, ValueError):
            raise InputError(f"{place}: yielded {pair!r:.60}. {form}") from None
        if (x.shape, y.shape) != ((n,), (m,)):
            raise InputError(f"{place}: yielded shapes {x.shape} and {y.shape}. {form}")
        for player, z in ("x", x), ("y", y):
            if not np.isfinite(z).all():
                raise InputError(
                    f"{place}: {player} holds NaN or infinity. "
                    "Look for a division by zero, or take a smaller stepsize."
                )
            if not in_simplex(z):
                raise InputError(
                    f"{place}: {player} is outside the simplex (least entry {z.min():g}, "
                    f"sum {z.sum():.9g}). Pass it through game.project_{player}."
                )
        return np.concatenate([x, y])
