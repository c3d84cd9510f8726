import job
import proofs

from altgda.model.naming import as_method
from altgda.pep.bounds import best_schedule

method = as_method(job.wildcards.method)
bound = best_schedule(
    method,
    iterations=int(job.wildcards.T),
    per_player=job.wildcards.kind == "players",
    solver=job.params.solver,
)
proofs.write(method, bound)
