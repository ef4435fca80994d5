"""The check `ages_shifted`: the age distribution is displaced by one year or by half a year."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.misreporting_hypotheses import (
    LOOSE_FIT,
    fit_hypotheses,
)
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

# From the nearest other table. By judgement: over more years, real changes can shift a distribution as much.
_MAX_YEARS_APART: Final = 2
# The share of infant deaths that occur in the calendar year after birth. By judgement, for low mortality.
_INFANT_UPPER_TRIANGLE_SHARE: Final = 0.15
# By shift in years: its size, and its likely cause with the remedy. The axis is age or duration.
_SHIFTS: Final = {
    1.0: ("one year higher", "The rows may be misaligned with their labels. Check the first {axis}"),
    -1.0: ("one year lower", "The rows may be misaligned with their labels. Check the first {axis}"),
    0.5: ("half a year higher", "The {axis} reached may have been submitted as completed {axis}. Check age_type"),
    -0.5: (
        "half a year lower",
        "This table or those around it may be labelled with the wrong kind of {axis}. Check age_type",
    ),
}


def score_ages_shifted(panel: Panel, expected: Floats, neighbours: Neighbours, variance: Floats | None = None) -> Score:
    """Test each shift of `expected` (year, layer, column) as a hypothesis, for single ages or durations."""
    counts, usual = (_sum_by_age(values, panel) for values in (panel.filled, expected))
    older, younger = np.zeros(usual.shape), np.full(usual.shape, np.nan)
    older[:, 1:], younger[:, :-1] = usual[:, :-1], usual[:, 1:]
    hypotheses = np.stack([older, younger, (usual + older) / 2, (usual + younger) / 2], axis=1)
    if panel.start[0] > 0:
        hypotheses[:, :, 0] = np.nan
    elif panel.key.measure == "deaths":
        moved = _INFANT_UPPER_TRIANGLE_SHARE * usual[:, 0]
        hypotheses[:, 2, :2] = np.stack([usual[:, 0] - moved, moved + usual[:, 1] / 2], axis=1)
        hypotheses[:, 3, 0] = usual[:, 0] + usual[:, 1] / 2
    deviations, unexplained = fit_hypotheses(counts, usual, hypotheses, np.abs(list(_SHIFTS)), neighbours, variance)
    best = np.where(deviations > 0, nan_to_zero(unexplained), np.inf).argmin(axis=1)
    rows = np.arange(len(best))
    unspecific = unexplained[rows, best] > LOOSE_FIT

    def explain(row: int) -> str:
        shift, cause = list(_SHIFTS.values())[best[row]]
        if unspecific[row]:
            shift, cause = f"about {shift}", "A shift explains only part of the difference. Check the whole table"
        return f"the whole distribution is at {panel.axis}s {shift} than expected. {cause.format(axis=panel.axis)}"

    sizes = np.where(neighbours.nearest <= _MAX_YEARS_APART, deviations[rows, best], np.nan)
    # Where ages become half a year lower, an office has more probably changed to completed ages, which is right.
    may_last = ~unspecific & (np.array(list(_SHIFTS))[best] != -0.5)
    return Score("ages_shifted", panel, sizes, explain, unspecific=unspecific, may_last=may_last)


def _sum_by_age(values: Floats, panel: Panel) -> Floats:
    """(year, single age), over the cells that the year has."""
    own = values[..., : panel.singles]
    given = ~np.isnan(panel.counts[..., : panel.singles])
    return np.where(given.any(axis=1), own.sum(axis=1, where=given), np.nan)
