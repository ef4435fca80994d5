"""The check `deaths_exceed_cohort`: there are more deaths than people in their cohorts."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.variability import deviance_residual

# By judgement: from this age on, cohorts are small and their estimated size is unreliable.
_FIRST_UNCHECKED_AGE: Final = 95


def score_deaths_exceed_cohort(panel: Panel, alive: Floats) -> Score:
    """The largest deviance residual of deaths over `alive` (year, layer, column), their cohorts on 1 January."""
    excess = np.where(
        (panel.start > 0) & (panel.start < _FIRST_UNCHECKED_AGE), deviance_residual(panel.counts, alive), np.nan
    )
    flat = excess.reshape(len(excess), -1)
    rows, cell = np.arange(len(flat)), np.where(np.isnan(flat), -np.inf, flat).argmax(axis=1)

    def explain(row: int) -> str:
        layer, column = divmod(int(cell[row]), excess.shape[2])
        return (
            f"there are {format_count(panel.counts[row, layer, column])} deaths at {panel.cell_name(layer, column)}, "
            f"but these cohorts had only {format_count(np.floor(alive[row, layer, column]))} people on 1 January. "
            "The deaths and the population may not cover the same people. Check both tables"
        )

    return Score("deaths_exceed_cohort", panel, flat[rows, cell].clip(0), explain)
