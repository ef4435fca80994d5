"""Pyramids followed along cohorts to another date (Calot and Sardon, chapter 1).

A date is a decimal year. A pyramid is (age,) by completed age at its date, NaN at the ages that it lacks.
"""

import math
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.months import month_lengths
from lexisdb.pipeline.corrections.standards import DEATH_RATES, survivors
from lexisdb.pipeline.corrections.unknowns import ratio
from lexisdb.pipeline.model import Floats

# The same in every year, so that two pyramids of 15 April are a whole number of years apart.
MONTH_STARTS: Final = np.append(0, np.cumsum(month_lengths(2001))) / 365


class Dated(NamedTuple):
    values: Floats
    time: float


def decimal_date(year: int, month: int, day: int) -> float:
    """A pyramid is taken at the start of its day, except that 31 December closes the year."""
    return float(year + 1 if (month, day) == (12, 31) else year + MONTH_STARTS[month - 1] + (day - 1) / 365)


def _whole_and_part(years: float) -> tuple[int, float]:
    whole = math.floor(years + 1e-9)
    return whole, max(round(years - whole, 9), 0.0)


def shifted(values: Floats, by: int, size: int, before: float = np.nan, after: float = np.nan) -> Floats:
    """result[i] = values[i - by], for i below `size`."""
    index = np.arange(size) - by
    return np.where(index < 0, before, np.where(index >= len(values), after, values.take(index, mode="clip")))


@dataclass(frozen=True)
class Flows:
    """What enters and leaves the cohorts of one sex. NaN where not known."""

    first_year: int
    births: Floats  # (year, 12)
    deaths: Floats  # (year, age reached)

    def born(self, start: float, length: float, size: int) -> Floats:
        """(size,): the births from `start` - k over `length` (a year at most), for k = 0, 1, 2 ..."""
        year, part = _whole_and_part(start)

        def within(year: int, begin: float, end: float) -> Floats:
            overlap = np.maximum(np.minimum(MONTH_STARTS[1:], end) - np.maximum(MONTH_STARTS[:-1], begin), 0)
            yearly = (self.births * (overlap / np.diff(MONTH_STARTS)))[:, overlap > 1e-8].sum(axis=1)
            return shifted(yearly[::-1], year - self.first_year - len(yearly) + 1, size)

        births = within(year, part, part + length)
        return births + within(year + 1, 0, part + length - 1) if part + length > 1 + 1e-8 else births

    def died(self, start: float, end: float, time: float, size: int) -> Floats | None:
        """(size,): the deaths between two dates of the cohorts of each age at `time`; None unless all are known."""
        year_then, part = _whole_and_part(time)
        deaths = np.zeros(size)
        for year in range(math.floor(start), math.ceil(end)):
            if not 0 <= year - self.first_year < len(self.deaths) or np.isnan(self.deaths[year - self.first_year, 0]):
                return None
            cohorts = shifted(self.deaths[year - self.first_year], year_then - year, size + 1, 0, 0)
            deaths += (min(end, year + 1) - max(start, year)) * (part * cohorts[:-1] + (1 - part) * cohorts[1:])
        return deaths


NO_FLOWS: Final = Flows(0, np.full((1, 12), np.nan), np.full((1, 1), np.nan))


def _slopes(values: Floats) -> Floats:
    """The change from one age to the next, relative to each value; NaN where no neighbour tells."""
    steps = np.diff(values, prepend=np.nan, append=np.nan)
    below, above = steps[:-1], steps[1:]
    mean = np.where(np.isnan(below), above, np.where(np.isnan(above), below, (below + above) / 2))
    return np.clip(ratio(mean, values), -1, 1)


def regroup(pyramid: Dated, time: float, flows: Flows) -> Floats:
    """The pyramid's people by the age that they have at `time`, as if nobody died or moved.

    Each age is divided between two ages by the births of its twelve months, and by the slope over age of its
    apparent survival ratio. Cohorts born after the pyramid was taken count with their births.
    """
    values, size = pyramid.values, len(pyramid.values)
    years, part = _whole_and_part(time - pyramid.time)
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


def survival(start: float, time: float, size: int, rates: Floats = DEATH_RATES) -> Floats:
    """(size,) by age at `time`: the cohort's size then over its size at `start`, which may be later."""
    ages = np.arange(size) + 0.5
    return np.asarray(survivors(ages, rates) / survivors(ages + start - time, rates))


def carry(pyramid: Dated, time: float, flows: Flows) -> Floats:
    """The pyramid at an earlier or later `time`, without migration; by a standard survival if deaths are unknown."""
    aged = regroup(pyramid, time, flows)
    deaths = flows.died(min(pyramid.time, time), max(pyramid.time, time), time, len(aged))
    if deaths is None:
        return aged * survival(pyramid.time, time, len(aged))
    return aged - deaths if time > pyramid.time else aged + deaths


def share_lived(start: float, time: float, end: float, size: int) -> Floats:
    """(size,) by age at `time`: the share gone by then of the time that the cohort lived from `start` to `end`."""
    since = np.maximum(time - np.arange(size) - 0.5, start)
    return np.where(since < end - 0.25, ratio(time - since, end - since), float(time >= end))


def between(before: Dated, after: Dated, time: float, flows: Flows, method: str = "closure") -> Floats:
    """The pyramid at `time` from two others; beyond them it is extrapolated. A cohort needs only one of the two.

    `closure` follows each cohort by its deaths and spreads what they leave unexplained over the time that it
    lived in the period. `linear` draws a line between its two counts.
    """
    size = len(before.values)
    weight = share_lived(before.time, time, after.time, size)
    if method == "linear":
        forward, backward = regroup(before, time, flows), regroup(after, time, flows)
    else:
        earlier = flows.died(min(before.time, time), max(before.time, time), time, size)
        later = flows.died(min(after.time, time), max(after.time, time), time, size)
        if earlier is None or later is None:
            flows = Flows(flows.first_year, flows.births, NO_FLOWS.deaths)
        forward, backward = carry(before, time, flows), carry(after, time, flows)
        if before.time < time < after.time:
            if earlier is None or later is None:
                # A handful of survivors says little of how large their cohort was.
                first, second = weight * np.minimum(3 / survival(after.time, time, size), 1), 1 - weight
            else:
                # Person-years, so that a cohort which dies out takes its error while it still has members.
                first, second = weight * (backward + earlier / 2), (1 - weight) * (backward - later / 2)
            weight = np.where(first + second > 0, ratio(first, first + second), 1.0)
    mixed = forward + np.clip(weight, -1, 2) * (backward - forward)
    return np.maximum(np.where(np.isnan(forward), backward, np.where(np.isnan(backward), forward, mixed)), 0)
