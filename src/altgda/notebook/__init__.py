"""`table`, `plot` and the names of `altgda.paper`. Nothing else in the package imports these."""
