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


def score_series_break(panel: Panel, came: Floats, due: Floats, neighbours: Neighbours, slack: Floats) -> Score:
    members = band_membership(panel)
    came, inherited, due = (values.sum(axis=1) @ members for values in (came, (due * slack) ** 2, due))
    deviations = deviance_residual(came, due) / np.sqrt(neighbours.poisson)[:, None]
    scale = np.sqrt(
        estimate_dispersion(deviations, PRIOR_COUNT_VARIABILITY**2 * due, neighbours) ** 2 + inherited / due
    )
    sizes = np.abs(deviations / scale)
    if members.shape[1] > 1:
        # A loss at all ages, as of a month, shows best in the bands that vary least.
        weight = nan_to_zero(np.sqrt(due) / scale**2)[:, 1:]
        length = np.sqrt((weight**2).sum(axis=1))
        common = (weight * nan_to_zero(deviations[:, 1:])).sum(axis=1) / length
        prior = (PRIOR_COUNT_VARIABILITY * (weight * np.sqrt(due[:, 1:])).sum(axis=1) / length) ** 2
        variance = estimate_dispersion(common, prior, neighbours) ** 2 + inherited[:, 0] / due[:, 0]
        sizes[:, 0] = np.fmax(sizes[:, 0], np.abs(common) / np.sqrt(variance))
    rows, band = np.arange(len(sizes)), nan_to_zero(sizes).argmax(axis=1)

    def explain(row: int) -> str:
        at = band[row] if sizes[row, band[row]] > 1.5 * sizes[row, 0] else 0
        where = f"{band_name(panel, np.flatnonzero(members[:, at]))} add" if at else "it adds"
        cause = "This is a real shock, or a change in what is counted"
        if not at and panel.key.measure != "population" and 0.895 < came[row, 0] / due[row, 0] < 0.94:
            cause = "A month's events seem to be missing, unless the fall is real"
        return f"{where} up to {format_difference(came[row, at], due[row, at])}. {cause}. Confirm it, or send the table again"

    return Score("series_break", panel, sizes[rows, band], explain)
