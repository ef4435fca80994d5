"""Graduation: counts in age groups, split into single ages.

Each method takes `counts` (group,), finite and not negative, and whole `limits` (group + 1,) that start at 0: group k
holds the ages limits[k] <= age < limits[k + 1]. It returns counts (age,) that are not negative and keep each
group's sum. The arguments are checked in lexisdb.methods.corrections, not here.
"""
