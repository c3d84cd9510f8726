from dataclasses import asdict

import job

from altgda.formats import results
from altgda.paper.claims import ours, theory

options = job.params.options
claims = theory.check(**options) + ours.check(**options)
results.write(job.outputs[0], claims=[asdict(row) for row in claims])
