"""The check `unexplained_decrease`: old cohorts shrink by much more than their deaths."""

from typing import Final

import numpy as np

from lexisdb.pipeline.model import Events, Population
from lexisdb.pipeline.quality import Quality
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.comparisons.with_pyramids import SETTLED_AGE
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.number_formats import format_count

# These constants are set by judgement.

# The share of these cohorts that moves in or out of a small place in a year. Their number varies by chance.
_MIGRANT_SHARE: Final = 0.1
# The relative error of the youngest cohort, where it was estimated from an age group.
_SPLIT_ERROR: Final = 0.04
# Standard deviations of the decrease that are put down to chance.
_CHANCE: Final = 3


def score_unexplained_decrease(tables: UsedTables, deaths: Events, population: Population) -> FigureScore:
    """(P(65+, 1 January) - P(66+, 31 December) - chance) / the deaths of these cohorts."""
    january, december = population.january, population.december
    people = january.values[:, SETTLED_AGE:].sum(axis=1)
    decrease = people - december.values[:, SETTLED_AGE + 1 :].sum(axis=1)
    died = deaths.counts.values[:, SETTLED_AGE:].sum(axis=1) - deaths.lower[:, SETTLED_AGE]
    split = (december.quality[:, SETTLED_AGE] > Quality.OBSERVED) * _SPLIT_ERROR * december.values[:, SETTLED_AGE]
    chance = _CHANCE * np.sqrt(_MIGRANT_SHARE * people + split**2 + 1)

    def explain(row: int) -> str:
        return (
            f"the cohorts aged {SETTLED_AGE} and over decrease by {format_count(np.round(decrease[row]))} during the "
            f"year, but they have only {format_count(np.round(died[row]))} deaths. Few people migrate at these ages. "
            "Check that the deaths are complete, and that the populations before and after cover the same people"
        )

    factor = (decrease - chance).clip(0) / died.clip(1)
    return FigureScore("unexplained_decrease", tables, factor, explain)
