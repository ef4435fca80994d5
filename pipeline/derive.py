"""From one country's corrected counts to its rates, life tables and indicators."""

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
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.notes import Finding
from lexisdb.pipeline.tables.cohort_tables import cohort_tables
from lexisdb.pipeline.tables.country_tables import CountryTables, country_tables
from lexisdb.pipeline.tables.frames import cohort_frames, period_frames
from lexisdb.pipeline.tables.withheld import withheld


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
    return Derived(figures, list(withheld(tables)), tables, indicators)
