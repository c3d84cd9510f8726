# snakemake --profile profiles/slurm. docs/cluster.md says what to change for your cluster.
executor: slurm
jobs: 100
latency-wait: 30
retries: 1 # an SDP's second attempt gets twice the memory and time
slurm-status-command: squeue # works without accounting; sacct is better where that is on
group-components:
  small: 24
# A group has one turn to share, so its jobs run in a row on one CPU, whatever `cores` says.
resources:
  turns: 1
set-resource-scopes:
  turns: local
default-resources:
  turns: 1
  mem_mb: 1500
  runtime: 10
  # slurm_partition: ...
  # slurm_account: ...
