"""Rates and life tables by year of birth or of marriage. Rows are cohorts; a cell lies between two birthdays."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio, unknown_with
from lexisdb.pipeline.cohorts.completion import along_cohorts, cohort_numbers, complete_rates
from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.lexis.population_at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.model import AGES, OPEN_AGE
from lexisdb.pipeline.mortality.death_rates import hazard_from_probability
from lexisdb.pipeline.mortality.life_table import LifeTableModel
from lexisdb.pipeline.mortality.old_age import OldAgeModel, fit_old_age_curve
from lexisdb.pipeline.mortality.period_life_tables import PeriodMortality
from lexisdb.pipeline.period_analysis import PeriodAnalysis
from lexisdb.pipeline.quality import Qualities, Quality, lower_quality
from lexisdb.pipeline.rates.event_rates import RateSchedule, ScheduleKey

MAX_SHARE_ESTIMATED: Final = 0.15  # of a cohort's events, for it to be published: Calot and Sardon (2004)
_OLDEST_LAG = OPEN_AGE  # every array has the cohorts from this many years before the first year


@dataclass(frozen=True)
class CohortSchedule:
    ages: Ints
    rates: Floats
    estimated: Floats  # the part of each rate that was completed, or that comes from imputed events
    future: Bools  # (cohort, age): not yet lived, so filled by completion
    quality: Qualities
    by_duration: bool

    @property
    def share_estimated(self) -> Floats:
        return share_estimated(self.estimated, self.rates, self.future)


@dataclass(frozen=True)
class CohortMortality:
    survival: LifeTableModel
    estimated: Bools  # (cohort, age): not yet lived, or imputed
    future: Bools  # (cohort, age): not yet lived, so filled by completion

    def share_estimated(self, ages: slice) -> Floats:
        """Of the deaths at these ages."""
        deaths = self.survival.deaths[:, ages]
        return share_estimated(deaths * self.estimated[:, ages], deaths, self.future[:, ages])


@dataclass(frozen=True)
class CohortAnalysis:
    cohorts: Ints
    mortality: dict[str, CohortMortality]
    schedules: dict[ScheduleKey, CohortSchedule]


def share_estimated(estimated: Floats, events: Floats, future: Bools) -> Floats:
    """(cohort,): estimated events / all events. For a cohort without events, 1 if it has future ages, else 0."""
    total = events.sum(axis=1)
    return np.where(total == 0, future.any(axis=1), ratio(estimated.sum(axis=1), total))


def cohort_analysis(tables: PeriodAnalysis) -> CohortAnalysis:
    years, options = tables.country.years, tables.options
    completed = {
        key: complete_rates(*_triangle_rates(each), options.cohort_completion) for key, each in tables.schedules.items()
    }
    for key in tables.schedules:
        if key.birth_order is None:
            completed |= _scale_orders_to_total(key, tables.schedules, completed)
    return CohortAnalysis(
        np.append(years[:1, None] + np.arange(-_OLDEST_LAG, 0), years),
        {sex: cohort_mortality(each, options.old_age) for sex, each in tables.mortality.items()},
        {key: _cohort_schedule(each, *completed[key]) for key, each in tables.schedules.items()},
    )


def _scale_orders_to_total(
    all_orders: ScheduleKey,
    schedules: dict[ScheduleKey, RateSchedule],
    completed: dict[ScheduleKey, tuple[Floats, Bools]],
) -> dict[ScheduleKey, tuple[Floats, Bools]]:
    """The completed rates of the latest year's orders, scaled to those of all births. Other orders stay NaN."""
    scaled = {}
    for order_type in ("biological", "marital"):
        ends = {
            key: np.flatnonzero(np.isfinite(each.completed.rate).all(axis=1)).max(initial=-1)
            for key, each in schedules.items()
            if key._replace(birth_order=None) == all_orders._replace(order_type=order_type)
        }
        latest = [key for key, end in ends.items() if end == max(ends.values())]
        scale = known_or(ratio(completed[all_orders][0], np.sum([completed[key][0] for key in latest], axis=0)), 1)
        for key in ends:
            rates, future = completed[key]
            scaled[key] = np.where(future, rates * scale if key in latest else np.nan, rates), future
    return scaled


