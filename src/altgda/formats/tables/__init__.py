"""Tables as people keep them. `steps.py` has the way from cells to a game."""
