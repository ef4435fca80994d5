"""Groups of countries."""
