"""The check `cohort_jump`: a band of cohorts grows or shrinks unusually between two pyramids."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_difference
from lexisdb.validations.plausibility.panels.age_bands import band_membership, band_name
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import PRIOR_COHORT_VARIABILITY, estimate_dispersion

# The smallest relative standard deviation of a band's growth. By judgement: a very smooth series must not fail.
_MIN_BAND_VARIABILITY: Final = 0.001
# By judgement: most migrants are below this age, and a wave of them adds at most this share to a cohort in one year.
_MIGRANTS_BELOW: Final = 45
_MAX_IMMIGRATION: Final = 0.1


def score_cohort_jump(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, extra_error: Floats
) -> list[Score]:
    """The largest |observed - expected| / standard deviation, over broad and ten-year age bands.

    Arrays are (year, column); `gap` is observed - expected. The second score is of the harmless gains.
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
    first_ages = np.array([panel.start[band].min() for band in members.T], np.int64)
    immigration = (first_ages < _MIGRANTS_BELOW) & (gap > 0) & (gap < _MAX_IMMIGRATION * expected_counts)

    def score(*, harmless: bool) -> Score:
        own = np.where(immigration == harmless, sizes, np.nan)
        rows, band = np.arange(len(own)), np.where(np.isnan(own), -1, own).argmax(axis=1)

        def explain(row: int) -> str:
            at = band[row]
            where = band_name(panel, np.flatnonzero(members[:, at]))
            difference = format_difference(expected_counts[row, at] + gap[row, at], expected_counts[row, at])
            other_year = panel.years[row] + (-1 if row else 1)
            advice = (
                "Immigration can explain this"
                if harmless
                else "If this is due to migration, accept the table. If it follows a census, load revised populations "
                "for the earlier years"
            )
            return f"the population at {where} is {difference} from the same cohorts in {other_year}. {advice}"

        return Score("cohort_jump", panel, own[rows, band], explain, harmless=harmless)

    return [score(harmless=False), score(harmless=True)]