def _interleave_triangles(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """(..., 2 * age): lower(0), upper(0), lower(1) and so on, the order in which a cohort passes through them."""
    return np.stack([lower, upper], axis=-1).reshape(*lower.shape[:-1], -1)


def _by_age(triangles: np.ndarray, years: int, lags: Ints, outside: float) -> np.ndarray:
    """(cohort, age, 2) for all the country's cohorts, from (cohort, triangle) for those that `lags` gives."""
    cells = np.full((years + _OLDEST_LAG, triangles.shape[1]), outside, triangles.dtype)
    cells[cohort_numbers(years, lags) + _OLDEST_LAG] = triangles
    return cells.reshape(len(cells), -1, 2)


def _lags(schedule: RateSchedule) -> Ints:
    """Year minus cohort, for each triangle. The open duration group is placed at its mean duration."""
    ages = np.array([*schedule.ages, *[int(MEAN_OPEN_DURATION)] * schedule.by_duration])
    return _interleave_triangles(ages, ages + 1)


def _triangle_rates(schedule: RateSchedule) -> tuple[Floats, Ints]:
    rates = _interleave_triangles(*schedule.triangle_rates())
    if schedule.by_duration:
        rates = np.column_stack([rates, *[schedule.completed.rate[:, -1] / 2] * 2])
    return rates, _lags(schedule)


def _cohort_schedule(schedule: RateSchedule, filled: Floats, future: Bools) -> CohortSchedule:
    lags = _lags(schedule)
    ages = schedule.ages.start + np.arange(len(lags) // 2)

    def by_age(triangles: np.ndarray, outside: float) -> np.ndarray:
        return _by_age(triangles, len(schedule.provisional), lags, outside)

    def of_cohorts(quality: Qualities) -> Qualities:
        return along_cohorts(_interleave_triangles(quality, quality), lags, 0)

    estimated = by_age(filled * (future | (of_cohorts(schedule.events_quality) >= Quality.IMPUTED)), np.nan)
    quality = by_age(lower_quality(of_cohorts(schedule.quality), Quality.IMPUTED, future), 0)
    cells, future_cells = by_age(filled, np.nan), by_age(future, False)
    return CohortSchedule(
        ages,
        cells[..., 0] + cells[..., 1],
        estimated[..., 0] + estimated[..., 1],
        future_cells[..., 0] | future_cells[..., 1],
        np.maximum(quality[..., 0], quality[..., 1]),
        schedule.by_duration,
    )


def cohort_mortality(period: PeriodMortality, old_age: OldAgeModel) -> CohortMortality:
    """Cohort life tables: qx = 1 - (1 - q_lower)(1 - q_upper), from the cohort's two triangles at each age.

    Ages that a cohort has not yet lived take the hazards of the latest period life table.
    """
    ages, deaths, observed = np.arange(OPEN_AGE), period.deaths, period.survival.observed
    years = len(observed.hazard)

    def triangles(lower: np.ndarray, upper: np.ndarray, outside: float = np.nan) -> tuple[np.ndarray, np.ndarray]:
        lags = _interleave_triangles(ages, ages + 1)
        cells = along_cohorts(_interleave_triangles(lower[:, :OPEN_AGE], upper[:, :OPEN_AGE]), lags, outside)
        return cells[:, ::2], cells[:, 1::2]

    lower, upper = triangles(
        unknown_with(deaths.lower_probability, observed.hazard), unknown_with(deaths.upper_probability, observed.hazard)
    )
    hazard = hazard_from_probability(1 - (1 - lower) * (1 - upper))
    died = np.add(*triangles(deaths.triangles.lower, deaths.triangles.upper))
    exposure = np.where(hazard > 0, ratio(died, hazard), np.add(*triangles(observed.exposure, observed.exposure)) / 2)

    future = np.zeros((len(hazard), AGES), bool)
    years_with_table = np.flatnonzero(np.isfinite(period.table.ex[:, 0]))
    if len(years_with_table):
        latest = years_with_table[-1]
        not_yet_lived = (np.arange(-_OLDEST_LAG, years)[:, None] + ages + 1 > latest) & np.isnan(hazard)
        hazard = np.where(not_yet_lived, period.survival.hazard[latest, :OPEN_AGE], hazard)
        exposure = np.where(not_yet_lived, observed.exposure[latest], exposure)
        future[:, :OPEN_AGE], future[:, OPEN_AGE] = not_yet_lived, not_yet_lived[:, -1]
    estimated = future.copy()
    estimated[:, :OPEN_AGE] |= (
        np.maximum(*triangles(period.deaths_quality, period.deaths_quality, 0)) >= Quality.IMPUTED
    )
    hazards = Hazards(hazard, exposure)
    return CohortMortality(
        LifeTableModel(hazards, fit_old_age_curve(hazards, old_age), period.survival.sex), estimated, future
    )
