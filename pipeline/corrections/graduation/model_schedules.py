"""Standard schedules of rates by age or duration, and the stationary population of the standard death rates.

The methods use them only as a first age pattern, which they then fit to the observed counts. The parameters are
set by judgement, to resemble a country of low mortality and late fertility. They come from no published table.
"""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN

_MID_AGES: Final = np.arange(LIFESPAN) + 0.5
# The share of infant deaths in the lower triangle, until the life table estimates it. By judgement: most infant
# deaths occur in the first weeks of life.
INFANT_LOWER_SHARE: Final = 0.85
_INFANT_DEATH_RATE: Final = 0.008
_MIN_RATE: Final = 1e-9  # of a curve's peak; above zero, so that events at any age can be distributed


def _standard_death_rates() -> Floats:
    """Childhood, background, young adult and old-age mortality, added up. The last is a logistic curve."""
    childhood = 1.2e-3 * _MID_AGES**-1.3
    background = 5e-5
    young_adult = 4e-4 / (1 + np.exp(-(_MID_AGES - 17) / 1.3))
    gompertz = 1.2e-5 * np.exp(0.108 * _MID_AGES)
    rates = childhood + background + young_adult + gompertz / (1 + gompertz)
    rates[0] = _INFANT_DEATH_RATE
    return np.asarray(rates)


def _gamma_curve(start: float, power: float, scale: float) -> Floats:
    """z^power exp(-z) for z = (age - start) / scale, with a peak of 1 at the age start + power * scale."""
    z = np.maximum(_MID_AGES - start, 0) / scale
    curve = z**power * np.exp(-z)
    return np.asarray(curve / curve.max() + _MIN_RATE * np.exp(-np.abs(_MID_AGES - start) / 2))


def _decline(curve: Floats, midpoint: float, scale: float) -> Floats:
    """`curve` times a logistic function that falls from 1 to 0, and is 1/2 at the age `midpoint`."""
    return np.asarray(curve / (1 + np.exp((_MID_AGES - midpoint) / scale)))


STANDARD_DEATH_RATES: Final = _standard_death_rates()
# Rates (LIFESPAN,) by age or duration, up to a constant factor.
STANDARD_SCHEDULES: Final = {
    "deaths": STANDARD_DEATH_RATES,
    "births": _decline(_gamma_curve(13, 5, 3) + 1e-3 * _gamma_curve(11, 5, 3), midpoint=43, scale=1.5),
    "first_marriages": _gamma_curve(14, 3, 4) + 0.03 * _gamma_curve(14, 3, 10),
    "divorces": _gamma_curve(0, 1, 3) + _decline(0.6 * _gamma_curve(0, 1, 9), midpoint=36, scale=7),
    "marital_births": _decline(np.exp(-_MID_AGES / 6), midpoint=20, scale=2.5),
}


def survival_function(ages: ArrayLike, rates: Floats = STANDARD_DEATH_RATES) -> Floats:
    """l(x) = exp(-cumulated hazard) at exact `ages`, with death `rates` (age,) constant within each age; 1 below 0."""
    hazard = np.append(0, np.cumsum(rates))
    return np.asarray(np.exp(-np.interp(np.asarray(ages, float), np.arange(len(hazard)), hazard)))


STATIONARY: Final = survival_function(_MID_AGES)  # (LIFESPAN,) by completed age, for one birth a year
