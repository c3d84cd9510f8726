"""The check of a build: its rows against their proofs, and its numbers against the reference."""
