"""Figures and tables. These modules draw results and compute none."""
