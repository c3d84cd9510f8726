run: stored
worst_case: {methods: [altgda], horizons: [2]}
