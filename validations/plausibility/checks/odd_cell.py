from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import broadcast_years, minmod, nan_to_zero, sum_adjacent
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import (
    PRIOR_COHORT_VARIABILITY,
    PRIOR_COUNT_VARIABILITY,
    deviance_residual,
    estimate_dispersion,
)

_MIN_COHORT_VARIABILITY: Final = 0.001  # and the least allowed to any series
_CLUSTERING_FACTOR: Final = 1.35  # migrants and corrections come to one cohort in lumps


def score_cell_against_cohort(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, slack: Floats
) -> Score:
    local = expected * sum_adjacent(nan_to_zero(gap), 2) / sum_adjacent(np.where(np.isnan(gap), 0, expected), 2)
    chance = np.sqrt(variance)
    plain, relative = gap / chance, (gap - local) / chance
    scale = estimate_dispersion(relative, (PRIOR_COHORT_VARIABILITY * expected) ** 2 / variance, neighbours, pooled=3)
    scale = np.sqrt(
        (_CLUSTERING_FACTOR * scale) ** 2 + (_MIN_COHORT_VARIABILITY**2 + slack**2) * expected**2 / variance
    )
    deviations, misfit = minmod(plain, relative) / scale, plain / scale
    return _score_largest_residual(panel, deviations[:, None], misfit[:, None], expected[:, None], " from its cohort")


_ADJACENT_AGE_VARIABILITY: Final = 0.2  # wars and laws make neighbouring ages differ


def score_cell_against_adjacent_ages(panel: Panel, alone: Bools) -> Score:
    """In the years `alone`, which have no others to go by: a count far outside those of the two ages beside it."""
    width = panel.singles or len(panel.start)
    counts = panel.filled[alone][..., :width]
    younger, own, older = counts[..., :-2].clip(0.4), counts[..., 1:-1], counts[..., 2:].clip(0.4)
    deviations, expected = np.full((2, *panel.counts.shape), np.nan)
    below, above = (
        deviance_residual(own, side) / np.sqrt(2 + _ADJACENT_AGE_VARIABILITY**2 * side) for side in (younger, older)
    )
    deviations[alone, :, 1 : width - 1] = minmod(below, above)
    expected[alone, :, 1 : width - 1] = np.sqrt(younger * older)
    return _score_largest_residual(panel, deviations, deviations, expected, f" from the {panel.axis}s beside it")


_MAX_AGE_VARIABILITY: Final = 0.2  # and the most that a single age has: more comes from other faults
_LOCAL_COUNT: Final = 100  # the events in the ages around a cell at which they count as much as the whole table


def _without_estimated_years(deviations: Floats, panel: Panel) -> Floats:
    """Counts that were split by a model are too smooth to tell a series' variability."""
    if panel.slack is None:
        return deviations
    return np.where(broadcast_years(panel.slack.mean(axis=(1, 2)), deviations) > 0.02, np.nan, deviations)


def score_cell_against_years(panel: Panel, came: Floats, due: Floats, neighbours: Neighbours, slack: Floats) -> Score:
    """A cell must stand out both from its own expectation and from how the ages around it fared."""
    level = broadcast_years(came.sum(axis=(1, 2)) / due.sum(axis=(1, 2)), came)
    local = due * (sum_adjacent(came, 2) + _LOCAL_COUNT * level) / (sum_adjacent(due, 2) + _LOCAL_COUNT)
    chance = broadcast_years(np.sqrt(neighbours.poisson), came)
    plain, relative = deviance_residual(came, due) / chance, deviance_residual(came, local) / chance
    scale = estimate_dispersion(
        _without_estimated_years(relative, panel), PRIOR_COUNT_VARIABILITY**2 * due, neighbours, pooled=3
    )
    if panel.singles:
        scale = np.minimum(scale, np.sqrt(1 + _MAX_AGE_VARIABILITY**2 * due))
    scale = np.sqrt(scale**2 + slack**2 * due)
    return _score_largest_residual(panel, minmod(plain, relative) / scale, plain / scale, due)


def _score_largest_residual(panel: Panel, deviations: Floats, misfit: Floats, expected: Floats, why: str = "") -> Score:
    """The cell with the largest of `deviations`. `misfit` tells whether the rest of its table is in order."""
    size, misfit = np.abs(deviations).reshape(len(deviations), -1), misfit.reshape(len(deviations), -1) ** 2
    rows, cell = np.arange(len(size)), nan_to_zero(size).argmax(axis=1)
    layer, column = np.divmod(cell, deviations.shape[2])
    vague = nan_to_zero(misfit - 1).sum(axis=1) > 2 * misfit[rows, cell]

    def explain(row: int) -> str:
        at = (row, layer[row], column[row])
        count, due = panel.counts[at], expected[at] * panel.coverage[row]
        cause = "It seems mistyped, unless the change is real"
        if count == 0:
            cause = "It seems to have been left out"
        elif 0.7 < abs(np.log10(count / due)) < 1.3:
            cause = f"It seems to have a digit too {'many' if count > due else 'few'}"
        return (
            f"{panel.cell_name(*at[1:])} has {format_count(count)} where {format_expected(due)} were expected{why}. {cause}. "
            "Check that count"
        )

    return Score("odd_cell", panel, size[rows, cell], explain, columns=column, vague=vague)
