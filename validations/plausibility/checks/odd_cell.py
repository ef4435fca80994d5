"""The check `odd_cell`: one count is an outlier, compared with other years, with its cohort or with adjacent ages."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.submitted.cells import OPEN
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import broadcast_years, minmod, nan_to_zero, sum_adjacent
from lexisdb.validations.plausibility.statistics.expected_counts import MIN_EXPECTED
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import (
    PRIOR_COHORT_VARIABILITY,
    PRIOR_COUNT_VARIABILITY,
    deviance_residual,
    estimate_dispersion,
)

# These constants are set by judgement.

# The smallest relative standard deviation of a cohort's growth.
_MIN_COHORT_VARIABILITY: Final = 0.001
# Widens it, because migration and corrections are often concentrated in one cohort.
_CLUSTERING_FACTOR: Final = 1.35
# The relative standard deviation between adjacent ages, which wars and laws can make large.
_ADJACENT_AGE_VARIABILITY: Final = 0.2
# The largest relative standard deviation of a single age over time. More than this comes from other errors.
_MAX_AGE_VARIABILITY: Final = 0.2
# With this many events, the adjacent ages weigh as much as the whole table in a cell's local expected count.
_LOCAL_COUNT: Final = 100
# Borrowed years with a larger mean relative error count as estimated.
_MAX_BORROWED_ERROR: Final = 0.02
# The range of |log10(observed / expected)| that suggests an extra or a missing digit.
_ONE_DIGIT: Final = (0.85, 1.15)
# Ages on each side that give a cell's local expected count.
_LOCAL_AGES: Final = 2
# Ages on each side whose mean dispersion is the minimum for a cell.
_POOLED_AGES: Final = 3
# The check is unspecific if the table's excess sum of squares is over this many times the cell's own.
_OTHER_MISFIT_LIMIT: Final = 2
# From this age on, counts are often irregular, and the life table uses a fitted curve.
_HIGH_AGE: Final = 90
# There, a gap is harmless if it is under this share of the table, and the count is not off by this factor.
_NEGLIGIBLE_SHARE: Final = 0.005
_GROSS_FACTOR: Final = 5
# One cohort that is off by this share moves life expectancy by under 0.02 years, and fertility by under 0.01.
_NEGLIGIBLE_IN_COHORT: Final = 0.05


def score_cell_against_cohort(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, extra_error: Floats
) -> list[Score]:
    """As `score_cell_against_years`, for a pyramid. Arrays are (year, column); `gap` is observed - expected."""
    local = (
        expected
        * sum_adjacent(nan_to_zero(gap), _LOCAL_AGES)
        / sum_adjacent(np.where(np.isnan(gap), 0, expected), _LOCAL_AGES)
    )
    random_error = np.sqrt(variance)
    residual, local_residual = gap / random_error, (gap - local) / random_error
    scale = estimate_dispersion(
        local_residual, (PRIOR_COHORT_VARIABILITY * expected) ** 2 / variance, neighbours, pooled=_POOLED_AGES
    )
    scale = np.sqrt(
        (_CLUSTERING_FACTOR * scale) ** 2 + (_MIN_COHORT_VARIABILITY**2 + extra_error**2) * expected**2 / variance
    )
    deviations, misfit = minmod(residual, local_residual) / scale, residual / scale
    return _score_largest_residual(panel, deviations[:, None], misfit[:, None], expected[:, None], " from its cohort")


def score_cell_against_adjacent_ages(panel: Panel, alone: Bools) -> list[Score]:
    """In the years `alone`, which have no neighbouring year: the smaller residual against the two adjacent ages."""
    width = panel.singles or len(panel.start)
    counts = panel.filled[alone][..., :width]
    younger, own, older = counts[..., :-2].clip(MIN_EXPECTED), counts[..., 1:-1], counts[..., 2:].clip(MIN_EXPECTED)
    deviations, expected = np.full((2, *panel.counts.shape), np.nan)
    below, above = (
        deviance_residual(own, side) / np.sqrt(2 + _ADJACENT_AGE_VARIABILITY**2 * side) for side in (younger, older)
    )
    deviations[alone, :, 1 : width - 1] = minmod(below, above)
    expected[alone, :, 1 : width - 1] = np.sqrt(younger * older)
    return _score_largest_residual(panel, deviations, deviations, expected, f" from the {panel.axis}s next to it")


def _without_estimated_years(deviations: Floats, panel: Panel) -> Floats:
    """NaN for counts that were split by a model: they are too smooth to estimate a series' variability."""
    if panel.extra_error is None:
        return deviations
    return np.where(
        broadcast_years(panel.extra_error.mean(axis=(1, 2)), deviations) > _MAX_BORROWED_ERROR, np.nan, deviations
    )


