"""The checks of the computed figures against what is possible. They need no other year, so they suit a first load."""
