"""Performance estimation: the worst case of a method, as a semidefinite program."""
