"""Summary indicators from rates and life tables."""
