import job
import entries
import proofs
from journal import Journal

from altgda.pep.bounds import optimise
from altgda.pep.problem import pose
from altgda.pep.search import Plan

with job.running(snakemake):
    options, T = snakemake.params.options, int(snakemake.wildcards.T)
    problem = pose(entries.method(options["method"], []), T, options["measure"], options["solver"])
    journal = Journal(snakemake)
    plan = Plan(**options["plan"])
    bound, samples = optimise(problem, plan, options["prove"], journal.solved, journal.keep)
    proofs.write(snakemake, problem.method, bound, samples)
    journal.file.unlink(missing_ok=True)
