"""The error that the corrections add to each figure.

Each correction's error is a set of independent patterns by age, each one standard error in size. The figures are
computed again with each pattern added, and the squares of their changes are summed.
"""
