"""A user's set: any object with `project` and `best_response`. Every answer of it is checked."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np

from altgda.errors import InputError
from altgda.model.arrays import Array, as_floats, length
from altgda.model.sets import TOLERANCE, ConvexSet


def as_set(Z: Any, player: str) -> ConvexSet:
    """A user's subclass of a built-in set counts as their own, since it may be another set."""
    if isinstance(Z, type):
        raise InputError(f"{player} is the class {Z.__name__}. Pass a set: {Z.__name__}(...).")
    if isinstance(Z, ConvexSet) and type(Z).__module__.startswith("altgda."):
        return Z
    for needed in "project", "best_response":
        if not callable(getattr(Z, needed, None)):
            raise InputError(
                f"{player} = {Z!r:.60} has no method `{needed}`. Pass a Simplex, Ball, Box or "
                "Treeplex, or an object with project(v) and best_response(g)."
            )
    return OwnSet(Z)


@dataclass(frozen=True, eq=False)
class OwnSet(ConvexSet):
    given: Any

    name = "your set"

    def project(self, v: Array) -> Array:
        return self._ask("project", v)

    def best_response(self, g: Array) -> Array:
        """It is checked, since one that another point beats would make every gap too small."""
        if not np.any(g):  # every point is one, and the user's code may well divide by ‖g‖
            return self.project(g)
        direction = g / length(g)
        z = self._ask("best_response", direction)
        rival = self.project(z + direction * (length(z) or 1))  # which is z, if z is right
        if direction @ (rival - z) > TOLERANCE * max(length(z), length(rival)):
            raise InputError(
                f"{self._class}.best_response(g) must maximise ⟨g, z⟩, but it gave {g @ z:.9g}, "
                f"and a point from `project` gives {g @ rival:.9g}."
            )
        if not self.contains(z):
            raise InputError(f"The point from {self._class}.best_response {self.fault(z)}.")
        return z

    def support(self, G: Array) -> Array:
        def one(g: Array) -> float:
            return float(g @ self.best_response(g)) if np.isfinite(g).all() else np.nan

        return np.apply_along_axis(one, -1, G)

    def centre(self, dimension: int) -> Array:
        """First try the projection: if it missed the nearest point, no guarantee would hold.

        If z is nearest to v, then no point of the set lies beyond z in the direction v − z.
        """
        for g in np.random.default_rng(0).standard_normal((3, dimension)):
            edge = self.best_response(g)
            v = 2 * edge + np.roll(g, 1) / length(g) * (length(edge) or 1)  # outside, and askew
            z = self.project(v)
            normal = v - z
            beyond = normal @ (self.best_response(normal) - z)
            if beyond > 1e-3 * length(v) * max(length(normal), length(v)):
                raise InputError(
                    f"{self._class}.project(v) must be the point nearest to v, but a step from it "
                    "towards best_response(v − project(v)) comes nearer."
                )
        return super().centre(dimension)

    def diameter(self, dimension: int) -> float:
        stated = getattr(self.given, "diameter", None)
        if callable(stated):
            stated = stated(dimension) if inspect.signature(stated).parameters else stated()
        diameter = as_floats(stated, "A diameter")
        if diameter is None or diameter.ndim or not 0 <= diameter < np.inf:
            found = "has none" if stated is None else f"has {stated!r:.60}"
            raise InputError(
                f"The guarantee needs the set's diameter, but {self._class} {found}. Give it an "
                "attribute `diameter`: a number that no distance between two of its points exceeds."
            )
        g = np.random.default_rng(0).standard_normal(dimension)
        apart = float(length(self.best_response(g) - self.best_response(-g)))
        if apart > diameter * (1 + TOLERANCE):
            raise InputError(
                f"{self._class}.diameter is {diameter:g}, but two points are {apart:g} apart."
            )
        return float(diameter)

    @property
    def _class(self) -> str:
        return type(self.given).__name__

    def _ask(self, method: str, v: Array) -> Array:
        """The user's code gets a copy and we keep one, so it may work in place."""
        if not np.isfinite(v).all():
            raise InputError("a vector with NaN or infinity is projected")
        answer = getattr(self.given, method)(np.array(v, float))
        z = as_floats(answer, "A point")
        if z is None or z.shape != np.shape(v):
            found = f"{answer!r:.60}" if z is None else f"shape {z.shape}"
            raise InputError(
                f"{self._class}.{method} returned {found}. It must return real numbers, in the "
                f"shape {np.shape(v)} of its argument."
            )
        if not np.isfinite(z).all():
            raise InputError(
                f"{self._class}.{method} returned NaN or infinity, for a vector of length "
                f"{length(v):g}. Look for a division by zero."
            )
        return z.copy()
