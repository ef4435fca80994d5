"""Why a year that has events by age or duration has no life table, or no rates."""

from collections.abc import Iterator

import numpy as np

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.findings import Finding, Severity
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.period_analysis import PeriodAnalysis

_CHECK_UNITS = "Check that both are in units (not thousands) and cover the same territory, then correct the table."
_SEX_NAMES = {"F": "female", "M": "male", "T": "total"}
_RATE_NAMES = {
    "births": "fertility",
    "marital_births": "marital fertility",
    "first_marriages": "first marriage",
    "divorces": "divorce",
}


def explain_missing_figures(tables: PeriodAnalysis) -> Iterator[Finding]:
    yield from _missing_life_tables(tables)
    yield from _missing_rates(tables)


def _missing_life_tables(tables: PeriodAnalysis) -> Iterator[Finding]:
    country = tables.country
    for sex, mortality in tables.mortality.items():
        population = f"{_SEX_NAMES[sex]} population"
        no_table = f"The life table of the {population} was not computed:"
        message = f"{no_table} there are more deaths than people. {_CHECK_UNITS}"
        yield from _finding_per_year(country, mortality.impossible, "deaths", "impossible_rates", "warning", message)
        message = f"{no_table} there are too few people or deaths. Combine several territories under [groups]."
        yield from _finding_per_year(country, mortality.too_small, "deaths", "too_few_for_a_table", "notice", message)
        no_exposure = np.isfinite(mortality.deaths.triangles.squares[:, 0]) & np.isnan(mortality.table.lx[:, 0])
        message = f"{no_table} some ages are missing from the population. Load the {population} by age."
        yield from _no_exposure_notice(
            country, no_exposure & ~mortality.impossible & ~mortality.too_small, "deaths", message
        )


def _missing_rates(tables: PeriodAnalysis) -> Iterator[Finding]:
    for key, schedule in tables.schedules.items():
        if key.birth_order is not None:
            continue
        at_risk = "number of marriages" if schedule.by_duration else f"{_SEX_NAMES[key.sex]} population"
        name, measure = _RATE_NAMES[key.measure], key.measure.removeprefix("marital_")
        message = (
            f"The {name} rates were not computed: there are too many {measure.replace('_', ' ')} "
            f"for the {at_risk}. {_CHECK_UNITS}"
        )
        yield from _finding_per_year(
            tables.country, schedule.impossible, measure, "impossible_rates", "warning", message
        )
        no_exposure = np.isfinite(schedule.completed.events[:, 0]) & np.isnan(schedule.completed.rate).any(axis=1)
        cause = (
            "the number of marriages is missing. Load the marriages of each year, and of the years before."
            if schedule.by_duration
            else f"the {at_risk} is missing at some or all of the ages 15-49. Load the population by age."
        )
        message = f"The sum of the {name} rates was not computed: {cause}"
        yield from _no_exposure_notice(tables.country, no_exposure & ~schedule.impossible, measure, message)


def _finding_per_year(
    country: Country, years: Bools, measure: str, check: str, severity: Severity, message: str
) -> Iterator[Finding]:
    for year in country.years[years].tolist():
        yield Finding(check, severity, f"{country.code} {year}: {message}", country.code, year, measure)


def _no_exposure_notice(country: Country, years: Bools, measure: str, message: str) -> Iterator[Finding]:
    """One notice for a whole series."""
    if found := country.years[years].tolist():
        message = f"{country.code} {year_ranges(found)}: {message}"
        yield Finding("no_exposure", "notice", message, country.code, found[0], measure)
