"""Monthly indicators, and annual indicators estimated from totals."""

from lexisdb.methods.nowcasts._annual_indicators import (
    Nowcast,
    nowcast_intensity,
    nowcast_life_expectancy,
    scaled_life_expectancy,
)
from lexisdb.methods.nowcasts._monthly_indicators import (
    adjust_months,
    monthly_generation_size,
    monthly_intensity,
    monthly_life_expectancy,
    monthly_trend,
    weekday_weights,
)
from lexisdb.methods.nowcasts._year_completion import complete_year

__all__ = [
    "Nowcast",
    "adjust_months",
    "complete_year",
    "monthly_generation_size",
    "monthly_intensity",
    "monthly_life_expectancy",
    "monthly_trend",
    "nowcast_intensity",
    "nowcast_life_expectancy",
    "scaled_life_expectancy",
    "weekday_weights",
]
