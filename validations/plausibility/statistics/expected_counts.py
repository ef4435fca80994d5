"""The counts that a year should have, going by the years around it."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers, minmod, nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE, Neighbours

_TREND_YEARS: Final = 5
_MAX_TREND: Final = 0.08  # a year
# The count at which half of a cohort's apparent change is believed. Without exposure, cohorts differ far more.
_HALF_WEIGHT_WITH_EXPOSURE: Final = 1000
_HALF_WEIGHT_WITHOUT_EXPOSURE: Final = 200
_AGE_GROUP_ERROR: Final = 0.04  # cohorts of unequal size move within a group, unseen
_EXTRAPOLATION_ERROR: Final = 0.01  # however smooth a series, its end is not an interpolation
_ERROR_PER_MISSING_YEAR: Final = 0.025  # without a table, between a year and its nearest neighbour
MIN_EXPECTED: Final = 0.4  # the neighbours' zeros do not prove that nothing can happen


def estimate_cell_trends(panel: Panel, exposure: Floats | None, neighbours: Neighbours) -> Floats:
    """(year, layer, column): each cell's course over time, up to a factor, as told by other cells and years.

    From one year to the next a cell changes as its exposure does, as the whole series usually does, and as its cohort
    did against the whole at the ages before and after.
    """
    counts, elapsed = panel.filled, np.diff(panel.years)
    growth = np.zeros((len(elapsed), 1, 1))
    if exposure is not None and len(elapsed):
        growth = nan_to_zero(np.log(exposure[1:] / exposure[:-1]))
        # A whole population does not change so fast: its unit or territory did.
        growth[np.abs(growth.mean(axis=(1, 2))) > 0.3 * elapsed] = 0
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
        believed = size / (size + (_HALF_WEIGHT_WITHOUT_EXPOSURE if exposure is None else _HALF_WEIGHT_WITH_EXPOSURE))
        steps = steps + nan_to_zero(believed * _median_along_cohorts(change, panel.singles))
    return np.asarray(np.exp(np.cumulative_sum(steps, axis=0, include_initial=True)))


def _subtract_common_change(change: Floats, size: Floats) -> Floats:
    """Each cell's change less its year's, which one wild cell hardly moves."""
    weight = size / size.sum(axis=(1, 2), keepdims=True)
    for widest in (np.inf, 0.1):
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
    # Two values cannot outvote each other, so only what both show is believed.
    few = np.isnan(usual) & ~np.isnan(change)
    usual[few] = minmod(np.fmin.reduce(stack[:, few]), np.fmax.reduce(stack[:, few]))
    usual[few] *= np.count_nonzero(~np.isnan(stack[:, few]), axis=0) == 2
    return usual


def predict_counts(panel: Panel, course: Floats, neighbours: Neighbours) -> Floats:
    """The weighted mean of what each neighbour predicts, once a stray one is drawn in to their median."""
    predictions = neighbours.gather(panel.filled / course)
    predictions *= course
    centre = median_of_layers(predictions)
    width = np.sqrt(centre + 2) + 0.005 * centre
    # fmax and fmin put the median's lower bound in place of NaN, which the weights must then leave out.
    weights = ~np.isnan(predictions) * nan_to_zero(neighbours.weights)[:, :, None, None]
    np.fmin(np.fmax(predictions, centre - width, out=predictions), centre + width, out=predictions)
    return np.asarray(np.maximum(np.einsum("n...,n...->...", predictions, weights) / weights.sum(axis=0), MIN_EXPECTED))


def estimate_extra_error(panel: Panel, neighbours: Neighbours) -> Floats:
    """An expectation's relative error beyond its series' variability. It broadcasts to (year, layer, column)."""
    forecast = _EXTRAPOLATION_ERROR * (
        3 if panel.key.measure == "population" and panel.singles else 1
    )  # cohorts come and go
    own = (forecast * neighbours.one_sided + _ERROR_PER_MISSING_YEAR * (neighbours.nearest - 1))[:, None, None]
    own = own + _AGE_GROUP_ERROR * (panel.axis in ("age", "duration") and not panel.singles)
    if panel.slack is None:
        return np.asarray(own)
    return np.asarray(own + np.einsum("ny,ny...->y...", nan_to_zero(neighbours.weights), panel.slack[neighbours.rows]))
