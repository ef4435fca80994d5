"""Corrections that make the parts add up to their total."""
