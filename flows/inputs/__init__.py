"""Finding the files to load."""
