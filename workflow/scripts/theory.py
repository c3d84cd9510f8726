from dataclasses import asdict

import job

from altgda.formats import results
from altgda.paper.claims import ours, theory

with job.running(snakemake):
    options = snakemake.params.options
    claims = theory.check(**options) + ours.check(**options)
    results.write(snakemake.output[0], claims=[asdict(row) for row in claims])
