"""Indicators from the table of a first marriage or a first birth, built on those who have not yet had one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.indicators.definition import Series, first_known
from lexisdb.pipeline.indicators.profile import Profile
from lexisdb.pipeline.indicators.sources import Period, need
from lexisdb.pipeline.model import Floats, Quality
from lexisdb.pipeline.tables.at_risk import people
from lexisdb.pipeline.tables.cohort_tables import MAX_SHARE_ESTIMATED
from lexisdb.pipeline.tables.lexis import Cohorts, ratio
from lexisdb.pipeline.tables.never_yet import forces_among, spared_from_rates
from lexisdb.pipeline.tables.schedules import Schedule, ScheduleKey
from lexisdb.pipeline.tables.standing import Standing


class FirstEvents(NamedTuple):
    events: Profile  # of a table that starts with 1
    intensity_error: Floats


def _table(period: Period, schedule: Schedule, spared: Cohorts, standing: Standing) -> FirstEvents:
    force, exposure = forces_among(schedule, spared, refined=period.tables.options.rates == "refined")
    left = np.exp(-np.cumsum(force, axis=1))
    events = -np.diff(left, axis=1, prepend=1)
    standing |= Standing(schedule.quality.max(axis=1), schedule.provisional)
    error = left[:, -1] * np.sqrt(ratio(force, exposure).sum(axis=1))
    return FirstEvents(Profile(events, np.array(schedule.ages, np.float64) + 0.5, standing), error)


def among_the_single(period: Period, sex: str) -> FirstEvents:
    schedule = need(period.tables.schedules, ScheduleKey("first_marriages", sex))
    single = people(need(period.country.by_marital_status, (sex, "single")), period.tables.birthdays, schedule.ages)
    return _table(period, schedule, single.cohorts, Standing(single.quality.max(axis=1), single.provisional))


def from_cumulated_rates(period: Period, key: ScheduleKey) -> FirstEvents:
    schedule = need(period.tables.schedules, key)
    spared, assumed = spared_from_rates(schedule)
    spared = spared._replace(end=spared.end + np.where(assumed <= MAX_SHARE_ESTIMATED, 0, np.nan)[:, None])
    always = np.ones(len(assumed), bool)
    estimated = Standing(always * np.int8(Quality.ESTIMATED), ~always)
    return _table(period, schedule, spared, estimated)


def probability(table: FirstEvents) -> Series:
    return Series(table.events.intensity, table.events.standing, table.intensity_error)


def table_mean_age(table: FirstEvents) -> Series:
    return Series(table.events.mean_age, table.events.standing)


def of_first_marriages(summary: Callable[[FirstEvents], Series]) -> Callable[[Period, str], Series]:
    """Among the single where they are counted, else among those whom the cohorts' rates leave single."""
    return first_known(
        lambda period, sex: summary(period.once(among_the_single, sex)),
        lambda period, sex: summary(period.once(from_cumulated_rates, ScheduleKey("first_marriages", sex))),
    )
