"""Period life tables."""
