from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_difference
from lexisdb.validations.plausibility.panels.age_bands import band_membership, band_name
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import PRIOR_COHORT_VARIABILITY, estimate_dispersion

_MIN_BAND_VARIABILITY: Final = 0.001


def score_cohort_jump(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, slack: Floats
) -> Score:
    youngest = np.arange(0, 85, 5)
    decades = (panel.start[:, None] >= youngest) & (panel.start[:, None] < youngest + 10)
    # Births and not cohorts decide age 0.
    members = np.hstack([band_membership(panel), decades]) & (panel.start[:, None] > 0)
    members = members[:, members.any(axis=0)]
    given = ~np.isnan(gap)
    gap, inherited, due, variance = (
        np.where(given, values, 0) @ members for values in (gap, slack * expected, expected, variance)
    )
    deviations = gap / np.sqrt(variance)
    scale = estimate_dispersion(deviations, (PRIOR_COHORT_VARIABILITY * due) ** 2 / variance, neighbours)
    sizes = np.abs(deviations) / np.sqrt(
        scale**2 + ((_MIN_BAND_VARIABILITY * due) ** 2 + (inherited / 2) ** 2) / variance
    )
    rows, band = np.arange(len(sizes)), nan_to_zero(sizes).argmax(axis=1)

    def explain(row: int) -> str:
        at = band[row]
        where = band_name(panel, np.flatnonzero(members[:, at]))
        return (
            f"{where} add up to {format_difference(due[row, at] + gap[row, at], due[row, at])} from the same cohorts in "
            f"{panel.years[row] + (-1 if row else 1)}. A census seems to break the series, unless migration did. "
            "Confirm it, or send the earlier pyramids revised"
        )

    return Score("cohort_jump", panel, sizes[rows, band], explain)
