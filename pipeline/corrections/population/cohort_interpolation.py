"""Pyramids followed along cohorts to another date (Calot and Sardon, chapter 1).

A date is a decimal year. A pyramid is (age,) by completed age at its date, NaN at the ages that it lacks.
"""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, shifted
from lexisdb.pipeline.corrections.graduation.model_schedules import DEATH_RATES, survivors
from lexisdb.pipeline.corrections.population.vital_events import NO_VITAL_EVENTS, VitalEvents
from lexisdb.pipeline.dates import whole_and_fraction


class DatedPyramid(NamedTuple):
    values: Floats
    time: float


def _slopes(values: Floats) -> Floats:
    """The change from one age to the next, relative to each value; NaN where no neighbour tells."""
    steps = np.diff(values, prepend=np.nan, append=np.nan)
    below, above = steps[:-1], steps[1:]
    mean = np.where(np.isnan(below), above, np.where(np.isnan(above), below, (below + above) / 2))
    return np.clip(ratio(mean, values), -1, 1)


def shift_ages(pyramid: DatedPyramid, time: float, flows: VitalEvents) -> Floats:
    """The pyramid's people by the age that they have at `time`, as if nobody died or moved.

    Each age is divided between two ages by the births of its twelve months, and by the slope over age of its
    apparent survival ratio. Cohorts born after the pyramid was taken count with their births.
    """
    values, size = pyramid.values, len(pyramid.values)
    years, part = whole_and_fraction(time - pyramid.time)
    if part:
        births, earlier = flows.born(pyramid.time - 1, 1, size), flows.born(pyramid.time - 1, part, size)
        slope = _slopes(ratio(values, births, np.nan))
        share = np.where(np.isnan(slope), part, ratio(earlier, births, part))
        slope = np.nan_to_num(np.where(np.isnan(slope), _slopes(values), slope))
        older, younger = share * (1 + slope * (1 - part) / 2), (1 - share) * (1 - slope * part / 2)
        older = values * older / (older + younger)
        values = np.append(values - older, 0) + np.append(flows.born(pyramid.time, part, 1), older)
    aged = shifted(values, years, size, after=0 * values[-1])
    if years > 0:
        aged[:years] = flows.born(time - 1, 1, min(years, size))
    return aged


def survival_ratios(start: float, time: float, size: int, rates: Floats = DEATH_RATES) -> Floats:
    """(size,) by age at `time`: the cohort's size then over its size at `start`, which may be later."""
    ages = np.arange(size) + 0.5
    return np.asarray(survivors(ages, rates) / survivors(ages + start - time, rates))


def survive(pyramid: DatedPyramid, time: float, flows: VitalEvents) -> Floats:
    """The pyramid at an earlier or later `time`, without migration; by a standard survival if deaths are unknown."""
    aged = shift_ages(pyramid, time, flows)
    deaths = flows.died(min(pyramid.time, time), max(pyramid.time, time), time, len(aged))
    if deaths is None:
        return aged * survival_ratios(pyramid.time, time, len(aged))
    return aged - deaths if time > pyramid.time else aged + deaths


def share_lived(start: float, time: float, end: float, size: int) -> Floats:
    """(size,) by age at `time`: the share gone by then of the time that the cohort lived from `start` to `end`."""
    since = np.maximum(time - np.arange(size) - 0.5, start)
    return np.where(since < end - 0.25, ratio(time - since, end - since), float(time >= end))


def interpolate_cohorts(
    before: DatedPyramid, after: DatedPyramid, time: float, flows: VitalEvents, method: str = "closure"
) -> Floats:
    """The pyramid at `time` from two others; beyond them it is extrapolated. A cohort needs only one of the two.

    `closure` follows each cohort by its deaths and spreads what they leave unexplained over the time that it
    lived in the period. `linear` draws a line between its two counts.
    """
    size = len(before.values)
    weight = share_lived(before.time, time, after.time, size)
    if method == "linear":
        forward, backward = shift_ages(before, time, flows), shift_ages(after, time, flows)
    else:
        earlier = flows.died(min(before.time, time), max(before.time, time), time, size)
        later = flows.died(min(after.time, time), max(after.time, time), time, size)
        if earlier is None or later is None:
            flows = VitalEvents(flows.first_year, flows.births, NO_VITAL_EVENTS.deaths)
        forward, backward = survive(before, time, flows), survive(after, time, flows)
        if before.time < time < after.time:
            if earlier is None or later is None:
                # A handful of survivors says little of how large their cohort was.
                first, second = weight * np.minimum(3 / survival_ratios(after.time, time, size), 1), 1 - weight
            else:
                # Person-years, so that a cohort which dies out takes its error while it still has members.
                first, second = weight * (backward + earlier / 2), (1 - weight) * (backward - later / 2)
            weight = np.where(first + second > 0, ratio(first, first + second), 1.0)
    mixed = forward + np.clip(weight, -1, 2) * (backward - forward)
    return np.maximum(np.where(np.isnan(forward), backward, np.where(np.isnan(backward), forward, mixed)), 0)
