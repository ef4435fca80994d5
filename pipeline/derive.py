"""From one country's corrected counts to its rates, life tables and indicators."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lexisdb.pipeline.figures import Figures
from lexisdb.pipeline.indicators.evaluation import (
    Indicators,
    cohort_frame,
    cohort_indicators,
    period_frame,
    period_indicators,
)
from lexisdb.pipeline.indicators.sources import Cohort, Period
from lexisdb.pipeline.methods import Methods
from lexisdb.pipeline.model import Bools, Country
from lexisdb.pipeline.notes import Finding, Severity
from lexisdb.pipeline.tables.cohort_tables import cohort_tables
from lexisdb.pipeline.tables.country_tables import CountryTables, country_tables
from lexisdb.pipeline.tables.frames import cohort_frames, period_frames


@dataclass(frozen=True)
class Derived:
    """Arrays have a row for each of `tables.country.years`, NaN where there is no figure.

    tables.mortality[sex]       `.table` (qx, ex ...), `.survival.observed` (force, exposure), `.quality`
    tables.schedules[key]       `.completed` and `.reached` (events, exposure, rate), `.triangles`, `.quality`
    indicators[name, sex]       `.value`, `.std_error`, `.standing` (quality, provisional)
    """

    figures: Figures
    findings: list[Finding]
    tables: CountryTables
    indicators: Indicators


def derive(country: Country, methods: Methods, extra: Indicators | None = None) -> Derived:
    """Every figure that the counts allow. One whose inputs are lacking, or that would be impossible, is absent.

    `extra` are indicators to publish with them that the counts themselves do not give.
    """
    with np.errstate(all="ignore"):  # NaN is how the arrays say "not known"
        tables = country_tables(country, methods)
        indicators = period_indicators(Period(tables)) | (extra or {})
        figures = period_frames(tables) | {"indicators": period_frame(country.years, indicators)}
        cohorts = cohort_tables(tables)
        figures |= cohort_frames(cohorts)
        figures["cohort_indicators"] = cohort_frame(cohorts.cohorts, cohort_indicators(Cohort(cohorts)))
    return Derived(figures, list(_withheld(tables)), tables, indicators)


def _withheld(tables: CountryTables) -> Iterator[Finding]:
    """Say why a year that has its inputs has no rates."""
    country = tables.country

    def findings(years: Bools, measure: str, check: str, severity: Severity, message: str) -> Iterator[Finding]:
        for year in country.years[years].tolist():
            yield Finding(check, severity, f"{country.code} {year}: {message}", country.code, year, measure)

    remedy = "Check that both are in units and of the same territory, and send the wrong one again."
    for sex, mortality in tables.mortality.items():
        message = f"no life table for sex {sex}, because there are more deaths than people. {remedy}"
        yield from findings(mortality.impossible, "deaths", "impossible_rates", "warning", message)
        message = (
            f"no life table for sex {sex}, because there are too few people or deaths. Use a group of territories."
        )
        yield from findings(mortality.too_small, "deaths", "too_few_for_a_table", "notice", message)
    for key, schedule in tables.schedules.items():
        if key.birth_order is None:
            at_risk = "marriages" if schedule.by_duration else f"people of sex {key.sex}"
            message = f"no rates of {key.measure}, because there are far too many for the {at_risk} at risk. {remedy}"
            measure = key.measure.removeprefix("marital_")
            yield from findings(schedule.impossible, measure, "impossible_rates", "warning", message)
