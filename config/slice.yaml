# A part of the paper at full size, for `snakemake check` in CI. These keys replace those of
# config.yaml. At T = 12 and 27 two basins of the stepsize compete.

run: slice

worst_case:
  horizons: [5, 12, 27, 40]

experiments:
  sizes: [10x20]
