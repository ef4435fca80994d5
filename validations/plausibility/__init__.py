"""Checks on figures that add up and may still be wrong."""
