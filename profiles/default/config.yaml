cores: all
scheduler: greedy
quiet: [host, reason]
rerun-incomplete: true
# workflow/lib/build.py says what is out of date, and tells Snakemake through this one trigger.
rerun-triggers: [mtime]
# A rule's `run` only hands its job to a worker, which needs no second Snakemake.
force-use-threads: true
# Snakemake's own lock outlives a killed build. workflow/lib/locks.py takes one that does not.
nolock: true
# All but source-cache, which would need a home folder that can be written to.
shared-fs-usage:
  [persistence, input-output, sources, storage-local-copies, software-deployment, software-deployment-cache]
