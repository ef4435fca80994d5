"""The person-years at risk and the events expected from them, for graduation and for imputation."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.events.by_age import ExpectedEvents
from lexisdb.pipeline.corrections.events.lexis_cells import CellLayout, weights_from_exposure
from lexisdb.pipeline.corrections.lifespan import spread_oldest_ages
from lexisdb.pipeline.corrections.population.projection import STANDARD_SURVIVAL_RATIOS
from lexisdb.pipeline.dates import MONTH_STARTS
from lexisdb.pipeline.lexis.population_at_risk import marriage_cohort_sizes
from lexisdb.pipeline.model import AGES, OPEN_AGE, Country, EventKey

_MID_MONTHS: Final = (MONTH_STARTS[1:] + MONTH_STARTS[:-1]) / 2


def cohorts_at_risk(country: Country, key: EventKey) -> tuple[Floats, Floats]:
    """Those at risk at the start and at the end of each year, each (year, age); NaN where not known.

    By duration they are the initial sizes of the marriage cohorts; a cohort of unknown size takes the nearest one's.
    """
    years = len(country.years)
    if key.axis == "duration":
        if marriages := country.events.get(EventKey("marriages")):
            sizes = marriage_cohort_sizes(marriages.counts.total, AGES + 1)
            return sizes[:, 1:], sizes[:, :-1]
    elif population := country.population.get("F" if key.measure == "births" else key.sex):
        return population.january.values, population.december.values
    return np.full((years, AGES), np.nan), np.full((years, AGES), np.nan)


def person_years(country: Country, key: EventKey) -> tuple[Floats, Floats]:
    """The years lived in the lower and in the upper triangles, each (year, age), by the cohorts' mean birthdays."""
    january, december = cohorts_at_risk(country, key)
    # A pyramid that is alone serves for both ends of the year, along its cohorts.
    earlier, later = (december / STANDARD_SURVIVAL_RATIOS)[:, 1:-1], january[:, :-2] * STANDARD_SURVIVAL_RATIOS[1:-1]
    january, december = (
        np.where(np.isnan(january), np.hstack([earlier, december[:, -2:]]), january),
        np.where(np.isnan(december), np.hstack([january[:, :1], later, january[:, -1:]]), december),
    )
    january, december = np.where(np.isnan(january), december, january), np.where(np.isnan(december), january, december)
    months = country.birth_months
    if key.axis == "duration":
        marriages = country.events.get(EventKey("marriages"))
        months = None if not marriages or marriages.months is None else np.pad(marriages.months, ((AGES, 0), (0, 0)))
    if months is None:
        return december / 2, january / 2
    birthday = np.nan_to_num(ratio((months * _MID_MONTHS).sum(axis=1), months.sum(axis=1), 0.5), nan=0.5)
    younger = np.arange(len(country.years))[:, None] + AGES - np.arange(AGES)
    closed = np.arange(AGES) < OPEN_AGE
    return december * np.where(closed, 1 - birthday[younger], 0.5), january * np.where(
        closed, birthday[younger - 1], 0.5
    )


def expected_events(country: Country, kind: str) -> ExpectedEvents:
    """A model schedule of rates times the year's person-years."""
    known: dict[str, tuple[Floats, Floats]] = {}
    by_duration = kind in ("divorces", "marital_births")

    def weights(year: int, sex: str, layout: CellLayout, counts: Floats) -> Floats | None:
        if sex not in known:
            known[sex] = person_years(country, EventKey(kind, sex, axis="duration" if by_duration else "age"))
        exposure = spread_oldest_ages(np.stack([side[year - country.years[0]] for side in known[sex]])).T.ravel()
        return weights_from_exposure(kind, exposure, layout, counts, sex)

    return weights
