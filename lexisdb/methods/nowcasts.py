"""Monthly adjustment, and indicators from totals, on plain arrays (docs/nowcasts.md)."""

from lexisdb.methods._nowcasts import (
    Nowcast,
    adjust_months,
    complete_year,
    monthly_generation_size,
    monthly_trend,
    nowcast_intensity,
    nowcast_life_expectancy,
    scaled_life_expectancy,
    weekday_weights,
)

__all__ = [
    "Nowcast",
    "adjust_months",
    "complete_year",
    "monthly_generation_size",
    "monthly_trend",
    "nowcast_intensity",
    "nowcast_life_expectancy",
    "scaled_life_expectancy",
    "weekday_weights",
]
