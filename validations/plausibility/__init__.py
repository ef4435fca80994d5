"""Checks on figures that are consistent and may still be wrong.

suite.py is the Great Expectations suite, and options.py has its limits. checks/ has one file for each check, and
order_of_checks.py says which tables each one applies to.
"""
