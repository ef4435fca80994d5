"""Graduation: counts in age groups, split into single ages."""
