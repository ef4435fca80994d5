"""The check `extreme_fertility`: the total fertility rate is outside the range of all known populations."""

from typing import Final

import numpy as np

from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.statistics.variability import errors_outside

# Children per woman. Some East Asian cities come close to the first, and no country has exceeded 9.
_LOWEST, _HIGHEST = 0.4, 9.5
_RANGE: Final = f"Known populations lie between {_LOWEST} and {_HIGHEST}"


def score_extreme_fertility(tables: UsedTables, tfr: IndicatorSeries) -> FigureScore:
    """The distance of the total fertility rate from that range, in total errors."""

    def explain(row: int) -> str:
        return (
            f"the total fertility rate is {tfr.value[row]:.2f} children per woman. {_RANGE}. "
            "Check that the births and the female population are complete, and cover the same people"
        )

    # A rate of 0 has no error. It is left to `too_few_events`.
    values = np.where(tfr.value > 0, tfr.value, np.nan)
    return FigureScore("extreme_fertility", tables, errors_outside(values, tfr.total_error, _LOWEST, _HIGHEST), explain)
