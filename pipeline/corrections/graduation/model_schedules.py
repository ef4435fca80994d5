"""Smooth model schedules. They only give a shape to start from: the counts at hand bend and scale it."""

from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN

_MIDDLES: Final = np.arange(LIFESPAN) + 0.5
# The share of infant deaths in the lower triangle, until the life table estimates it.
INFANT_LOWER_SHARE: Final = 0.85


def _death_rates() -> Floats:
    """Siler's three terms, with an accident hump and with ageing that levels off as Kannisto's does."""
    ageing = 1.2e-5 * np.exp(0.108 * _MIDDLES)
    hump = 4e-4 / (1 + np.exp(-(_MIDDLES - 17) / 1.3))
    rates = 1.2e-3 * _MIDDLES**-1.3 + 5e-5 + hump + ageing / (1 + ageing)
    rates[0] = 0.008
    return np.asarray(rates)


def _bell(start: float, rise: float, scale: float) -> Floats:
    """A gamma curve, kept above zero so that an event at any age has somewhere to go."""
    since = np.maximum(_MIDDLES - start, 0) / scale
    curve = since**rise * np.exp(-since)
    return np.asarray(curve / curve.max() + 1e-9 * np.exp(-np.abs(_MIDDLES - start) / 2))


DEATH_RATES: Final = _death_rates()
# Rates by age or duration, of any level.
SCHEDULES: Final = {
    "deaths": DEATH_RATES,
    "births": (_bell(13, 5, 3) + 1e-3 * _bell(11, 5, 3)) / (1 + np.exp((_MIDDLES - 43) / 1.5)),
    "first_marriages": _bell(14, 3, 4) + 0.03 * _bell(14, 3, 10),
    "divorces": _bell(0, 1, 3) + 0.6 * _bell(0, 1, 9) / (1 + np.exp((_MIDDLES - 36) / 7)),
    "marital_births": np.exp(-_MIDDLES / 6) / (1 + np.exp((_MIDDLES - 20) / 2.5)),
}


def survivors(ages: ArrayLike, rates: Floats = DEATH_RATES) -> Floats:
    """The share of a cohort alive at exact `ages`, under death `rates` (age,); 1 before birth."""
    hazard = np.append(0, np.cumsum(rates))
    return np.asarray(np.exp(-np.interp(np.asarray(ages, float), np.arange(len(hazard)), hazard)))


STATIONARY: Final = survivors(_MIDDLES)
