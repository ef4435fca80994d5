"""Rates of births, first marriages and divorces from arrays of counts (docs/methods.md)."""

from lexisdb.methods._rates import (
    EventRates,
    age_specific_rates,
    duration_specific_rates,
    first_event_probabilities,
    smoothed_rates,
)

__all__ = ["EventRates", "age_specific_rates", "duration_specific_rates", "first_event_probabilities", "smoothed_rates"]
