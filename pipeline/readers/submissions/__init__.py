"""The project's own layout."""
