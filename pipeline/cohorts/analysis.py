"""Rates and life tables by year of birth or of marriage. Rows are cohorts; a cell lies between two birthdays."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio
from lexisdb.pipeline.cohorts.completion import along_cohorts, cohort_numbers, complete_rates
from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.lexis.population_at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.model import AGES, OPEN_AGE
from lexisdb.pipeline.mortality.death_rates import hazard_from_probability
from lexisdb.pipeline.mortality.life_table import Survival
from lexisdb.pipeline.mortality.old_age import OldAge, fit_old_age_curve
from lexisdb.pipeline.mortality.period_life_tables import Mortality
from lexisdb.pipeline.period_analysis import PeriodAnalysis
from lexisdb.pipeline.quality import Qualities, Quality, lower_quality
from lexisdb.pipeline.rates.event_rates import RateSchedule, ScheduleKey

MAX_SHARE_ESTIMATED: Final = 0.15
_OLDEST_LAG = OPEN_AGE  # every array has the cohorts from this many years before the first year


@dataclass(frozen=True)
class CohortSchedule:
    ages: Ints
    rates: Floats
    estimated: Floats  # the part of each rate that was completed, or that rests on imputed events
    to_come: Bools
    quality: Qualities
    by_duration: bool

    @property
    def share_estimated(self) -> Floats:
        return share_estimated(self.estimated, self.rates, self.to_come)


@dataclass(frozen=True)
class CohortMortality:
    survival: Survival
    estimated: Bools  # (cohort, age): not yet lived, or imputed
    to_come: Bools

    def share_estimated(self, ages: slice) -> Floats:
        """Of the deaths at these ages."""
        deaths = self.survival.deaths[:, ages]
        return share_estimated(deaths * self.estimated[:, ages], deaths, self.to_come[:, ages])


@dataclass(frozen=True)
class CohortAnalysis:
    cohorts: Ints
    mortality: dict[str, CohortMortality]
    schedules: dict[ScheduleKey, CohortSchedule]


def share_estimated(estimated: Floats, events: Floats, to_come: Bools) -> Floats:
    """A cohort without any event counts as estimated for as long as it has ages to come."""
    total = events.sum(axis=1)
    return np.where(total == 0, to_come.any(axis=1), ratio(estimated.sum(axis=1), total))


def cohort_analysis(tables: PeriodAnalysis) -> CohortAnalysis:
    years, options = tables.country.years, tables.options
    completed = {
        key: complete_rates(*_triangle_rates(each), options.cohort_completion) for key, each in tables.schedules.items()
    }
    for key in tables.schedules:
        if key.birth_order is None:
            completed |= _orders_adding_up(key, tables.schedules, completed)
    return CohortAnalysis(
        np.append(years[:1, None] + np.arange(-_OLDEST_LAG, 0), years),
        {sex: cohort_mortality(each, options.old_age) for sex, each in tables.mortality.items()},
        {key: _schedule(each, *completed[key]) for key, each in tables.schedules.items()},
    )


def _orders_adding_up(
    whole: ScheduleKey, schedules: dict[ScheduleKey, RateSchedule], completed: dict[ScheduleKey, tuple[Floats, Bools]]
) -> dict[ScheduleKey, tuple[Floats, Bools]]:
    """The completed rates of the latest year's orders, scaled to those of all births. Other orders stay unfinished."""
    scaled = {}
    for order_type in ("biological", "marital"):
        ends = {
            key: np.flatnonzero(np.isfinite(each.completed.rate).all(axis=1)).max(initial=-1)
            for key, each in schedules.items()
            if key._replace(birth_order=None) == whole._replace(order_type=order_type)
        }
        latest = [key for key, end in ends.items() if end == max(ends.values())]
        scale = known_or(ratio(completed[whole][0], np.sum([completed[key][0] for key in latest], axis=0)), 1)
        for key in ends:
            rates, future = completed[key]
            scaled[key] = np.where(future, rates * scale if key in latest else np.nan, rates), future
    return scaled


