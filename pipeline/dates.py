"""Lengths of months, and dates as decimal years."""

import calendar
import math
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Ints


def month_lengths(year: int) -> Ints:
    return np.array([31, 28 + calendar.isleap(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


# The same in every year, so that two pyramids of 15 April are a whole number of years apart.
MONTH_STARTS: Final = np.append(0, np.cumsum(month_lengths(2001))) / 365


def decimal_date(year: int, month: int, day: int) -> float:
    """A pyramid is taken at the start of its day, except that 31 December closes the year."""
    return float(year + 1 if (month, day) == (12, 31) else year + MONTH_STARTS[month - 1] + (day - 1) / 365)


def whole_and_fraction(years: float) -> tuple[int, float]:
    whole = math.floor(years + 1e-9)
    return whole, max(round(years - whole, 9), 0.0)
