"""Simulated marriages, day by day: a steady level, a summer season, and most of them on Saturdays."""

import numpy as np
import pandas as pd

WEEK = np.array([0.15, 0.1, 0.1, 0.2, 1.2, 5.0, 0.25])


def daily_weddings(years, a_day=400, seed=0):
    days = pd.date_range(f"{years[0]}-01-01", f"{years[-1]}-12-31")
    season = 1 + 0.6 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 200) / 365.25)
    return pd.Series(np.random.default_rng(seed).poisson(a_day * season * WEEK[days.day_of_week]), days, float)


def by_month(daily):
    """(year, 12)."""
    return daily.resample("MS").sum().to_numpy().reshape(-1, 12).copy()


def saturday_spike(values, daily):
    """How much higher the months with five Saturdays are than those with four, as a fraction."""
    five = by_month(pd.Series(daily.index.day_of_week == 5, daily.index, float)) == 5
    return values[five].mean() / values[~five].mean() - 1
