"""The definitions of the offices, which their downloads often leave out: one file for each."""
