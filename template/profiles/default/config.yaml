# Snakemake's options in this folder. Those on the command line, such as --cores 2, come first.
cores: all
scheduler: greedy
quiet: [host, reason]
rerun-incomplete: true
max-checksum-file-size: 10GB
nolock: true # the Snakefile takes a lock that ends with its process
