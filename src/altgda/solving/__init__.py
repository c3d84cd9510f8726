"""Solving a user's game, and reporting how the dynamics fare on it."""
