# SimGDA, for ten times the paper's steps, on the games where its gap is still falling at 10⁶:
#     snakemake data/simgda_stall/claims.md --configfile examples/simgda_stall.yaml
# The row simgda-stalls of that ledger has the slopes between 10⁶ and 10⁷ steps.
run: simgda_stall

experiments:
  methods: [simgda]
  distributions: [uniform, binary]
  starts: 2
  iterations: 1e7
  stepsizes: [0.01]

# The ledger needs these sections too, so they are kept small.
worst_case: {methods: [simgda], horizons: 5}
claims: {games: 1}
