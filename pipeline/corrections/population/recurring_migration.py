"""Gains and losses of cohorts that recur at the same ages every year, such as student migration or age heaping."""

from functools import lru_cache
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, shifted
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, share_lived, survive
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents

# All by judgement; `python -m benchmarks.corrections` measures the result.
_AGE_LIMIT: Final = 90  # above it, mortality and random variation hide the pattern
_MAX_INTERVAL: Final = 3  # years between two pyramids from which the annual pattern is estimated
_PYRAMIDS_PER_SIDE: Final = 3
# Changes over two years cannot identify a pattern that alternates between ages, so second differences are penalised.
_SMOOTHING: Final = 0.003
_RIDGE: Final = 1e-9  # keeps the normal equations invertible
_DATE_TOLERANCE: Final = 1e-6  # years

Pair = tuple[DatedPyramid, DatedPyramid]


def _years_apart(start: float, end: float) -> int:
    """The years between two dates if that is a whole number, or else 0."""
    return round(end - start) if abs(end - start - round(end - start)) < _DATE_TOLERANCE else 0


def _usable_interval(pair: Pair) -> int:
    """The years between two pyramids, or 0 if the pair cannot be used."""
    years = _years_apart(pair[0].time, pair[1].time)
    return years if years <= _MAX_INTERVAL else 0


def _residual_migration(earlier: DatedPyramid, later: DatedPyramid, vital_events: VitalEvents) -> Floats:
    """(age,) at the later date: the change of each cohort that deaths do not explain, relative to its size."""
    expected, change = survive(earlier, later.time, vital_events), np.zeros(len(later.values))
    change[:_AGE_LIMIT] = np.nan_to_num(ratio(later.values - expected, (later.values + np.abs(expected)) / 2))[
        :_AGE_LIMIT
    ]
    return change


@lru_cache(maxsize=64)
def _least_squares(steps: tuple[int, ...]) -> Floats:
    """(age, pair * age): the least-squares estimator of annual changes from their sums over `steps` years."""
    sums = [np.tri(_AGE_LIMIT) - np.tri(_AGE_LIMIT, k=-step) for step in steps]
    weighted = np.hstack([one.T / step for one, step in zip(sums, steps, strict=True)])
    second_differences = np.diff(np.eye(_AGE_LIMIT), 2, axis=0)[1:]  # age 0 is not smoothed
    penalty = _SMOOTHING * sum(
        step > 1 for step in steps
    ) * second_differences.T @ second_differences + _RIDGE * np.eye(_AGE_LIMIT)
    return np.asarray(np.linalg.solve(weighted @ np.vstack(sums) + penalty, weighted))


def _annual_migration(pairs: list[Pair], vital_events: VitalEvents) -> Floats:
    """(age,): the relative change of a cohort in the year at whose end it has that age."""
    changes = np.concatenate([_residual_migration(*pair, vital_events)[:_AGE_LIMIT] for pair in pairs])
    yearly = np.zeros(len(pairs[0][0].values))
    yearly[:_AGE_LIMIT] = _least_squares(tuple(map(_usable_interval, pairs))) @ changes
    return yearly


def _sum_along_cohorts(yearly: Floats, since: int, until: int) -> Floats:
    """(2, age): each cohort's sum of `yearly` changes over the last `since` and the next `until` years."""
    ranges = range(since), range(-until, 0)
    return np.array([np.sum([shifted(yearly, by, len(yearly), 0, 0) for by in one], axis=0) for one in ranges])


def recurring_migration_factors(pyramids: list[DatedPyramid], time: float, vital_events: VitalEvents) -> Floats:
    """(age,): a multiplier for the pyramid interpolated at `time` between two of `pyramids`, which are in order.

    It is exp(b (past - s (past + future))). `past` and `future` are the cohort's relative net migration in the gap
    before and after `time`, at the age pattern of the pyramids on each side, and s is `share_lived`. b, from 0 to 1,
    is the regression coefficient of the change observed over the gap on that pattern: near 0 if the pattern is random.
    """
    earlier = [one for one in pyramids if one.time < time][-_PYRAMIDS_PER_SIDE:]
    later = [one for one in pyramids if one.time > time][:_PYRAMIDS_PER_SIDE]
    size = len(pyramids[0].values)
    pairs = [pair for side in (earlier, later) for pair in pairwise(side) if _usable_interval(pair)]
    if not (earlier and later and pairs):
        return np.ones(size)
    before, after = earlier[-1], later[0]
    since, until = _years_apart(before.time, time), _years_apart(time, after.time)
    if not (since and until):
        return np.ones(size)
    past, future = _sum_along_cohorts(_annual_migration(pairs, vital_events), since, until)
    observed = shifted(_residual_migration(before, after, vital_events), -until, size, 0, 0)
    # The regression uses differences between ages, because total migration varies from year to year.
    born_in_gap = np.arange(size) < since
    weight, expected = np.nan_to_num(after.values[1:]) * ~born_in_gap[:-1], np.diff(past + future)
    coefficient = np.clip(ratio(weight @ (expected * np.diff(observed)), weight @ expected**2), 0, 1)
    if _usable_interval((before, after)):
        past, future = _sum_along_cohorts(_annual_migration([*pairs, (before, after)], vital_events), since, until)
    spread_evenly = share_lived(before.time, time, after.time, size) * (past + future)
    return np.asarray(np.exp(np.where(born_in_gap, 1, coefficient) * (past - spread_evenly)))
