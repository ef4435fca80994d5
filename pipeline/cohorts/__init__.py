"""Rates and life tables by year of birth or of marriage."""
