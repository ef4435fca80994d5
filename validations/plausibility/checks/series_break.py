"""The check `series_break`: a total, or the count in a broad age band, differs from its expected value."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_difference
from lexisdb.validations.plausibility.panels.age_bands import band_membership, band_name
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import (
    PRIOR_COUNT_VARIABILITY,
    deviance_residual,
    estimate_dispersion,
)

# The message names a band if its residual is this many times that of the total. By judgement.
_BAND_FACTOR: Final = 1.5
# Observed / expected totals near 11/12. The width is set by judgement.
_ONE_MONTH_MISSING: Final = (0.895, 0.94)


def score_series_break(
    panel: Panel, observed: Floats, expected: Floats, neighbours: Neighbours, extra_error: Floats
) -> Score:
    """The largest deviance residual / dispersion, over the total and the bands. Arrays are (year, layer, column)."""
    members = band_membership(panel)
    observed, extra_variance, expected = (
        values.sum(axis=1) @ members for values in (observed, (expected * extra_error) ** 2, expected)
    )
    deviations = deviance_residual(observed, expected) / np.sqrt(neighbours.poisson)[:, None]
    scale = np.sqrt(
        estimate_dispersion(deviations, PRIOR_COUNT_VARIABILITY**2 * expected, neighbours) ** 2
        + extra_variance / expected
    )
    sizes = np.abs(deviations / scale)
    if members.shape[1] > 1:
        # A loss at all ages, such as a missing month, is clearest in the bands that vary least, so they weigh more.
        weight = nan_to_zero(np.sqrt(expected) / scale**2)[:, 1:]
        length = np.sqrt((weight**2).sum(axis=1))
        common = (weight * nan_to_zero(deviations[:, 1:])).sum(axis=1) / length
        prior = (PRIOR_COUNT_VARIABILITY * (weight * np.sqrt(expected[:, 1:])).sum(axis=1) / length) ** 2
        variance = estimate_dispersion(common, prior, neighbours) ** 2 + extra_variance[:, 0] / expected[:, 0]
        sizes[:, 0] = np.fmax(sizes[:, 0], np.abs(common) / np.sqrt(variance))
    rows, band = np.arange(len(sizes)), nan_to_zero(sizes).argmax(axis=1)

    def explain(row: int) -> str:
        at = band[row] if sizes[row, band[row]] > _BAND_FACTOR * sizes[row, 0] else 0
        what = f"the sum at {band_name(panel, np.flatnonzero(members[:, at]))}" if at else "the total"
        cause = "This may be a real change, or a change in definition or coverage"
        lowest, highest = _ONE_MONTH_MISSING
        if not at and panel.key.measure != "population" and lowest < observed[row, 0] / expected[row, 0] < highest:
            cause = "The events of one month may be missing, or the decrease may be real"
        return (
            f"{what} is {format_difference(observed[row, at], expected[row, at])}. {cause}. "
            "Accept the table, or load a corrected one"
        )

    return Score("series_break", panel, sizes[rows, band], explain)
