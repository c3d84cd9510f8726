"""Read the tables and settings of a build or of the reference, and refuse any that are unsound."""

import json
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from altgda.errors import InputError
from altgda.formats.results import upgraded

RUN = ["distribution", "size", "method", "stepsize"]
_SETTINGS = {
    "solver": "",
    "worst_case": "methods measure horizons prove search",
    "experiments": "methods measure distributions sizes seed starts iterations stepsize stepsizes",
}


def settings(folder: Path) -> dict[str, Any]:
    file = folder / "config.json"
    try:
        found = upgraded(json.loads(file.read_bytes()))
        if all(set(keys.split()) <= set(found[section]) for section, keys in _SETTINGS.items()):
            return found
    except (OSError, ValueError, TypeError, KeyError):
        pass
    raise InputError(f"{file}: missing, or not the settings of a build")


def worst_cases(file: Path, horizons: list[int]) -> pd.DataFrame:
    table = _table(file, ["T"], numbers=["T", "stepsize", "value", "lower", "upper"])
    if odd := sorted(set(table["T"]) ^ set(horizons)):
        fault = "is missing" if odd[0] in horizons else "is not among its horizons"
        raise InputError(f"{file}: row T={odd[0]} {fault}")
    return table.set_index("T")


def gaps(folder: Path, runs: dict[str, Any]) -> pd.DataFrame:
    file = folder / "experiments.csv"
    table = _table(file, RUN, numbers=["mean_gap", "std_gap"])
    games = product(runs["distributions"], runs["sizes"])
    rows = table.groupby(["distribution", "size"]).size()
    if set(rows.index) != set(games) or rows.nunique() > 1:
        raise InputError(f"{file}: it does not have the same runs for each game of its settings")
    return table


def verdicts(folder: Path) -> pd.DataFrame:
    return _table(folder / "claims.csv", ["claim"], texts=["verdict", "section"]).set_index("claim")


def _table(file: Path, key: list[str], **columns: list[str]) -> pd.DataFrame:
    try:
        table = pd.read_csv(file, dtype={"stepsize": float, "floor": float})
        repeated = table.duplicated(key).any()
        finite = np.isfinite(table[columns.get("numbers", [])].to_numpy(float)).all()
        whole = finite and table[columns.get("texts", [])].notna().to_numpy().all()
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{file}: unreadable ({error})") from None
    if table.empty or repeated or not whole:
        fault = "it has no rows" if table.empty else "a row is repeated" if repeated else ""
        raise InputError(f"{file}: {fault or 'an entry is missing'}")
    return table
