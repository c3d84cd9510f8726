"""The sets and matrices as machine code, which compiled and plain generators share."""
