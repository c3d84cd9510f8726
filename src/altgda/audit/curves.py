"""How far a run's gaps may be from the reference's. Another processor rounds them differently.

A run that converges forgets its rounding errors. One that stalls amplifies them, and so do SimGDA
and regret matching. docs/rebuilding.md has the measurements behind each tolerance.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from altgda.model.arrays import Array
from altgda.model.methods import SIMGDA

STALLED = 20  # a converging run has η·T·gap near 1
EARLY = 20  # steps, in which no run has yet amplified its errors by much
AT_FIRST, CONVERGING, TUNED, STALLING, REGRET_MATCHING = 1e-7, 1e-4, 1e-2, 0.1, 2.0
GAPS = ["gap", "mean_gap", "std_gap"]  # a table has the first, or the other two
CONSTANTS = ["stepsize", "products", "covered", "guarantee", "bound"]  # no run decides these
NOISE = 1e-11  # of a run's largest gap: what is left of a gap of 0


class Sensitivity(NamedTuple):
    """What decides a run's tolerances."""

    method: str
    stepsize: float  # nan if the method takes none
    is_tuned: bool = False  # its parameters come from a search, which rounding can move
    is_averaged: bool = True

    def tolerances(self, t: Array, gaps: Array) -> Array:
        """The relative tolerance of each of the reference's gaps, or ∞ where there is none."""
        tolerance = np.full(len(t), math.inf)
        if self.stepsize * t[-1] * abs(gaps[-1]) < STALLED and self.method != SIMGDA.name:
            tolerance[:] = CONVERGING
        elif self.is_averaged:
            tolerance[-1] = REGRET_MATCHING if math.isnan(self.stepsize) else STALLING
        tolerance[t <= EARLY] = AT_FIRST
        return np.maximum(tolerance, TUNED * self.is_tuned)


class Agreement(NamedTuple):
    faults: list[str]
    is_whole: bool  # every number was compared


def agreement(sensitivity: Sensitivity, now: pd.DataFrame, was: pd.DataFrame) -> Agreement:
    """Both have a row for each recorded iteration."""
    shared = now.index.intersection(was.index)
    if shared.empty:
        return Agreement([], False)
    is_whole, now, was = len(shared) == len(now), now.loc[shared], was.loc[shared]
    columns = [column for column in GAPS if column in was]
    gaps = abs(was[columns[0]].to_numpy())
    tolerance = sensitivity.tolerances(shared.to_numpy(), gaps)
    is_free = np.isinf(tolerance)
    allowed = np.where(is_free, CONVERGING, tolerance) * gaps + NOISE * gaps.max()
    is_off = ~(now[columns] - was[columns]).abs().le(allowed, axis=0)
    faults = [
        f"has {column} {now[column].iloc[k]:.9g} at step {shared[k]}, "
        f"but the reference has {was[column].iloc[k]:.9g} (± {allowed[k]:.2g})"
        for column in columns
        for k in np.flatnonzero(is_off[column] & ~is_free)[-1:]
    ]
    faults += _changed_constants(now, was)
    return Agreement(faults, is_whole and not is_off.to_numpy().any())


def _changed_constants(now: pd.DataFrame, was: pd.DataFrame) -> Iterator[str]:
    for column in now.columns.intersection(was.columns).intersection(CONSTANTS):
        ours, theirs = now[column].to_numpy(float), was[column].to_numpy(float)
        is_same = np.isclose(ours, theirs, rtol=AT_FIRST, atol=0, equal_nan=True)
        for k in np.flatnonzero(~is_same)[-1:]:
            yield f"has {column} {ours[k]:.9g}, but the reference has {theirs[k]:.9g}"
