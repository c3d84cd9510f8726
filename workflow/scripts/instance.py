import job

from altgda.formats import results
from altgda.theory.instances import random_game, random_starts

with job.running(snakemake):
    n, m = map(int, snakemake.wildcards.size.split("x"))
    x0, y0 = random_starts(n, m, snakemake.params.starts)
    drawn = [random_game(snakemake.wildcards.distribution, n, m, k) for k in snakemake.params.seeds]
    results.write(snakemake.output[0], A=drawn if len(drawn) > 1 else drawn[0], x0=x0, y0=y0)
