altgda: # any keys of the paper's config
  run: mine
  worst_case: {horizons: 5..6}
