"""Pyramids followed along cohorts to another date (Calot and Sardon, chapter 1).

A date is a decimal year. A pyramid is (age,) by completed age at its date, NaN at the ages that are not known.
"""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, shifted, unknown_with
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, survival_function
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.dates import whole_and_fraction

# All by judgement.
_MIN_YEARS_LIVED: Final = 0.25  # a cohort born later in the period has too little time to spread an error over
_MAX_REVERSE_SURVIVAL: Final = 3  # a later count that must be multiplied by more than this gets less weight
_DEATH_RATE_LIKE_MIGRATION: Final = 0.005  # at this standard rate, unknown deaths are as uncertain as migration is
_WEIGHT_RANGE: Final = (-1, 2)  # of the later pyramid: extrapolation goes at most one period beyond each end


class DatedPyramid(NamedTuple):
    values: Floats
    time: float


def _relative_slopes(values: Floats) -> Floats:
    """The change from one age to the next, relative to each value; NaN where both neighbours are unknown."""
    steps = np.diff(values, prepend=np.nan, append=np.nan)
    below, above = steps[:-1], steps[1:]
    mean = np.where(np.isnan(below), above, np.where(np.isnan(above), below, (below + above) / 2))
    return np.clip(ratio(mean, values), -1, 1)


def shift_ages(pyramid: DatedPyramid, time: float, vital_events: VitalEvents) -> Floats:
    """The pyramid's people by the age that they have at `time`, with no deaths and no migration.

    Each age is divided between two ages by the births of its twelve months, and by the slope over age of its
    apparent survival ratio. Cohorts born after the date of the pyramid are given their number of births.
    """
    values, size = pyramid.values, len(pyramid.values)
    years, fraction = whole_and_fraction(time - pyramid.time)
    if fraction:
        births, earlier = (
            vital_events.born(pyramid.time - 1, 1, size),
            vital_events.born(pyramid.time - 1, fraction, size),
        )
        slope = _relative_slopes(ratio(values, births, np.nan))
        share = np.where(np.isnan(slope), fraction, ratio(earlier, births, fraction))
        slope = np.nan_to_num(np.where(np.isnan(slope), _relative_slopes(values), slope))
        older, younger = share * (1 + slope * (1 - fraction) / 2), (1 - share) * (1 - slope * fraction / 2)
        older = values * older / (older + younger)
        values = np.append(values - older, 0) + np.append(vital_events.born(pyramid.time, fraction, 1), older)
    aged = shifted(values, years, size, after=float(unknown_with(0.0, values[-1])))
    if years > 0:
        aged[:years] = vital_events.born(time - 1, 1, min(years, size))
    return aged


def survival_ratios(start: float, time: float, size: int, rates: Floats = STANDARD_DEATH_RATES) -> Floats:
    """(size,) by age at `time`: l(age at `time`) / l(age at `start`). It is above 1 if `start` is later."""
    ages = np.arange(size) + 0.5
    return np.asarray(survival_function(ages, rates) / survival_function(ages + start - time, rates))


def survive(pyramid: DatedPyramid, time: float, vital_events: VitalEvents) -> Floats:
    """The pyramid at an earlier or later `time`, without migration.

    Each cohort's deaths are subtracted, or added when going back. In years without them, standard survival is used.
    """
    values = shift_ages(pyramid, time, vital_events)
    size, step = len(values), 1 if time > pyramid.time else -1
    for start, end in vital_events.spells(*sorted((pyramid.time, time)))[::step]:
        if (deaths := vital_events.died(start, end, time, size)) is None:
            values = values * (survival_ratios(start, time, size) / survival_ratios(end, time, size)) ** step
        else:
            values = values - step * deaths
    return values


def share_lived(start: float, time: float, end: float, size: int) -> Floats:
    """(size,) by age at `time`: of the time that the cohort lives from `start` to `end`, the share before `time`."""
    since = np.maximum(time - np.arange(size) - 0.5, start)
    return np.where(since < end - _MIN_YEARS_LIVED, ratio(time - since, end - since), float(time >= end))


def _uncertainty(start: float, end: float, vital_events: VitalEvents, size: int) -> Floats:
    """(size,): the variance of a cohort's yearly change between two dates, relative to one whose deaths are known."""
    unknown = sum(last - first for first, last in vital_events.spells(start, end) if not vital_events.has_deaths(first))
    return np.asarray(
        1 + unknown / (end - start) * (1 + (STANDARD_DEATH_RATES[:size] / _DEATH_RATE_LIKE_MIGRATION) ** 2)
    )


def interpolate_cohorts(
    before: DatedPyramid, after: DatedPyramid, time: float, vital_events: VitalEvents, method: str = "closure"
) -> Floats:
    """The pyramid at `time` from two others; outside their dates it is extrapolated.

    P = (1 - w) F + w B for each cohort, where F comes from the pyramid `before` and B from the one `after`. If one
    is unknown, the other is used. With `linear`, F and B are the cohort's two counts, and w is `share_lived`. With
    `closure`, they are survived to `time`, and w is the share of the cohort's person-years lived before `time`.
    Years with unknown deaths count for more in w, so they take most of the difference between F and B.
    """
    size = len(before.values)
    weight = share_lived(before.time, time, after.time, size)
    if method == "linear":
        forward, backward = shift_ages(before, time, vital_events), shift_ages(after, time, vital_events)
    else:
        between = before.time < time < after.time
        earlier = vital_events.died(min(before.time, time), max(before.time, time), time, size)
        later = vital_events.died(min(after.time, time), max(after.time, time), time, size)
        if not between and (earlier is None or later is None):
            vital_events = vital_events.without_deaths()
        forward, backward = survive(before, time, vital_events), survive(after, time, vital_events)
        if between:
            if earlier is None or later is None:
                # A few survivors are a poor estimate of the earlier size of their cohort.
                first = weight * np.minimum(_MAX_REVERSE_SURVIVAL / survival_ratios(after.time, time, size), 1)
                first = first * _uncertainty(before.time, time, vital_events, size)
                second = (1 - weight) * _uncertainty(time, after.time, vital_events, size)
            else:
                # With person-years, the error of a cohort that dies out goes to the years when it had members.
                first, second = weight * (backward + earlier / 2), (1 - weight) * (backward - later / 2)
            weight = np.where(first + second > 0, ratio(first, first + second), 1.0)
    weighted = forward + np.clip(weight, *_WEIGHT_RANGE) * (backward - forward)
    return np.maximum(np.where(np.isnan(forward), backward, np.where(np.isnan(backward), forward, weighted)), 0)
