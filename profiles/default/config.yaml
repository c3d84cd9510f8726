cores: all
scheduler: greedy
quiet: [host, reason]
rerun-incomplete: true
# Snakemake's own lock outlives a killed build. workflow/lib/locks.py takes one that does not.
nolock: true
