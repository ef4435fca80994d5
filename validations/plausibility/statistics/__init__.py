"""Expected counts, their variability, and tests of misreporting hypotheses."""
