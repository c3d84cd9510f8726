"""Search one method's stepsize at one horizon. A journal lets an interrupted search resume."""

import contextlib
from pathlib import Path

import job
import proofs

from altgda.errors import InputError
from altgda.pep import search
from altgda.pep.bounds import RANGE, bound
from altgda.pep.problem import pose

job.start(snakemake)
options = snakemake.params.options
problem = pose(options["method"], int(snakemake.wildcards.T), options["measure"], options["solver"])

# Snakemake deletes a job's outputs and log before it starts, so the journal is neither.
journal = Path(snakemake.output.result).with_suffix(".journal.json")
key = [snakemake.params.code, options, [Path(file).read_bytes().hex() for file in snakemake.input]]
solved = []
with contextlib.suppress(FileNotFoundError, InputError):
    if (saved := job.read(journal))["key"] == key:
        solved = [search.Sample(*sample) for sample in saved["samples"]]
        job.log.info("resuming from %d points", len(solved))


def keep(sample: search.Sample) -> None:
    solved.append(sample)
    job.write(journal, key=key, samples=solved)
    job.log.info("solved %s", sample)


landscape = search.Landscape(problem, solved, keep)
grid = *(options["range"] or RANGE), options["points"], options["precision"]
if options["search"] == "paper":
    best = search.zoom(landscape, *grid)
else:
    best = search.refine_basins(landscape, *grid, widen=options["widen"])
if best.stepsize in (search.LEAST, search.MOST):
    job.warn(
        f"{snakemake.output.result}: the best stepsize is {best.stepsize:g}, the last allowed."
    )
proofs.write(snakemake, bound(problem, best.stepsize), samples=sorted(landscape.samples))
journal.unlink(missing_ok=True)
