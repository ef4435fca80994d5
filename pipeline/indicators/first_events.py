"""Indicators from the table of a first marriage or a first birth, built on those who have not yet had one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.cohorts.analysis import MAX_SHARE_ESTIMATED
from lexisdb.pipeline.indicators.age_profile import AgeProfile
from lexisdb.pipeline.indicators.definition import IndicatorSeries, first_known
from lexisdb.pipeline.indicators.inputs import Period, need
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.population_at_risk import people
from lexisdb.pipeline.quality import Quality, QualityFlags
from lexisdb.pipeline.rates.event_rates import RateSchedule, ScheduleKey
from lexisdb.pipeline.rates.first_event_table import forces_among, spared_from_rates


class FirstEvents(NamedTuple):
    events: AgeProfile  # of a table that starts with 1
    intensity_error: Floats


def _table(period: Period, schedule: RateSchedule, spared: CohortSizes, flags: QualityFlags) -> FirstEvents:
    force, exposure = forces_among(schedule, spared, refined=period.tables.options.rates == "refined")
    left = np.exp(-np.cumsum(force, axis=1))
    events = -np.diff(left, axis=1, prepend=1)
    flags |= QualityFlags(schedule.quality.max(axis=1), schedule.provisional)
    error = left[:, -1] * np.sqrt(ratio(force, exposure).sum(axis=1))
    return FirstEvents(AgeProfile(events, np.array(schedule.ages, np.float64) + 0.5, flags), error)


def among_the_single(period: Period, sex: str) -> FirstEvents:
    schedule = need(period.tables.schedules, ScheduleKey("first_marriages", sex))
    single = people(need(period.country.by_marital_status, (sex, "single")), period.tables.birthdays, schedule.ages)
    return _table(period, schedule, single.cohorts, QualityFlags(single.quality.max(axis=1), single.provisional))


def from_cumulated_rates(period: Period, key: ScheduleKey) -> FirstEvents:
    schedule = need(period.tables.schedules, key)
    spared, assumed = spared_from_rates(schedule)
    spared = spared._replace(end=spared.end + np.where(assumed <= MAX_SHARE_ESTIMATED, 0, np.nan)[:, None])
    always = np.ones(len(assumed), bool)
    estimated = QualityFlags(always * np.int8(Quality.ESTIMATED), ~always)
    return _table(period, schedule, spared, estimated)


def probability(table: FirstEvents) -> IndicatorSeries:
    return IndicatorSeries(table.events.intensity, table.events.flags, table.intensity_error)


def table_mean_age(table: FirstEvents) -> IndicatorSeries:
    return IndicatorSeries(table.events.mean_age, table.events.flags)


def of_first_marriages(summary: Callable[[FirstEvents], IndicatorSeries]) -> Callable[[Period, str], IndicatorSeries]:
    """Among the single where they are counted, else among those whom the cohorts' rates leave single."""
    return first_known(
        lambda period, sex: summary(period.once(among_the_single, sex)),
        lambda period, sex: summary(period.once(from_cumulated_rates, ScheduleKey("first_marriages", sex))),
    )
