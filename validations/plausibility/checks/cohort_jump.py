"""The check `cohort_jump`: a band of cohorts grows or shrinks unusually between two pyramids."""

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

# The smallest relative standard deviation of a band's growth. By judgement: a very smooth series must not fail.
_MIN_BAND_VARIABILITY: Final = 0.001


def score_cohort_jump(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, extra_error: Floats
) -> Score:
    """The largest |observed - expected| / standard deviation, over broad and ten-year age bands.

    Arrays are (year, column); `gap` is observed - expected.
    """
    youngest = np.arange(0, 85, 5)
    decades = (panel.start[:, None] >= youngest) & (panel.start[:, None] < youngest + 10)
    # Age 0 is left out, because it depends on the births.
    members = np.hstack([band_membership(panel), decades]) & (panel.start[:, None] > 0)
    members = members[:, members.any(axis=0)]
    given = ~np.isnan(gap)
    gap, extra_sd, expected_counts, variance = (
        np.where(given, values, 0) @ members for values in (gap, extra_error * expected, expected, variance)
    )
    deviations = gap / np.sqrt(variance)
    scale = estimate_dispersion(deviations, (PRIOR_COHORT_VARIABILITY * expected_counts) ** 2 / variance, neighbours)
    sizes = np.abs(deviations) / np.sqrt(
        scale**2 + ((_MIN_BAND_VARIABILITY * expected_counts) ** 2 + (extra_sd / 2) ** 2) / variance
    )
    rows, band = np.arange(len(sizes)), nan_to_zero(sizes).argmax(axis=1)

    def explain(row: int) -> str:
        at = band[row]
        where = band_name(panel, np.flatnonzero(members[:, at]))
        difference = format_difference(expected_counts[row, at] + gap[row, at], expected_counts[row, at])
        other_year = panel.years[row] + (-1 if row else 1)
        return (
            f"the population at {where} is {difference} from the same cohorts in {other_year}. The cause may be a new "
            "census, or migration. Accept the table, or load revised populations for the earlier years"
        )

    return Score("cohort_jump", panel, sizes[rows, band], explain)
