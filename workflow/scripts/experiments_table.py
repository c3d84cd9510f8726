import math
from pathlib import Path
from typing import Any

import job
import frames
import numpy as np
import pandas as pd

from altgda.formats import results
from altgda.model.game import Game
from altgda.model.measures import AVERAGE
from altgda.model.methods import ALTGDA
from altgda.report.names import as_cell
from altgda.theory import rates


def guarantee(run: dict[str, Any], matrices: np.ndarray) -> float:
    """The mean of AltGDA's bounds on the seeds' games, which bounds its mean gap."""
    stepsizes = run.get("stepsizes", [run["stepsize"]] * len(matrices))
    T = int(run["iteration"][-1])
    pairs = zip(matrices, stepsizes, strict=True)
    return float(np.mean([rates.bound(rates.sizes_of(Game(A)), eta, T) for A, eta in pairs]))


with job.running(snakemake):
    measures, rows = snakemake.params.measures, []
    games = {Path(file).stem: results.read(file)["A"] for file in snakemake.input.games}
    for run in map(results.read, snakemake.input.runs):
        name, bound = str(run["method"]), math.inf
        if (name, measures[name]) == (ALTGDA.name, AVERAGE.name):
            bound = guarantee(run, np.array(games["{distribution}_{size}".format(**run)], ndmin=3))
        row = {key: run[key] for key in ("distribution", "size", "method", "stepsize")}
        row |= {key: run[key][-1] for key in ("mean_gap", "std_gap")}
        row |= {"method": as_cell(name), "covered": math.isfinite(bound)}
        row |= {"guarantee": bound if math.isfinite(bound) else None}
        # The other columns appear only where the methods differ in them.
        row |= {"measure": measures[name]} if len({*measures.values()}) > 1 else {}
        rows.append(row | {k: run[k] for k in ("stepsize_rule", "stepsize_origin") if k in run})
    frames.write_csv(snakemake.output[0], pd.DataFrame(rows))
