"""The check `extreme_life_expectancy`: it is well above the record of its time, or below any that is known."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.figures.records import record_life_expectancy
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.statistics.variability import errors_outside

# Years. By judgement: the healthiest regions of a country exceed the best national figure by up to this much.
_ABOVE_RECORD: Final = 3
# Years. The worst famines and epidemics of the Human Mortality Database come close to it.
_LOWEST: Final = 12
# By judgement: with fewer deaths the standard error is itself unreliable, so any other cause is reported first.
_FEW_DEATHS: Final = 30


def score_extreme_life_expectancy(tables: UsedTables, e0: IndicatorSeries, deaths: Floats) -> FigureScore:
    """The distance of e0 from the possible range, in standard errors from chance. The corrections excuse nothing."""
    record = record_life_expectancy(tables.years, tables.sex)

    def explain(row: int) -> str:
        value = e0.value[row]
        fact = (
            f"but the highest national figure at that time is about {record[row]:.0f}"
            if value > record[row]
            else "which is lower than in almost any famine or epidemic"
        )
        return (
            f"life expectancy at birth is {value:.1f} years, {fact}. Check that the deaths and the population are "
            "complete, and cover the same people"
        )

    distance = errors_outside(
        e0.value, np.zeros(len(record)) if e0.std_error is None else e0.std_error, _LOWEST, record + _ABOVE_RECORD
    )
    return FigureScore("extreme_life_expectancy", tables, distance, explain, deaths < _FEW_DEATHS)
