"""A fitted curve of old-age mortality, and the ages and bounds that both models share."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints

LAST_AGE = 130  # the hazard is constant from here on. By judgement: too few survive to affect any figure
FIRST_FITTED_AGE = 80  # as in the HMD's life tables
DECADES_FROM_90 = (np.arange(LAST_AGE + 1) + 0.5 - 90) / 10  # the regressor: the middle of each age, centred
# By judgement. A weak quadratic penalty on the slope's distance from its prior matters only with very few deaths.
SLOPE_PENALTY = 2.0
SLOPE_RANGE = (0.05, 3.0)  # per decade of age: the curve must rise, but not in a step


class OldAgeCurve(NamedTuple):
    """(year, age), from the age `first` on: a weighted linear regression on age of a transform of the hazard.

    `weight` and `gain` describe that regression for the standard error of life expectancy.
    """

    first: int
    hazard: Floats  # to LAST_AGE; NaN for a year without enough deaths
    start: Ints  # (year,): the age from which it replaces the observed hazards
    weight: Floats  # to 99: each age's weight in that regression
    gain: Floats  # to LAST_AGE: the derivative of the hazard with respect to its transform
