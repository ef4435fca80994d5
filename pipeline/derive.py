"""From one country's corrected counts to its rates, life tables and indicators."""

from dataclasses import dataclass

import numpy as np

from lexisdb.pipeline.cohorts.analysis import cohort_analysis
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.evaluation import (
    Indicators,
    cohort_frame,
    cohort_indicators,
    period_frame,
    period_indicators,
)
from lexisdb.pipeline.indicators.inputs import CohortInputs, PeriodInputs
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.missing_figures import explain_missing_figures
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.period_analysis import PeriodAnalysis, period_analysis
from lexisdb.pipeline.uncertainty.propagation import with_correction_errors
from lexisdb.pipeline.views.by_age import cohort_frames, period_frames
from lexisdb.pipeline.views.figures import Figures


@dataclass(frozen=True)
class Derived:
    """Arrays have a row for each of `period.country.years`, NaN where there is no figure.

    period.mortality[sex]       `.table` (qx, ex ...), `.survival.observed` (hazard, exposure), `.quality`
    period.schedules[key]       `.completed` and `.reached` (events, exposure, rate), `.triangles`, `.quality`
    indicators[name, sex]       `.value`, `.std_error`, `.flags` (quality, provisional)
    """

    figures: Figures
    findings: list[Finding]
    period: PeriodAnalysis
    indicators: Indicators


def derive(country: Country, methods: Methods, extra: Indicators | None = None) -> Derived:
    """Every figure that the counts allow. A figure with missing inputs, or an impossible value, is left out.

    `extra` holds further indicators to publish, such as a group's `share_imputed`.
    """
    with np.errstate(all="ignore"):  # NaN means "not known"
        tables = period_analysis(country, methods)
        indicators = with_correction_errors(period_indicators(PeriodInputs(tables)), country, methods) | (extra or {})
        figures = period_frames(tables, indicators) | {"indicators": period_frame(country.years, indicators)}
        cohorts = cohort_analysis(tables)
        figures |= cohort_frames(cohorts)
        figures["cohort_indicators"] = cohort_frame(cohorts.cohorts, cohort_indicators(CohortInputs(cohorts)))
    return Derived(figures, list(explain_missing_figures(tables)), tables, indicators)
