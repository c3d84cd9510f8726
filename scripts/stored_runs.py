"""Runs on users' games, to and from their files."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from altgda.dynamics.runs import Run
from altgda.errors import InputError
from altgda.formats import results


def write(file: str, run: Run) -> None:
    fields = {key: value for key, value in asdict(run).items() if key != "parameters"}
    results.write(file, **{key: np.asarray(value).tolist() for key, value in fields.items()})


def leave_out(file: str) -> None:
    """In place of a default method that is not defined on the game's sets."""
    results.write(file)


def read(files: Iterable[str]) -> dict[str, Run]:
    def restored(value: Any) -> Any:
        return np.array(value) if isinstance(value, list) else value

    if not (stored := [run for run in map(results.read, files) if run]):
        raise InputError("config, comparison.methods: none is defined on this game. Add one.")
    return {run["method"]: Run(**{k: restored(v) for k, v in run.items()}) for run in stored}
