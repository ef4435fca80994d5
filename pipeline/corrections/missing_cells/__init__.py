"""Cells that are hidden or absent. Neither is taken for zero unless zero is believable."""
