from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.variability import deviance_residual

_FIRST_UNCHECKED_AGE: Final = 95


def score_deaths_exceed_cohort(panel: Panel, alive: Floats) -> Score:
    """`alive` (year, layer, column) are the people on 1 January in the cohorts that pass through each cell."""
    excess = np.where(
        (panel.start > 0) & (panel.start < _FIRST_UNCHECKED_AGE), deviance_residual(panel.counts, alive), np.nan
    )
    flat = excess.reshape(len(excess), -1)
    rows, cell = np.arange(len(flat)), np.where(np.isnan(flat), -np.inf, flat).argmax(axis=1)

    def explain(row: int) -> str:
        layer, column = divmod(int(cell[row]), excess.shape[2])
        return (
            f"{panel.cell_name(layer, column)} has {format_count(panel.counts[row, layer, column])} deaths, but only "
            f"{format_count(np.floor(alive[row, layer, column]))} people were alive to die. The deaths and the pyramid seem "
            "not to cover the same people. Check both"
        )

    return Score("deaths_exceed_cohort", panel, flat[rows, cell].clip(0), explain)
