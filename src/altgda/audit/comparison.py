"""Compare a build's numbers with their proofs, with the reference results and with the paper."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from altgda.audit import tables
from altgda.audit.proofs import VALUE, unproven
from altgda.audit.tables import RUN
from altgda.errors import InputError
from altgda.model.measures import AVERAGE
from altgda.model.method import Method
from altgda.model.methods import ALTGDA, SIMGDA

# docs/rebuilding.md gives the reason for each tolerance.
STEPSIZE, ABOVE_PRINTED = 3e-3, 5.5e-4
STABLE, CHAOTIC, STALLED = 1e-4, 0.1, 20

MUST_AGREE = {"experiments": ["seed", "starts", "iterations", "measure"], "worst_case": ["measure"]}


class Audit:
    """`methods` are those of the worst-case tables, by the names of their files."""

    def __init__(
        self, data: Path, methods: Mapping[str, Method], *, reference: Path, published: Path
    ) -> None:
        self.data, self.reference, self.published = data, reference, published
        self.faults: list[str] = []
        self.counts: Counter[str] = Counter()
        try:
            self.ours, self.theirs = tables.settings(data), tables.settings(reference)
            self._require_the_same_question()
            for name, method in methods.items():
                self._table(f"{name}.csv", method)
            self._gaps()
            self._verdicts()
        except InputError as error:
            self.faults.append(str(error))
        if not (self.faults or self.counts["known rows"] or self.counts["gaps"]):
            self.faults.append(f"no row and no run of it is in {reference}, so none was compared")

    @property
    def summary(self) -> str:
        n = self.counts
        return (
            f"{n['rows']} table rows and their certificates, {n['floors']} floors. "
            f"The reference agrees on {n['known rows']} rows, {n['gaps']} final gaps and "
            f"{n['verdicts']} verdicts."
        )

    def _require_the_same_question(self) -> None:
        changed = ", ".join(
            f"{section}.{key}"
            for section, keys in MUST_AGREE.items()
            for key in keys
            if self.ours[section][key] != self.theirs[section][key]
        )
        if changed:
            why = "it is a preview, and " if self.ours.get("preview") else ""
            raise InputError(
                f"{why}the reference has other values of {changed}, so the two cannot be compared"
            )

    def _table(self, name: str, method: Method) -> None:
        file, known = (folder / "worst_case" / name for folder in (self.data, self.reference))
        asked = self.ours["worst_case"]
        table = tables.worst_cases(file, asked["horizons"])
        faults = [*unproven(file, method, self.ours, every_floor=self.data != self.reference)]
        self.counts["rows"] += len(table)
        self.counts["floors"] += _floors(table).count()
        if known.exists() or file.stem in self.theirs["worst_case"]["methods"]:
            was = tables.worst_cases(known, self.theirs["worst_case"]["horizons"])
            faults += [*_drifted_rows(table, was), *_low_floors(table, was, asked)]
            self.counts["known rows"] += len(table.index.intersection(was.index))
        if file.stem in (ALTGDA.name, SIMGDA.name) and asked["measure"] == AVERAGE.name:
            printed = tables.printed(self.published / name)
            faults += _above_printed(table, printed.set_index("T"))
        self._note(file, faults)

    def _gaps(self) -> None:
        runs = self.ours["experiments"]
        gaps = tables.gaps(self.data, runs)
        known = tables.gaps(self.reference, self.theirs["experiments"])
        self._note(self.data / "experiments.csv", _drifted_gaps(gaps, known, runs))
        self.counts["gaps"] += len(gaps.merge(known, on=RUN))

    def _verdicts(self) -> None:
        claims, known = tables.verdicts(self.data), tables.verdicts(self.reference)
        # On other cases a verdict may rightly differ.
        same = [key for key in self.ours if self.ours[key] == self.theirs.get(key)]
        now, was = (table[table["section"].isin(same)]["verdict"] for table in (claims, known))
        self._note(self.data / "claims.csv", _changed_verdicts(now, was))
        self.counts["verdicts"] += len(was)

    def _note(self, file: Path, faults: Iterable[str]) -> None:
        self.faults += [f"{file}: {fault}" for fault in faults]


def _changed_verdicts(verdicts: pd.Series, known: pd.Series) -> Iterator[str]:
    for claim, was in known.items():
        if (now := verdicts.get(claim, "missing")) != was:
            yield f"{claim} is now `{now}`, but was `{was}`"


def _floors(table: pd.DataFrame) -> pd.Series:
    return table.get("floor", pd.Series(math.nan, table.index))


def _low_floors(table: pd.DataFrame, known: pd.DataFrame, asked: dict[str, Any]) -> Iterator[str]:
    """Each must be as close as was asked, unless that of the reference is no closer."""
    if "floor" not in known or not asked["prove"] or asked["search"] == "paper":
        return
    for T in table.index.intersection(known.index):
        least = min((1 - asked["prove"]) * table.at[T, "upper"], known.at[T, "floor"] - VALUE)
        if not (floor := _floors(table)[T]) >= least:
            yield f"T={T} has floor {floor}, but needs at least {least:.6f}"


def _drifted_rows(table: pd.DataFrame, known: pd.DataFrame) -> Iterator[str]:
    for T in table.index.intersection(known.index):
        for column, tolerance in ("stepsize", STEPSIZE), ("value", VALUE):
            now, was = table.at[T, column], known.at[T, column]
            if not abs(now - was) <= tolerance:
                yield f"T={T} has {column} {now}, but the reference has {was} (± {tolerance:g})"


def _above_printed(table: pd.DataFrame, printed: pd.DataFrame) -> Iterator[str]:
    for T in table.index.intersection(printed.index):
        if not (now := table.at[T, "value"]) <= printed.at[T, "value"] + ABOVE_PRINTED:
            yield f"T={T} has value {now}, above the paper's {printed.at[T, 'value']}"


def _drifted_gaps(gaps: pd.DataFrame, known: pd.DataFrame, runs: dict[str, Any]) -> Iterator[str]:
    asked = _asked_for(known, runs, methods=[*runs["methods"], *gaps["method"]])
    for row in asked.merge(gaps, "left", RUN, suffixes=("_was", "")).to_dict("records"):
        scale = abs(row["mean_gap_was"])
        # A converging run has η·T·gap near 1. One that stalls amplifies rounding errors.
        converges = row["stepsize"] * runs["iterations"] * scale < STALLED
        stable = row["method"] == ALTGDA.name and converges
        tolerance = (STABLE if stable else CHAOTIC) * scale
        run = " ".join(str(row[key]) for key in RUN)
        for column in "mean_gap", "std_gap":
            now, was = row[column], row[f"{column}_was"]
            if not abs(now - was) <= tolerance:
                yield (
                    f"{run} has {column} {now:.6g}, "
                    f"but the reference has {was:.6g} (± {tolerance:.2g})"
                )


def _asked_for(known: pd.DataFrame, runs: dict[str, Any], methods: list[str]) -> pd.DataFrame:
    """Those of the reference's runs that a build with these settings makes too."""
    on_its_games = known["size"].isin(runs["sizes"])
    on_its_games &= known["distribution"].isin(runs["distributions"])
    swept = (known["method"] == runs["methods"][0]) & known["stepsize"].isin(runs["stepsizes"])
    at_common_stepsize = known["stepsize"].isna() | (known["stepsize"] == runs["stepsize"])
    compared = known["method"].isin(methods) & at_common_stepsize
    return known[on_its_games & (swept | compared)]
