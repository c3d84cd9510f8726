import job
import proofs

from altgda.pep.bounds import best_schedule

job.start(snakemake)
bound = best_schedule(
    snakemake.wildcards.method,
    iterations=int(snakemake.wildcards.T),
    per_player=snakemake.wildcards.kind == "players",
    solver=snakemake.params.solver,
)
proofs.write(snakemake, bound, samples=[])
