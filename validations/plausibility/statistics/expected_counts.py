"""The expected counts of a year, predicted from the neighbouring years."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers, minmod, nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE, Neighbours

# These constants are set by judgement.

# Years on each side from which the trend is estimated.
_TREND_YEARS: Final = 5
# The largest yearly change, in logarithms, that counts as trend.
_MAX_TREND: Final = 0.08
# The count at which a cohort effect gets the weight 1/2. It is lower without exposure, where cohorts differ more.
_HALF_WEIGHT_WITH_EXPOSURE: Final = 1000
_HALF_WEIGHT_WITHOUT_EXPOSURE: Final = 200
# Relative standard errors. In an age group, cohorts of unequal size enter and leave unobserved.
_AGE_GROUP_ERROR: Final = 0.04
# At the end of a series, even a smooth one.
_EXTRAPOLATION_ERROR: Final = 0.01
# For each year without a table between a year and its nearest neighbour.
_ERROR_PER_MISSING_YEAR: Final = 0.025
# Zeros in the neighbouring years do not prove that the expected count is 0.
MIN_EXPECTED: Final = 0.4
# The same for the sum of a table.
MIN_EXPECTED_SUM: Final = 1.0
# A larger yearly change, in logarithms, comes from a change of unit or territory.
_MAX_POPULATION_GROWTH: Final = 0.3
# The cap on a cell's change, in logarithms, when the change common to all cells is estimated.
_MAX_CELL_CHANGE: Final = 0.1
# A prediction may differ from the median by this share, plus one Poisson standard deviation.
_PREDICTION_TOLERANCE: Final = 0.005
# On the extrapolation error of a pyramid by single ages, through which unequal cohorts move.
_PYRAMID_FACTOR: Final = 3


def estimate_cell_trends(panel: Panel, exposure: Floats | None, neighbours: Neighbours) -> Floats:
    """(year, layer, column): the trend of each cell, up to a constant factor.

    Yearly change in log(count) = change in log(exposure) + usual change of the whole series + cohort effect. The cohort
    effect is the median change of the same cohort in nearby years, relative to the whole table.
    """
    counts, elapsed = panel.filled, np.diff(panel.years)
    growth = np.zeros((len(elapsed), 1, 1))
    if exposure is not None and len(elapsed):
        growth = nan_to_zero(np.log(exposure[1:] / exposure[:-1]))
        growth[np.abs(growth.mean(axis=(1, 2))) > _MAX_POPULATION_GROWTH * elapsed] = 0
    now, before = counts[1:], counts[:-1] * np.exp(growth)
    both = ~np.isnan(now + before)
    level = np.log((now.sum(axis=(1, 2), where=both) + 0.5) / (before.sum(axis=(1, 2), where=both) + 0.5))
    near = neighbours.window[1:, 1:] * (neighbours.distance[1:, 1:] <= _TREND_YEARS)
    yearly = near @ (level / elapsed).clip(-_MAX_TREND, _MAX_TREND) / (near.sum(axis=1) + 1)
    steps = growth + (yearly * elapsed)[:, None, None]
    if panel.axis in ("age", "duration") and len(elapsed) > 1:
        size = np.minimum(now, before)
        change = _subtract_common_change(np.log((now + 0.5) / (before + 0.5)), nan_to_zero(size))
        change[elapsed > 1] = np.nan
        cohort_weight = size / (
            size + (_HALF_WEIGHT_WITHOUT_EXPOSURE if exposure is None else _HALF_WEIGHT_WITH_EXPOSURE)
        )
        steps = steps + nan_to_zero(cohort_weight * _median_along_cohorts(change, panel.singles))
    return np.asarray(np.exp(np.cumulative_sum(steps, axis=0, include_initial=True)))


def _subtract_common_change(change: Floats, size: Floats) -> Floats:
    """Each cell's change minus the mean change of its year, weighted by `size` and robust to one outlier."""
    weight = size / size.sum(axis=(1, 2), keepdims=True)
    for widest in (np.inf, _MAX_CELL_CHANGE):
        change = change - np.einsum("ylc,ylc->y", weight, nan_to_zero(change).clip(-widest, widest))[:, None, None]
    return change


def _median_along_cohorts(change: Floats, singles: int) -> Floats:
    """The median over the same cohort in nearby years; for a group of ages, over the same group."""
    years = len(change)
    padded = np.full(
        (years + 2 * TABLES_EACH_SIDE, change.shape[1], change.shape[2] + 2 * TABLES_EACH_SIDE), np.nan, np.float32
    )
    padded[TABLES_EACH_SIDE:-TABLES_EACH_SIDE, :, TABLES_EACH_SIDE : TABLES_EACH_SIDE + singles] = change[..., :singles]
    padded[TABLES_EACH_SIDE:-TABLES_EACH_SIDE, :, 2 * TABLES_EACH_SIDE + singles :] = change[..., singles:]
    stack = np.empty((2 * TABLES_EACH_SIDE, *change.shape), np.float32)
    for layer, step in zip(
        stack, [step for step in range(2 * TABLES_EACH_SIDE + 1) if step != TABLES_EACH_SIDE], strict=True
    ):
        layer[..., :singles] = padded[step : step + years, :, step : step + singles]
        layer[..., singles:] = padded[step : step + years, :, 2 * TABLES_EACH_SIDE + singles :]
    usual = median_of_layers(stack, least=3)
    # A median of two values is not robust, so only the change that both show is used.
    few = np.isnan(usual) & ~np.isnan(change)
    usual[few] = minmod(np.fmin.reduce(stack[:, few]), np.fmax.reduce(stack[:, few]))
    usual[few] *= np.count_nonzero(~np.isnan(stack[:, few]), axis=0) == 2
    return usual


def predict_counts(panel: Panel, trend: Floats, neighbours: Neighbours) -> Floats:
    """(year, layer, column): the weighted mean over neighbours s of count(s) * trend(t) / trend(s).

    These predictions are first winsorized around their median.
    """
    predictions = neighbours.gather(panel.filled / trend)
    predictions *= trend
    centre = median_of_layers(predictions)
    width = np.sqrt(centre + 2) + _PREDICTION_TOLERANCE * centre
    # fmax and fmin put the median's lower bound in place of NaN, which the weights must then leave out.
    weights = ~np.isnan(predictions) * nan_to_zero(neighbours.weights)[:, :, None, None]
    np.fmin(np.fmax(predictions, centre - width, out=predictions), centre + width, out=predictions)
    return np.asarray(np.einsum("n...,n...->...", predictions, weights) / weights.sum(axis=0))


def estimate_extra_error(panel: Panel, neighbours: Neighbours) -> Floats:
    """The relative error of the expected counts beyond the series' variability; broadcasts to (year, layer, column)."""
    forecast = _EXTRAPOLATION_ERROR * (_PYRAMID_FACTOR if panel.key.measure == "population" and panel.singles else 1)
    own = (forecast * neighbours.one_sided + _ERROR_PER_MISSING_YEAR * (neighbours.nearest - 1))[:, None, None]
    own = own + _AGE_GROUP_ERROR * (panel.axis in ("age", "duration") and not panel.singles)
    if panel.extra_error is None:
        return np.asarray(own)
    return np.asarray(
        own + np.einsum("ny,ny...->y...", nan_to_zero(neighbours.weights), panel.extra_error[neighbours.rows])
    )
