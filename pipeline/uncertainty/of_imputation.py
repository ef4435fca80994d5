"""The error in counts that were taken from other dates: it grows with the time to the nearest observation.

The constants are standard deviations relative to the counts, after one year. They were chosen with `benchmarks.damage`.
"""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import AGES
from lexisdb.pipeline.uncertainty.patterns import independent, smooth, with_totals, within_groups

_EVENTS_LEVEL: Final = 0.035
_EVENTS_SHAPE: Final = (0.035, 12.0)  # and over how many years of age
_EVENTS_TREND: Final = 0.3  # the share of a year's error that continues into the later years of an extrapolation
_COHORT_TREND: Final = 0.8
_TURNOVER: Final = 0.05  # the share of a cohort that comes, leaves or dies in a year: its count has the error of chance
_POPULATION_LEVEL: Final = 0.003


def _years_of_change(before: float, after: float, trend: float) -> float:
    """The variance in years of a random walk with an uncertain `trend`, so long after and before its known points."""
    if math.isinf(max(before, after)):
        nearest = min(before, after)
        return nearest + trend**2 * nearest * max(nearest - 1, 0)
    bridge = before * after / (before + after)
    return bridge + trend**2 * bridge * max(bridge - 1, 0)


def errors_of_imputed_events(counts: Floats, before: float, after: float, *, total_known: bool) -> Floats:
    """`before` and `after` are the years to the nearest tables; infinite where there is none."""
    years = math.sqrt(_years_of_change(before, after, _EVENTS_TREND))
    # The year's own counts vary by chance, and so did those that it was made from.
    chance = np.sqrt(counts * (2 if math.isinf(max(before, after)) else 1.5))
    shape = smooth(years * _EVENTS_SHAPE[0] * counts, _EVENTS_SHAPE[1])
    return _by_age(np.vstack([years * _EVENTS_LEVEL * counts, shape, independent(chance)]), counts, total_known)


def error_of_imputed_total(total: float, before: float, after: float, *, population: bool) -> Floats:
    """Where a year has no ages."""
    years = _years_of_change(before, after, _COHORT_TREND if population else _EVENTS_TREND)
    level, chance = (_POPULATION_LEVEL, _TURNOVER * years) if population else (_EVENTS_LEVEL, 1.5)
    return np.append(np.zeros(AGES), math.sqrt(years * (level * total) ** 2 + chance * abs(total)))[None]


def _by_age(by_age: Floats, counts: Floats, total_known: bool) -> Floats:
    return with_totals(within_groups(by_age, counts, np.zeros(AGES, np.int64)) if total_known else by_age)