def score_cell_against_years(
    panel: Panel, observed: Floats, expected: Floats, neighbours: Neighbours, extra_error: Floats
) -> list[Score]:
    """The smaller of two residuals: against the expected count, and against it rescaled to the adjacent ages."""
    level = broadcast_years(observed.sum(axis=(1, 2)) / expected.sum(axis=(1, 2)), observed)
    local = (
        expected
        * (sum_adjacent(observed, _LOCAL_AGES) + _LOCAL_COUNT * level)
        / (sum_adjacent(expected, _LOCAL_AGES) + _LOCAL_COUNT)
    )
    random_error = broadcast_years(np.sqrt(neighbours.poisson), observed)
    residual, local_residual = (
        deviance_residual(observed, expected) / random_error,
        deviance_residual(observed, local) / random_error,
    )
    scale = estimate_dispersion(
        _without_estimated_years(local_residual, panel),
        PRIOR_COUNT_VARIABILITY**2 * expected,
        neighbours,
        pooled=_POOLED_AGES,
    )
    if panel.singles:
        scale = np.minimum(scale, np.sqrt(1 + _MAX_AGE_VARIABILITY**2 * expected))
    scale = np.sqrt(scale**2 + extra_error**2 * expected)
    return _score_largest_residual(panel, minmod(residual, local_residual) / scale, residual / scale, expected)


def _score_largest_residual(
    panel: Panel, deviations: Floats, misfit: Floats, expected: Floats, why: str = ""
) -> list[Score]:
    """Report the cell with the largest of `deviations`, apart for the cells that matter and for the harmless ones.

    `misfit` shows whether the rest of the table fits.
    """
    harmless = _find_harmless_cells(panel, expected)
    return [
        _score_cells(panel, np.where(harmless == kind, deviations, np.nan), misfit, expected, why, harmless=kind)
        for kind in (False, True)
    ]


def _find_harmless_cells(panel: Panel, expected: Floats) -> Bools:
    """(year, layer, column): a small gap in one cohort of a pyramid, or a moderate one at a very high age."""
    if panel.axis != "age":
        return np.zeros(expected.shape, bool)
    counts = panel.filled
    ratio, share = counts / expected, np.abs(counts - expected) / np.nansum(counts, axis=(1, 2), keepdims=True)
    # Offices often change which ages they put in the open group.
    moderate = (np.abs(np.log(ratio)) < np.log(_GROSS_FACTOR)) | (panel.end == OPEN)
    old = (panel.start >= _HIGH_AGE) & (share < _NEGLIGIBLE_SHARE) & moderate
    cohort = panel.key.measure == "population" and panel.has_single_ages
    return np.asarray(old | (cohort & (np.abs(ratio - 1) < _NEGLIGIBLE_IN_COHORT)))


def _score_cells(
    panel: Panel, deviations: Floats, misfit: Floats, expected: Floats, why: str, *, harmless: bool
) -> Score:
    size, misfit = np.abs(deviations).reshape(len(deviations), -1), misfit.reshape(len(deviations), -1) ** 2
    rows, cell = np.arange(len(size)), np.where(np.isnan(size), -1, size).argmax(axis=1)
    layer, column = np.divmod(cell, deviations.shape[2])
    unspecific = nan_to_zero(misfit - 1).sum(axis=1) > _OTHER_MISFIT_LIMIT * misfit[rows, cell]

    def explain(row: int) -> str:
        at = (row, layer[row], column[row])
        count, fitted = panel.counts[at], expected[at] * panel.coverage[row]
        # The last age may hold the higher ones too.
        inner = panel.given[row, column[row] + 1 :].any() or panel.axis == "month"
        advice = "Check this count"
        if harmless:
            advice = "This has little effect on the summary figures"
        elif unspecific[row]:
            advice = "Other counts are unusual too. Check the whole table"
        elif count == 0:
            advice = f"The count may have been left out. {advice}"
        elif inner and _ONE_DIGIT[0] < abs(np.log10(count / fitted)) < _ONE_DIGIT[1]:
            advice = f"The count may have one digit too {'many' if count > fitted else 'few'}. {advice}"
        return (
            f"the count for {panel.cell_name(*at[1:])} is {format_count(count)}, but {format_expected(fitted)} was "
            f"expected{why}. {advice}"
        )

    return Score("odd_cell", panel, size[rows, cell], explain, column, None, unspecific, harmless)
