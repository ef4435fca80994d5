"""Why a year that has events by age or duration has no life table, or no rates."""

from collections.abc import Iterator

import numpy as np

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.findings import Finding, Severity
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.period_analysis import PeriodAnalysis

_CHECK_UNITS = "Check that both are in units and of the same territory, and send the wrong one again."


def explain_missing_figures(tables: PeriodAnalysis) -> Iterator[Finding]:
    yield from _life_tables(tables)
    yield from _rates(tables)


def _life_tables(tables: PeriodAnalysis) -> Iterator[Finding]:
    country = tables.country
    for sex, mortality in tables.mortality.items():
        absent = f"no life table for sex {sex}, because"
        message = f"{absent} there are more deaths than people. {_CHECK_UNITS}"
        yield from _each_year(country, mortality.impossible, "deaths", "impossible_rates", "warning", message)
        message = f"{absent} there are too few people or deaths. Use a group of territories."
        yield from _each_year(country, mortality.too_small, "deaths", "too_few_for_a_table", "notice", message)
        lacking = np.isfinite(mortality.deaths.triangles.squares[:, 0]) & np.isnan(mortality.table.lx[:, 0])
        message = f"{absent} the population of that sex is not known at all ages. Send its pyramids."
        yield from _not_at_risk(country, lacking & ~mortality.impossible & ~mortality.too_small, "deaths", message)


def _rates(tables: PeriodAnalysis) -> Iterator[Finding]:
    for key, schedule in tables.schedules.items():
        if key.birth_order is not None:
            continue
        at_risk = "marriages" if schedule.by_duration else f"people of sex {key.sex}"
        name, measure = key.measure.replace("_", " "), key.measure.removeprefix("marital_")
        message = f"no rates of {name}, because there are far too many for the {at_risk} at risk. {_CHECK_UNITS}"
        yield from _each_year(tables.country, schedule.impossible, measure, "impossible_rates", "warning", message)
        lacking = np.isfinite(schedule.completed.events[:, 0]) & np.isnan(schedule.completed.rate).any(axis=1)
        needed = "of that year and those before" if schedule.by_duration else "at every age from 15 to 49"
        message = f"no sum of the rates of {name}, because the {at_risk} at risk are not known. Send them, {needed}."
        yield from _not_at_risk(tables.country, lacking & ~schedule.impossible, measure, message)


def _each_year(
    country: Country, years: Bools, measure: str, check: str, severity: Severity, message: str
) -> Iterator[Finding]:
    for year in country.years[years].tolist():
        yield Finding(check, severity, f"{country.code} {year}: {message}", country.code, year, measure)


def _not_at_risk(country: Country, years: Bools, measure: str, message: str) -> Iterator[Finding]:
    """One notice for a whole series."""
    if found := country.years[years].tolist():
        message = f"{country.code} {year_ranges(found)}: {message}"
        yield Finding("no_exposure", "notice", message, country.code, found[0], measure)
