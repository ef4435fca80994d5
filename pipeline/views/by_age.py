"""The views by age: population, events, rates and life tables, by year and by cohort."""

from collections.abc import Iterator

import numpy as np

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.cohorts.analysis import MAX_SHARE_ESTIMATED, CohortAnalysis
from lexisdb.pipeline.indicators.evaluation import Indicators
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import AGES, OPEN_AGE
from lexisdb.pipeline.period_analysis import PeriodAnalysis
from lexisdb.pipeline.quality import Qualities, Quality, lower_quality
from lexisdb.pipeline.rates.event_rates import ScheduleKey
from lexisdb.pipeline.smoothing import smoothed
from lexisdb.pipeline.submitted.cells import SEXES
from lexisdb.pipeline.views.figures import Figures
from lexisdb.pipeline.views.stacking import Part, stack

_AGES = np.arange(AGES)
_KEY = "measure sex birth_order order_type"


def period_frames(tables: PeriodAnalysis, indicators: Indicators) -> Figures:
    return {
        "population": stack("year sex age value quality", _population(tables)),
        "events": stack(f"year {_KEY} age cohort value quality", _events(tables), nullable="cohort"),
        "rates": stack(
            f"year {_KEY} age_type age duration events exposure rate rate_crude rate_smoothed quality",
            _rates(tables),
            nullable="duration",
        ),
        "life_tables": stack(
            "year sex age mx qx lx dx person_years ex qx_crude qx_smoothed quality", _life_tables(tables, indicators)
        ),
    }


def cohort_frames(tables: CohortAnalysis) -> Figures:
    return {
        "cohort_rates": stack(f"cohort {_KEY} age rate quality", _cohort_rates(tables)),
        "cohort_life_tables": stack("cohort sex age qx lx ex", _cohort_life_tables(tables)),
    }


def _population(tables: PeriodAnalysis) -> Iterator[Part]:
    country = tables.country
    for sex in filter(country.population.__contains__, SEXES):
        counts = country.population[sex].january
        year, values = country.years[:, None], counts.values
        yield np.isfinite(values), {"year": year, "sex": sex, "age": _AGES, "value": values, "quality": counts.quality}


def _events(tables: PeriodAnalysis) -> Iterator[Part]:
    years = tables.country.years
    for sex, mortality in tables.mortality.items():
        yield from _triangles(
            years, ScheduleKey("deaths", sex), mortality.deaths.triangles, mortality.deaths_quality, 0
        )
    for key, schedule in tables.schedules.items():
        yield from _triangles(years, key, schedule.triangles, schedule.events_quality, schedule.ages.start)


def _triangles(years: Ints, key: ScheduleKey, events: Triangles, quality: Qualities, first: int) -> Iterator[Part]:
    """A range that starts at 0 ends in an open group, which is one row without a cohort."""
    ages = first + np.arange(events.lower.shape[1])
    values = np.stack([events.lower, events.upper], axis=-1)
    cohort = (years[:, None] - ages)[..., None] - np.array([0.0, 1.0])
    if first == 0:
        values[:, -1, 0], values[:, -1, 1], cohort[:, -1] = events.squares[:, -1], np.nan, np.nan
    columns = {"year": years[:, None, None], "age": ages[:, None], "cohort": cohort, "value": values}
    yield np.isfinite(values), {**key._asdict(), **columns, "quality": quality[..., None]}


def _rates(tables: PeriodAnalysis) -> Iterator[Part]:
    for key, schedule in tables.schedules.items():
        by_age = schedule.quality
        padded = np.pad(by_age, ((0, 0), (1, 1)))
        by_cohort = np.maximum(padded[:, 1:], padded[:, :-1])
        for age_type, rates, quality in (
            ("completed", schedule.completed, by_age),
            ("reached", schedule.reached, by_cohort),
        ):
            rate, crude = rates.rate, rates.crude
            ages = schedule.ages.start + np.arange(rate.shape[1])
            smooth = rate.copy()
            closed = slice(None, -1 if schedule.by_duration else None)
            smooth[:, closed] = smoothed(rate[:, closed])
            yield (
                np.isfinite(rate + crude),
                {
                    **key._asdict(),
                    "year": tables.country.years[:, None],
                    "age_type": age_type,
                    "age": ages,
                    "duration": ages if schedule.by_duration else None,
                    "events": rates.events,
                    "exposure": rates.exposure,
                    "rate": rate,
                    "rate_crude": crude,
                    "rate_smoothed": smooth,
                    "quality": quality[:, : len(ages)],
                },
            )


def _life_tables(tables: PeriodAnalysis, indicators: Indicators) -> Iterator[Part]:
    """A year whose life expectancy at birth is withheld has no life table."""
    for sex, mortality in tables.mortality.items():
        table = mortality.table
        smooth = table.qx.copy()
        smooth[:, 1:OPEN_AGE] = np.minimum(smoothed(table.qx[:, 1:OPEN_AGE]), 1)
        withheld = np.reshape(indicators["e0", sex].withheld if ("e0", sex) in indicators else False, (-1, 1))
        fitted = mortality.survival.old_age_curve.start[:, None] <= _AGES
        yield (
            np.isfinite(table.lx) & ~withheld,
            {
                **vars(table),
                "year": tables.country.years[:, None],
                "sex": sex,
                "age": _AGES,
                "qx_crude": mortality.qx_crude,
                "qx_smoothed": smooth,
                "quality": lower_quality(mortality.quality, Quality.ESTIMATED, fitted),
            },
        )


def _cohort_rates(tables: CohortAnalysis) -> Iterator[Part]:
    """Every observed rate, and the completed ones of the cohorts that have indicators."""
    for key, schedule in tables.schedules.items():
        shown = np.isfinite(schedule.rates)
        shown &= ~schedule.future | (schedule.share_estimated <= MAX_SHARE_ESTIMATED)[:, None]
        cohort, rate, quality = tables.cohorts[:, None], schedule.rates, schedule.quality
        yield shown, {**key._asdict(), "cohort": cohort, "age": schedule.ages, "rate": rate, "quality": quality}


def _cohort_life_tables(tables: CohortAnalysis) -> Iterator[Part]:
    """The cohorts that have a life expectancy at birth, as far as they have lived."""
    for sex, mortality in tables.mortality.items():
        table = mortality.survival.table
        shown = np.isfinite(table.lx) & ~mortality.future
        shown &= (mortality.share_estimated(slice(None)) <= MAX_SHARE_ESTIMATED)[:, None]
        yield shown, {**vars(table), "cohort": tables.cohorts[:, None], "sex": sex, "age": _AGES}
