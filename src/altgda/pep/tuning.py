"""Search for a method's best parameters θ, together with its best constant stepsize η.

The worst case has many basins. So descents along the SDP's gradient start from several points of
a scan, and alternate with searches over all the basins in η. The result is the lowest point seen:
never worse than the best stepsize at the method's own parameters, but not proven to be the best.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize
from scipy.stats import qmc

from altgda.errors import SolverError, warn
from altgda.model.arrays import Array
from altgda.pep.landscape import Landscape, Sample, lowest

SCANNED = 12  # points for each parameter
DESCENTS = 2  # from the best of those, besides the one from the method's own parameters
MAX_STEPS = 100
WORTHWHILE = 1e-4  # the relative gain for which another round is made


def tune(
    P: Landscape, along_eta: Callable[[Landscape], Sample], limits: tuple[float, float]
) -> Sample:
    """`along_eta` finds the best stepsize on one line. No stepsize outside `limits` is tried."""
    first = along_eta(P)
    box = _Box(P, first, limits, factor=2)
    halton = qmc.Halton(len(box.low), scramble=False).random(1 + SCANNED * len(P.ranges))
    scan = []
    for u in halton[1:]:  # the first is a corner of the box
        with suppress(_Unsolved):
            scan.append(box.sample(u))
    for start in first, *sorted(scan, key=lambda sample: sample.value)[:DESCENTS]:
        _descend(P, start, limits)

    while True:
        best = lowest(P.visited.values())
        again = along_eta(P.at(best.theta))
        if again.value > (1 - WORTHWHILE) * best.value:
            return lowest([best, again])
        _descend(P, again, limits)


class _Unsolved(Exception):
    """The search goes on without this point."""


class _Box:
    """Coordinates u in [0, 1] for log η, within a factor of a sample's, and for each parameter."""

    def __init__(self, P: Landscape, near: Sample, limits: tuple[float, float], factor: int):
        etas = np.clip([near.stepsize / factor, near.stepsize * factor], *limits)
        self.P = P
        self.low, high = np.transpose([np.log(etas), *P.ranges.values()])
        self.widths = high - self.low

    def coordinates(self, sample: Sample) -> Array:
        return np.clip(([math.log(sample.stepsize), *sample.theta] - self.low) / self.widths, 0, 1)

    def sample(self, u: Array) -> Sample:
        log_eta, *theta = self.low + u * self.widths
        try:
            return self.P.at(theta)(math.exp(log_eta))
        except SolverError as error:
            warn(f"The tuning left out a point that it could not solve. {error}")
            raise _Unsolved from error


def _descend(P: Landscape, start: Sample, limits: tuple[float, float]) -> None:
    box = _Box(P, start, limits, factor=4)

    def log_worst_case(u: Array) -> tuple[float, Array]:
        sample = box.sample(u)
        # A parameter has no slope where the method drops a projection. It then stays put.
        slopes = np.nan_to_num([sample.slope, *sample.theta_slopes])
        return math.log(sample.value), slopes * box.widths

    with suppress(_Unsolved):
        result = minimize(
            log_worst_case,
            box.coordinates(start),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(box.low),
            options={"maxiter": MAX_STEPS, "ftol": 1e-5},
        )
        if result.nit >= MAX_STEPS:
            warn(f"A descent of the tuning did not converge in {MAX_STEPS} steps.")
