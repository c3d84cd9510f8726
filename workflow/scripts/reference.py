import job

from altgda.audit.reference import Reference
from altgda.workflow import locks

with job.running(snakemake):
    locks.claim_reference()
    Reference.of(snakemake.params.run).renew([*snakemake.input], snakemake.params.part)
