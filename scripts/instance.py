import job

from altgda.formats import results
from altgda.paper.instances import random_game, random_starts

n, m = map(int, job.wildcards.size.split("x"))
x0, y0 = random_starts(n, m, job.params.starts)
A = random_game(job.wildcards.distribution, n, m, job.params.seed)
results.write(job.outputs[0], A=A, x0=x0, y0=y0)
