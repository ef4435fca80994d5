"""Rates of births, first marriages and divorces."""
