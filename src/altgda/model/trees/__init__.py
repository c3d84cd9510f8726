"""Game trees in sequence form."""
