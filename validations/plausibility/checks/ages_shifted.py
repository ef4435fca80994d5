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

_MAX_YEARS_APART: Final = 2
_INFANT_UPPER_TRIANGLE_SHARE: Final = 0.15  # the share of infant deaths that fall in the calendar year after birth
_SHIFTS: Final = {
    1.0: "a year older than expected. Its rows seem to have slipped against their ages. Check the first age",
    -1.0: "a year younger than expected. Its rows seem to have slipped against their ages. Check the first age",
    0.5: "half a year older than expected. Age reached seems to have been sent as completed age. Check age_type",
    -0.5: "half a year younger than expected. Completed age seems to have been sent as age reached. Check age_type",
}


def score_ages_shifted(panel: Panel, expected: Floats, neighbours: Neighbours, variance: Floats | None = None) -> Score:
    """For a panel by single ages or durations."""
    counts, usual = (_sum_by_age(values, panel) for values in (panel.filled, expected))
    older, younger = np.zeros(usual.shape), np.full(usual.shape, np.nan)
    older[:, 1:], younger[:, :-1] = usual[:, :-1], usual[:, 1:]
    rivals = np.stack([older, younger, (usual + older) / 2, (usual + younger) / 2], axis=1)
    if panel.start[0] > 0:
        rivals[:, :, 0] = np.nan
    elif panel.key.measure == "deaths":
        moved = _INFANT_UPPER_TRIANGLE_SHARE * usual[:, 0]
        rivals[:, 2, :2] = np.stack([usual[:, 0] - moved, moved + usual[:, 1] / 2], axis=1)
        rivals[:, 3, 0] = usual[:, 0] + usual[:, 1] / 2
    deviations, left = fit_hypotheses(counts, usual, rivals, np.abs(list(_SHIFTS)), neighbours, variance)
    best = np.where(deviations > 0, nan_to_zero(left), np.inf).argmin(axis=1)
    rows = np.arange(len(best))

    def explain(row: int) -> str:
        text = f"its whole pattern is {list(_SHIFTS.values())[best[row]]}"
        return text if panel.axis == "age" else _for_durations(text)

    # Over more years, other cohorts and other habits move a pattern as far.
    sizes = np.where(neighbours.nearest <= _MAX_YEARS_APART, deviations[rows, best], np.nan)
    return Score("ages_shifted", panel, sizes, explain, vague=left[rows, best] > LOOSE_FIT)


def _for_durations(text: str) -> str:
    for age, duration in (("older", "later"), ("younger", "earlier"), (" age ", " duration "), ("Age ", "Duration ")):
        text = text.replace(age, duration)
    return text.replace("their ages", "their durations").replace("first age", "first duration")


def _sum_by_age(values: Floats, panel: Panel) -> Floats:
    """(year, single age), over the cells that the year has."""
    own = values[..., : panel.singles]
    given = ~np.isnan(panel.counts[..., : panel.singles])
    return np.where(given.any(axis=1), own.sum(axis=1, where=given), np.nan)
