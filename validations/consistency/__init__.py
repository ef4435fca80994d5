"""Checks that a table must pass to be accepted."""
