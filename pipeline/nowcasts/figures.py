"""A country's figures, with its monthly indicators and its nowcasts."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or
from lexisdb.pipeline.derive import Derived
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.indicators.evaluation import period_frame
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, EventKey
from lexisdb.pipeline.nowcasts.annual import Nowcaster
from lexisdb.pipeline.nowcasts.monthly import adjusted_counts, monthly_expectancy, monthly_intensity
from lexisdb.pipeline.nowcasts.seasonal_adjustment import smooth_loess
from lexisdb.pipeline.nowcasts.target_indicators import TargetIndicator, target_indicators
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.views.figures import Figures
from lexisdb.pipeline.views.stacking import Column, Part, stack

# The relative error, per year after the last table, of a nowcast that has no back-test. By judgement.
_UNTESTED_ERROR: Final = 0.02


def with_nowcasts(
    country: Country, derived: Derived, methods: Methods, findings: list[Finding] | None = None
) -> Figures:
    """`derived.figures` with `monthly_indicators`, and with the nowcasts among the `indicators`.

    Notices about the totals used are appended to `findings`.
    """
    indicators = {key: _limit_horizon(series, methods.nowcast_years) for key, series in derived.indicators.items()}
    nowcaster, parts = Nowcaster(country, methods), []
    adjusted: dict[tuple[EventKey, int], Floats] = {}
    with np.errstate(all="ignore"):  # NaN means "not known"
        for target in target_indicators(derived):
            series = indicators[target.indicator, target.sex] = target.series.otherwise(nowcaster.nowcasts(target))
            parts.append(_monthly_rows(nowcaster, target, series, adjusted))
    if findings is not None:
        findings += dict.fromkeys(finding for totals in nowcaster.totals.values() for finding in totals.findings)
    monthly = stack("year month indicator sex value value_smoothed quality", parts).astype({"month": np.int64})
    return derived.figures | {"indicators": period_frame(country.years, indicators), "monthly_indicators": monthly}


def _limit_horizon(series: IndicatorSeries, horizon: int) -> IndicatorSeries:
    """Apply the horizon and a default error to the nowcasts that an indicator makes itself, like the divorce rate."""
    known = np.isfinite(series.value)
    nowcast = known & (series.flags.quality == Quality.NOWCAST)
    if not nowcast.any():
        return series
    ahead = np.arange(len(known)) - np.flatnonzero(known & ~nowcast).max(initial=-horizon - 1)
    default = np.where(nowcast, _UNTESTED_ERROR * ahead * series.value, np.nan)
    error = default if series.std_error is None else known_or(series.std_error, default)
    return series._replace(value=np.where(nowcast & (ahead > horizon), np.nan, series.value), std_error=error)


def _monthly_rows(
    nowcaster: Nowcaster, target: TargetIndicator, series: IndicatorSeries, adjusted: dict[tuple[EventKey, int], Floats]
) -> Part:
    """The monthly values. Each year uses the predictor with the most months. `adjusted` caches adjusted counts."""
    country, annual, rows = nowcaster.country, series.value, np.arange(len(series.value))
    breaks = np.zeros(len(rows), bool) if country.new_territory is None else country.new_territory
    values = np.full((len(rows), 12), np.nan)
    for predictor in target.predictors:
        if country.events[predictor.key].months is None:
            continue
        totals, at = nowcaster.totals_for(target, predictor), (predictor.key, target.anchor)
        if at not in adjusted:
            adjusted[at] = adjusted_counts(totals.months, totals.calendar)
        if target.forces is None:
            found = monthly_intensity(adjusted[at], totals.total, annual, breaks)
        else:
            forces = target.forces[np.minimum(rows, target.anchor)]
            found = monthly_expectancy(adjusted[at], totals.total, annual, forces, breaks)
        found = np.where((found >= 0) & (found <= target.max_value), found, np.nan)
        better = np.isfinite(found).sum(axis=1) > np.isfinite(values).sum(axis=1)
        values[better] = found[better]
    columns = {"year": country.years[:, None], "month": np.arange(1, 13), "value_smoothed": smooth_loess(values)}
    labels: dict[str, Column] = {"indicator": target.indicator, "sex": target.sex}
    return np.isfinite(values), {**labels, "value": values, "quality": series.flags.quality[:, None], **columns}
