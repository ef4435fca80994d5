"""Indicators from the single-decrement table of first marriages or first births."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, unknown_in_rows
from lexisdb.pipeline.cohorts.analysis import MAX_SHARE_ESTIMATED
from lexisdb.pipeline.indicators.age_profile import AgeProfile
from lexisdb.pipeline.indicators.definition import IndicatorSeries, first_known
from lexisdb.pipeline.indicators.inputs import PeriodInputs, require
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.population_at_risk import population_at_risk
from lexisdb.pipeline.quality import Quality, QualityFlags
from lexisdb.pipeline.rates.event_rates import RateSchedule, ScheduleKey
from lexisdb.pipeline.rates.first_event_table import at_risk_from_cumulated_rates, first_event_hazards


class FirstEventTable(NamedTuple):
    events: AgeProfile  # of a table with radix 1
    intensity_error: Floats


def _table(period: PeriodInputs, schedule: RateSchedule, at_risk: CohortSizes, flags: QualityFlags) -> FirstEventTable:
    """survivors = exp(-cumulated hazard). The standard error of the intensity treats events as Poisson counts."""
    hazard, exposure = first_event_hazards(schedule, at_risk, refined=period.tables.options.rates == "refined")
    survivors = np.exp(-np.cumsum(hazard, axis=1))
    events = -np.diff(survivors, axis=1, prepend=1)
    flags |= QualityFlags(schedule.quality.max(axis=1), schedule.provisional)
    error = survivors[:, -1] * np.sqrt(ratio(hazard, exposure).sum(axis=1))
    return FirstEventTable(AgeProfile(events, np.array(schedule.ages, np.float64) + 0.5, flags), error)


def table_from_single_population(period: PeriodInputs, sex: str) -> FirstEventTable:
    schedule = require(period.tables.schedules, ScheduleKey("first_marriages", sex))
    single = population_at_risk(
        require(period.country.by_marital_status, (sex, "single")), period.tables.birthdays, schedule.ages
    )
    return _table(period, schedule, single.cohorts, QualityFlags(single.quality.max(axis=1), single.provisional))


def table_from_cumulated_rates(period: PeriodInputs, key: ScheduleKey) -> FirstEventTable:
    schedule = require(period.tables.schedules, key)
    at_risk, assumed = at_risk_from_cumulated_rates(schedule)
    at_risk = at_risk._replace(end=unknown_in_rows(at_risk.end, ~(assumed <= MAX_SHARE_ESTIMATED)))
    always = np.ones(len(assumed), bool)
    estimated = QualityFlags(always * np.int8(Quality.ESTIMATED), ~always)
    return _table(period, schedule, at_risk, estimated)


def table_intensity(table: FirstEventTable) -> IndicatorSeries:
    return IndicatorSeries(table.events.intensity, table.events.flags, table.intensity_error)


def table_mean_age(table: FirstEventTable) -> IndicatorSeries:
    return IndicatorSeries(table.events.mean_age, table.events.flags)


def from_nuptiality_table(
    summary: Callable[[FirstEventTable], IndicatorSeries],
) -> Callable[[PeriodInputs, str], IndicatorSeries]:
    """Use the single population where it is known; otherwise estimate it from the cumulated cohort rates."""
    return first_known(
        lambda period, sex: summary(period.cached(table_from_single_population, sex)),
        lambda period, sex: summary(period.cached(table_from_cumulated_rates, ScheduleKey("first_marriages", sex))),
    )
