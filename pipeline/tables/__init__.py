"""Rates and life tables from corrected counts."""
