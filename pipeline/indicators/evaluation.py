"""From the definitions to each indicator's series, and to the rows of its view."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.cohorts.analysis import MAX_SHARE_ESTIMATED
from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.indicators.definition import Indicator, IndicatorSeries, Unit
from lexisdb.pipeline.indicators.inputs import CohortInputs, MissingInputError, PeriodInputs
from lexisdb.pipeline.views.stacking import Part, stack

_ROUNDING_ERROR = 1e-12

Inputs = TypeVar("Inputs")
Indicators = dict[tuple[str, str], IndicatorSeries]  # by name and sex


def period_indicators(period: PeriodInputs) -> Indicators:
    return _evaluate(period, lambda indicator: indicator.period or indicator.both)


def cohort_indicators(cohort: CohortInputs) -> Indicators:
    return _evaluate(cohort, lambda indicator: indicator.cohort or indicator.both)


def _evaluate(
    inputs: Inputs, function_of: Callable[[Indicator], Callable[[Inputs, str], IndicatorSeries] | None]
) -> Indicators:
    found = {}
    for name, indicator in INDICATORS.items():
        compute = function_of(indicator)
        for sex in indicator.sexes:
            with suppress(MissingInputError):
                if compute and np.isfinite((series := _publishable(compute(inputs, sex), indicator.unit)).value).any():
                    found[name, sex] = series
    return found


def _publishable(series: IndicatorSeries, unit: Unit) -> IndicatorSeries:
    """Drop the values with too large a share estimated, and those outside the range of their unit."""
    value = np.clip(series.value, unit.least, unit.greatest)
    valid = (np.abs(value - series.value) < _ROUNDING_ERROR) & (series.flags.share_estimated <= MAX_SHARE_ESTIMATED)
    return series._replace(value=np.where(valid, value, np.nan))


def period_frame(years: Ints, indicators: Indicators) -> pd.DataFrame:
    def part(name: str, sex: str, series: IndicatorSeries) -> Part:
        error = np.nan if series.std_error is None else series.std_error
        return np.isfinite(series.value), {
            "year": years,
            "indicator": name,
            "sex": sex,
            "value": series.value,
            "std_error": np.where((error > 0) & (error < np.inf), error, np.nan),  # 0 events give no estimate of it
            "quality": series.flags.quality,
            "provisional": series.flags.provisional,
            "total_error": series.total_error,
        }

    parts = (part(name, sex, series) for (name, sex), series in indicators.items())
    return stack("year indicator sex value std_error quality provisional total_error", parts)


def cohort_frame(cohorts: Ints, indicators: Indicators) -> pd.DataFrame:
    def part(name: str, sex: str, series: IndicatorSeries) -> Part:
        return np.isfinite(series.value), {
            "cohort": cohorts,
            "indicator": name,
            "sex": sex,
            "value": series.value,
            "share_estimated": series.flags.share_estimated,
        }

    parts = (part(name, sex, series) for (name, sex), series in indicators.items())
    return stack("cohort indicator sex value share_estimated", parts)
