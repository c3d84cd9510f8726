import fcntl
from pathlib import Path

import job

from altgda.audit import reference

# Both parts may be saved at once, and they share a list of digests.
with Path(".snakemake/reference.lock").open("a") as lock:
    fcntl.flock(lock, fcntl.LOCK_EX)
    reference.renew(job.input.files, job.params.part)
