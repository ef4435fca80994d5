"""The check `extreme_growth`: the population grows or shrinks by many per cent in one year."""

from typing import Final

import numpy as np

from lexisdb.pipeline.model import Population
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.number_formats import format_count

# By judgement: three standard deviations of the change in a small place, per root of its population.
_CHANCE: Final = 1.5


def score_extreme_growth(tables: UsedTables, population: Population) -> FigureScore:
    """|P(31 December) - P(1 January)|, less what chance explains, over the smaller of the two."""
    start, end = population.january.total, population.december.total
    smaller = np.minimum(start, end).clip(1)
    share = (np.abs(end - start) - _CHANCE * np.sqrt(smaller)).clip(0) / smaller

    def explain(row: int) -> str:
        return (
            f"the population goes from {format_count(start[row])} to {format_count(end[row])} in one year. "
            "So fast a change is very rare. Check that the populations before and after are correct, and have the "
            "same territory and definition"
        )

    return FigureScore("extreme_growth", tables, share, explain)
