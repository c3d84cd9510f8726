"""Our solver for the one-block SDP: a primal-dual interior-point method on a working set."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from threadpoolctl import ThreadpoolController

from altgda.errors import SolverError
from altgda.model.arguments import Progress
from altgda.model.arrays import Array
from altgda.pep.sdp import SDP, Optimum
from altgda.pep.solver.newton import Iterate, step
from altgda.pep.solver.starts import Near, cold, warm
from altgda.pep.solver.working_set import WorkingSet

# A certificate may be 1e-6 wide. We aim at half of that, unless float64 cannot get so far.
TOLERANCE, LAST_RESORT = 5e-7, 9.5e-7
MAX_STEPS = 200
FARTHEST = 0.15  # in log η: from further off, a cold start is quicker
_BLAS = ThreadpoolController()


# On one thread the result does not depend on the number of cores, and the many small products
# do not pay for waking a pool.
@_BLAS.wrap(limits=1, user_api="blas")
def solve(sdp: SDP, progress: Progress = None, near: Near | None = None) -> Optimum:
    """A strictly feasible G, and multipliers that bound the optimum within the tolerance of it.

    A solution `near` to it about halves the steps. The test for stopping is the same.
    """
    if near and near.distance < FARTHEST and len(near.multipliers) == len(sdp.b):
        with suppress(SolverError):
            return _solve(sdp, warm(sdp, near), TOLERANCE, progress)
    with suppress(SolverError):
        return _solve(sdp, cold(sdp), TOLERANCE, progress)
    return _solve(sdp, cold(sdp), LAST_RESORT, progress)


@_BLAS.wrap(limits=1, user_api="blas")
def exceed(sdp: SDP, target: float) -> Optimum | None:
    """The first strictly feasible G on the way that is worth more than the target, if any is."""
    with suppress(SolverError):
        for at, value, slacks in _path(sdp, cold(sdp), TOLERANCE):
            if value > target and slacks.min() > 0:
                return Optimum(value, at.points, at.lam)
            if sdp.b @ at.lam < target and _upper_bound(sdp, at) < target:
                break
    return None


def _solve(sdp: SDP, start: Iterate, tolerance: float, progress: Progress) -> Optimum:
    path = _path(sdp, start, tolerance)
    while True:
        at, value, slacks = next(path)
        is_candidate = at.gap < tolerance and slacks.min() > 0
        if is_candidate and _upper_bound(sdp, at) - value < tolerance:
            return Optimum(value, at.points, at.lam)
        if progress:
            progress(float(np.clip(np.log(at.gap) / np.log(tolerance), 0, 1)))


def _path(sdp: SDP, at: Iterate, tolerance: float) -> Iterator[tuple[Iterate, float, Array]]:
    """Each iterate, with its objective and its slacks. It ends only in an error."""
    working_set = WorkingSet(sdp)
    reason = f"it took more than {MAX_STEPS} steps"
    try:
        for _ in range(MAX_STEPS):
            points = at.points
            value, slacks = float(np.vdot(sdp.C @ points, points)), sdp.slacks(points)
            yield at, value, slacks
            with np.errstate(divide="raise", over="raise", invalid="raise"):
                working_set.revise(at, slacks, value)
                at = step(sdp, at, least_gap=0.7 * tolerance)
    except (np.linalg.LinAlgError, FloatingPointError):
        reason = "it ran out of floating-point precision"
    left = f"the gap was still {at.gap:.1e}" if at.gap >= tolerance else "no point was feasible"
    raise SolverError(
        f"The interior-point method did not converge to {tolerance:g}: {reason}, while {left}. "
        "Extreme stepsizes, or projections of nearly the same point, leave the SDP almost no "
        "interior."
    )


def _upper_bound(sdp: SDP, at: Iterate) -> float:
    """⟨b, λ⟩, plus what the negative part of the dual matrix can cost when |G_ij| ≤ 1."""
    eigenvalues, Q = np.linalg.eigh(sdp.dual_matrix(at.lam))
    negative_part = Q * np.minimum(eigenvalues, 0) @ Q.T
    return float(sdp.b @ at.lam + np.abs(negative_part).sum())
