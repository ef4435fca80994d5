"""The check `too_few_events`: a figure is computed from so few events that it is mostly chance."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, unknown_with
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.number_formats import format_count

# Years: about the standard error of e0 times the root of the deaths, in an ordinary small population.
_ERROR_OF_ONE_DEATH: Final = 22
_REMEDY: Final = "Combine several territories under [groups], or accept the table"


def score_small_life_table(tables: UsedTables, e0: IndicatorSeries, deaths: Floats) -> FigureScore:
    """The number of deaths; or, if that is fewer, the number that would ordinarily give the standard error of e0.

    The second is small where some young age has hardly anyone at risk, so that one death decides the figure.
    """
    error = np.full(len(deaths), np.nan) if e0.std_error is None else e0.std_error
    equivalent = (_ERROR_OF_ONE_DEATH / error) ** 2

    def explain(row: int) -> str:
        cause = (
            f"its standard error is {error[row]:.1f} years, because some ages have very few people"
            if equivalent[row] < deaths[row]
            else f"the number of deaths is only {format_count(deaths[row])}"
        )
        return f"the life expectancy of {e0.value[row]:.1f} years is largely due to chance: {cause}. {_REMEDY}"

    return FigureScore("too_few_events", tables, unknown_with(np.fmin(deaths, equivalent), e0.value), explain)


def score_small_sum_of_rates(tables: UsedTables, figure: IndicatorSeries, events: Floats) -> FigureScore:
    """The number of events, in the years that have the figure."""

    def explain(row: int) -> str:
        name = tables.measure.replace("_", " ")
        return (
            f"the rates by age or duration, and their sum, are largely due to chance: the number of {name} is only "
            f"{format_count(events[row])}. {_REMEDY}"
        )

    return FigureScore("too_few_events", tables, unknown_with(events, figure.value), explain)
