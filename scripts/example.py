import job

from altgda.formats import results
from altgda.paper.example import example_run
from altgda.paper.instances import EXAMPLES

A, x0, y0 = EXAMPLES[job.wildcards.example]()
results.write(job.outputs[0], **example_run(A, x0, y0, job.params.stepsize, job.params.iterations))
