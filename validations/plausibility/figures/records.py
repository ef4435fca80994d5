"""The best mortality of each period. The values are rounded, and linear between the years given."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints

# The highest national life expectancy. Until 2000 it follows Oeppen and Vaupel (2002), "Broken limits to life
# expectancy", Science 296, 1029-1031; then the Human Mortality Database. Later years gain 0.2 a year.
_YEARS: Final = (1800, 1850, 1900, 1925, 1950, 1975, 2000, 2020, 2200)
_LIFE_EXPECTANCY: Final = {
    "F": (47, 52, 60, 66, 73.5, 79, 84.6, 88, 124),
    "M": (44, 48, 57, 64, 70.5, 72.5, 78, 82.7, 118.7),
}
# The lowest infant mortality of a large population, per 1,000, in the Human Mortality Database; halved by 2070.
_INFANT_YEARS: Final = (1850, 1900, 1925, 1950, 1975, 2000, 2020, 2070)
_INFANT_MORTALITY: Final = (90, 70, 38, 20, 8.5, 3, 1.6, 0.8)


def record_life_expectancy(years: Ints, sex: str) -> Floats:
    sexes = "FM" if sex == "T" else sex
    return np.asarray(np.mean([np.interp(years, _YEARS, _LIFE_EXPECTANCY[one]) for one in sexes], axis=0))


def record_infant_mortality(years: Ints) -> Floats:
    """Per 1,000 births."""
    return np.asarray(np.exp(np.interp(years, _INFANT_YEARS, np.log(_INFANT_MORTALITY))))
