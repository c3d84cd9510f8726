import job

from altgda.dynamics.options import as_recorded
from altgda.dynamics.runs import run

job.start(snakemake)
game, names, params = job.read(snakemake.input[0]), snakemake.wildcards, snakemake.params
result = run(
    game["A"],
    names.method,
    stepsize=float(names.stepsize),
    iterations=params.iterations,
    x0=game["x0"],
    y0=game["y0"],
    record=params.record,
    threads=snakemake.threads,
    progress=lambda done: job.log.info("%.0f%%", 100 * done),
)
job.write(
    snakemake.output[0],
    distribution=names.distribution,
    size=names.size,
    method=names.method,
    stepsize=result.stepsize,
    iteration=result.iterations,
    mean_gap=result.gaps.mean(axis=0),
    std_gap=result.gaps.std(axis=0),
    log_spaced=result.iterations.searchsorted(as_recorded("log", params.iterations)),
)
