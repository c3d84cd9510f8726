"""Matrix games: instances, files and equilibria."""
