"""A pyramid's open age group, split as a stable or a stationary population.

`closed` (age,) is the single ages below the open group, `count` the people in it, and `rates` (LIFESPAN,) the death
rates. The result covers the ages from len(closed) on, and adds up to `count`.
"""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.model_schedules import survival_function

_FITTED_AGES: Final = 10  # Calot and Sardon, chapter 1
# By judgement: enough ages to average out the sizes of single cohorts, and a range wider than real populations need.
JOINING_AGES: Final = 3
_SLOPES: Final = np.linspace(-0.2, 0.05, 51)  # per year of age; the growth rate with its sign changed


def _ratios_to_stationary(closed: Floats, rates: Floats) -> tuple[Floats, Floats, Floats]:
    """The last ten ages that have people, their ratios to the stationary population, and that population."""
    stationary = survival_function(np.arange(len(rates)) + 0.5, rates)
    ages = np.flatnonzero(closed > 0)[-_FITTED_AGES:]
    return ages.astype(float), closed[ages] / stationary[ages], stationary


def split_open_stationary(closed: Floats, count: float, rates: Floats) -> Floats:
    """P(x) = L(x) k(x), where L is the stationary population (Calot and Sardon, chapter 1).

    k is fitted to the last ten ages as a line and as an exponential. Both results are scaled to the group, and the
    one with the smaller second differences at the start of the group is returned.
    """
    ages, ratios, stationary = _ratios_to_stationary(closed, rates)
    open_ages = np.arange(len(closed), len(rates))
    candidates = [stationary[open_ages]]
    if len(ages) > 2:
        line, exponent = np.polyfit(ages, ratios, 1), np.polyfit(ages, np.log(ratios), 1)
        extended = np.maximum(np.polyval(line, open_ages), 0), np.exp(np.polyval(exponent, open_ages))
        candidates = [candidates[0] * factors for factors in extended if factors.any()]
    splits = [candidate / candidate.sum() * count for candidate in candidates]
    last = np.nan_to_num(closed[-2:])
    return np.asarray(min(splits, key=lambda split: np.abs(np.diff(np.append(last, split[:2]), 2)).sum()))


def split_open_stable(closed: Floats, count: float, rates: Floats) -> Floats:
    """P(x) = k L(x) exp(s x), where k matches the last three known ages and s gives the group's count."""
    ages, ratios, stationary = _ratios_to_stationary(closed, rates)
    open_ages = np.arange(len(closed), len(rates))
    if not len(ages):
        return np.asarray(stationary[open_ages] / stationary[open_ages].sum() * count)
    distance = open_ages - ages[-JOINING_AGES:].mean()
    candidates = np.exp(_SLOPES[:, None] * distance) * stationary[open_ages] * ratios[-JOINING_AGES:].mean()
    slope = np.interp(count, candidates.sum(axis=1), _SLOPES)
    stable = np.exp(slope * (open_ages - len(closed))) * stationary[open_ages]
    return np.asarray(stable / stable.sum() * count)
