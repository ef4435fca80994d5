"""lexisdb: an international demographic database."""