def _in_turn(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """The triangles in the order that a cohort lives them."""
    return np.stack([lower, upper], axis=-1).reshape(*lower.shape[:-1], -1)


def _by_age(triangles: np.ndarray, years: int, lags: Ints, outside: float) -> np.ndarray:
    """(cohort, age, 2) for all the country's cohorts, from (cohort, triangle) for those that `lags` gives."""
    cells = np.full((years + _OLDEST_LAG, triangles.shape[1]), outside, triangles.dtype)
    cells[cohort_numbers(years, lags) + _OLDEST_LAG] = triangles
    return cells.reshape(len(cells), -1, 2)


def _lags(schedule: RateSchedule) -> Ints:
    """An open group of durations goes to the cohort that is at its mean duration."""
    ages = np.array([*schedule.ages, *[int(MEAN_OPEN_DURATION)] * schedule.by_duration])
    return _in_turn(ages, ages + 1)


def _triangle_rates(schedule: RateSchedule) -> tuple[Floats, Ints]:
    rates = _in_turn(*schedule.triangle_rates())
    if schedule.by_duration:
        rates = np.column_stack([rates, *[schedule.completed.rate[:, -1] / 2] * 2])
    return rates, _lags(schedule)


def _schedule(schedule: RateSchedule, filled: Floats, future: Bools) -> CohortSchedule:
    lags = _lags(schedule)
    ages = schedule.ages.start + np.arange(len(lags) // 2)

    def by_age(triangles: np.ndarray, outside: float) -> np.ndarray:
        return _by_age(triangles, len(schedule.provisional), lags, outside)

    def of_cohorts(quality: Qualities) -> Qualities:
        return along_cohorts(_in_turn(quality, quality), lags, 0)

    estimated = by_age(filled * (future | (of_cohorts(schedule.events_quality) >= Quality.IMPUTED)), np.nan)
    quality = by_age(lower_quality(of_cohorts(schedule.quality), Quality.IMPUTED, future), 0)
    cells, to_come = by_age(filled, np.nan), by_age(future, False)
    return CohortSchedule(
        ages,
        cells[..., 0] + cells[..., 1],
        estimated[..., 0] + estimated[..., 1],
        to_come[..., 0] | to_come[..., 1],
        np.maximum(quality[..., 0], quality[..., 1]),
        schedule.by_duration,
    )


def cohort_mortality(period: Mortality, old_age: OldAge) -> CohortMortality:
    """Survival through an age is that of its two triangles. Ages still to come are those of the latest life table."""
    ages, deaths, observed = np.arange(OPEN_AGE), period.deaths, period.survival.observed
    years = len(observed.force)

    def triangles(lower: np.ndarray, upper: np.ndarray, outside: float = np.nan) -> tuple[np.ndarray, np.ndarray]:
        lags = _in_turn(ages, ages + 1)
        cells = along_cohorts(_in_turn(lower[:, :OPEN_AGE], upper[:, :OPEN_AGE]), lags, outside)
        return cells[:, ::2], cells[:, 1::2]

    absent = 0 * observed.force
    lower, upper = triangles(deaths.lower_probability + absent, deaths.upper_probability + absent)
    force = hazard_from_probability(1 - (1 - lower) * (1 - upper))
    died = np.add(*triangles(deaths.triangles.lower, deaths.triangles.upper))
    exposure = np.where(force > 0, ratio(died, force), np.add(*triangles(observed.exposure, observed.exposure)) / 2)

    to_come = np.zeros((len(force), AGES), bool)
    tabled = np.flatnonzero(np.isfinite(period.table.ex[:, 0]))
    if len(tabled):
        latest = tabled[-1]
        coming = (np.arange(-_OLDEST_LAG, years)[:, None] + ages + 1 > latest) & np.isnan(force)
        force = np.where(coming, period.survival.force[latest, :OPEN_AGE], force)
        exposure = np.where(coming, observed.exposure[latest], exposure)
        to_come[:, :OPEN_AGE], to_come[:, OPEN_AGE] = coming, coming[:, -1]
    estimated = to_come.copy()
    estimated[:, :OPEN_AGE] |= (
        np.maximum(*triangles(period.deaths_quality, period.deaths_quality, 0)) >= Quality.IMPUTED
    )
    forces = Hazards(force, exposure)
    return CohortMortality(
        Survival(forces, fit_old_age_curve(forces, old_age), period.survival.sex), estimated, to_come
    )
