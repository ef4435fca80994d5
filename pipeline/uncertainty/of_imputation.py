"""The error in counts that were taken from other dates: it grows with the time to the nearest observation.

The constants are standard deviations relative to the counts, after one year.
"""

import math
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import AGES
from lexisdb.pipeline.uncertainty.patterns import independent, smooth, with_totals, within_groups

_AGE: Final = np.arange(AGES)
_EVENTS_LEVEL: Final = 0.035  # of a total without ages; by judgement
_EVENTS_TREND: Final = 0.3  # the share of a year's error that continues into the later years of an extrapolation
_COHORT_TREND: Final = 0.8
_TURNOVER: Final = 0.05  # the share of a cohort that comes, leaves or dies in a year: its count has the error of chance
_POPULATION_LEVEL: Final = 0.003


class _YearlyChange(NamedTuple):
    """Of the rates of one measure. Those of births and deaths were chosen with `benchmarks.imputed_events`."""

    level: float  # shared by all ages
    shape: float  # smooth over age
    length: float  # the years of age over which that is correlated
    infants: float = 0.0  # at age 0 alone
    # (pattern, AGES): changes that go the same way each year, and so are missed only beyond the last table
    drift: Floats = np.zeros((0, AGES))


_YEARLY_CHANGES: Final = {
    # Births are postponed or brought forward, and mortality falls fastest among the young.
    "births": _YearlyChange(
        0.026, 0.026, 5.0, drift=np.vstack([0.0028 * (_AGE - 29.0), smooth(np.full(AGES, 0.025), 5.0)])
    ),
    "deaths": _YearlyChange(0.024, 0.04, 12.0, infants=0.035, drift=0.03 * np.exp(-_AGE / 50)[None]),
}
_OTHER_EVENTS: Final = _YearlyChange(0.035, 0.035, 12.0)  # by judgement


def _years_of_change(before: float, after: float, trend: float) -> float:
    """The variance in years of a random walk with an uncertain `trend`, so long after and before its known points."""
    if math.isinf(max(before, after)):
        nearest = min(before, after)
        return nearest + trend**2 * nearest * max(nearest - 1, 0)
    bridge = before * after / (before + after)
    return bridge + trend**2 * bridge * max(bridge - 1, 0)


def errors_of_imputed_events(counts: Floats, kind: str, before: float, after: float, *, total_known: bool) -> Floats:
    """`before` and `after` are the years to the nearest tables; infinite where there is none."""
    change, one_sided = _YEARLY_CHANGES.get(kind, _OTHER_EVENTS), math.isinf(max(before, after))
    walk = math.sqrt(_years_of_change(before, after, _EVENTS_TREND)) * counts
    drift = change.drift * min(before, after) * one_sided * counts
    # The year's own counts vary by chance, and so did those that it was made from.
    chance = independent(np.sqrt(counts * (2 if one_sided else 1.5)))
    shape = smooth(change.shape * walk, change.length)
    by_age = np.vstack([change.level * walk, change.infants * walk * (_AGE == 0), drift, shape, chance])
    return _by_age(by_age, counts, total_known)


def error_of_imputed_total(total: float, before: float, after: float, *, population: bool) -> Floats:
    """Where a year has no ages."""
    years = _years_of_change(before, after, _COHORT_TREND if population else _EVENTS_TREND)
    level, chance = (_POPULATION_LEVEL, _TURNOVER * years) if population else (_EVENTS_LEVEL, 1.5)
    return np.append(np.zeros(AGES), math.sqrt(years * (level * total) ** 2 + chance * abs(total)))[None]


def _by_age(by_age: Floats, counts: Floats, total_known: bool) -> Floats:
    return with_totals(within_groups(by_age, counts, np.zeros(AGES, np.int64)) if total_known else by_age)
