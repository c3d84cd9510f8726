"""The sets and matrices as machine code, for generators that are compiled and those that are not."""
