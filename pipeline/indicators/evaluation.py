"""From the definitions to each indicator's series, and to the rows of its view."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np
import pandas as pd

from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.indicators.definition import Indicator, Series, Unit
from lexisdb.pipeline.indicators.sources import Cohort, LackingError, Period
from lexisdb.pipeline.model import Ints
from lexisdb.pipeline.tables.cohort_tables import MAX_SHARE_ESTIMATED
from lexisdb.pipeline.tables.stacking import Part, stack

Source = TypeVar("Source")
Indicators = dict[tuple[str, str], Series]  # by name and sex


def period_indicators(period: Period) -> Indicators:
    return _evaluate(period, lambda indicator: indicator.period or indicator.both)


def cohort_indicators(cohort: Cohort) -> Indicators:
    return _evaluate(cohort, lambda indicator: indicator.cohort or indicator.both)


def _evaluate(sources: Source, way: Callable[[Indicator], Callable[[Source, str], Series] | None]) -> Indicators:
    found = {}
    for name, indicator in INDICATORS.items():
        compute = way(indicator)
        for sex in indicator.sexes:
            with suppress(LackingError):
                if compute and np.isfinite((series := _possible(compute(sources, sex), indicator.unit)).value).any():
                    found[name, sex] = series
    return found


def _possible(series: Series, unit: Unit) -> Series:
    """Drop what is mostly estimated, or outside its range by more than a rounding error."""
    value = np.clip(series.value, unit.least, unit.greatest)
    sound = (np.abs(value - series.value) < 1e-12) & (series.standing.share_estimated <= MAX_SHARE_ESTIMATED)
    return series._replace(value=np.where(sound, value, np.nan))


def period_frame(years: Ints, indicators: Indicators) -> pd.DataFrame:
    def part(name: str, sex: str, series: Series) -> Part:
        error = np.nan if series.std_error is None else series.std_error
        return np.isfinite(series.value), {
            "year": years,
            "indicator": name,
            "sex": sex,
            "value": series.value,
            "std_error": np.where((error > 0) & (error < np.inf), error, np.nan),  # no event does not mean no doubt
            "quality": series.standing.quality,
            "provisional": series.standing.provisional,
        }

    parts = (part(name, sex, series) for (name, sex), series in indicators.items())
    return stack("year indicator sex value std_error quality provisional", parts)


def cohort_frame(cohorts: Ints, indicators: Indicators) -> pd.DataFrame:
    def part(name: str, sex: str, series: Series) -> Part:
        return np.isfinite(series.value), {
            "cohort": cohorts,
            "indicator": name,
            "sex": sex,
            "value": series.value,
            "share_estimated": series.standing.share_estimated,
        }

    parts = (part(name, sex, series) for (name, sex), series in indicators.items())
    return stack("cohort indicator sex value share_estimated", parts)
