"""The check `extreme_infant_mortality`: it is far below the record of its time, or far above what other ages imply."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.model import Counts
from lexisdb.pipeline.quality import Quality
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.figures.records import record_infant_mortality
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.number_formats import format_count
from lexisdb.validations.plausibility.statistics.variability import deviance_residual, errors_outside

# These constants are set by judgement.

# Girls, and the healthiest regions, can have this share of the lowest national rate.
_SHARE_OF_RECORD: Final = 0.6
# The highest infant mortality per 1,000 at each life expectancy at age 1: well above that of any national series.
_LIFE_EXPECTANCY_AT_1: Final = (40, 50, 60, 70, 75, 80, 85)
_HIGHEST: Final = (700, 500, 300, 150, 90, 45, 20)


def score_low_infant_mortality(
    tables: UsedTables, rate: IndicatorSeries, deaths: Counts, births: Floats
) -> FigureScore:
    """The deviance residual of the infant deaths, where they are fewer than the lowest possible rate gives.

    Only submitted infant deaths are tested. No death at all is tested against the record itself.
    """
    known = (deaths.quality[:, 0] == Quality.OBSERVED) & np.isfinite(rate.value)
    infants, record = np.where(known, deaths.values[:, 0], np.nan), record_infant_mortality(tables.years)
    at_record = births * record / 1000
    residual = deviance_residual(infants, at_record * np.where(infants > 0, _SHARE_OF_RECORD, 1))

    def explain(row: int) -> str:
        return (
            f"the count at age 0 is {format_count(infants[row])}, for {format_count(births[row])} births. Even the "
            f"lowest national infant mortality of that time would give {at_record[row]:,.0f}. Check the infant "
            "deaths and the births"
        )

    return FigureScore("extreme_infant_mortality", tables, (-residual).clip(0), explain)


def score_high_infant_mortality(tables: UsedTables, rate: IndicatorSeries, e1: IndicatorSeries | None) -> FigureScore:
    """The excess over the highest rate that goes with the life expectancy `e1` at age 1, in total errors."""
    later = np.full(len(rate.value), np.nan) if e1 is None else e1.value
    highest = np.interp(np.nan_to_num(later), _LIFE_EXPECTANCY_AT_1, _HIGHEST)

    def explain(row: int) -> str:
        where = "" if np.isnan(later[row]) else f" with a life expectancy of {later[row]:.0f} at age 1"
        return (
            f"infant mortality is {rate.value[row]:.0f} per 1,000. No known population{where} exceeds "
            f"{highest[row]:.0f}. Check the deaths at age 0 and at other ages, and the births"
        )

    return FigureScore(
        "extreme_infant_mortality", tables, errors_outside(rate.value, rate.total_error, 0, highest), explain
    )
