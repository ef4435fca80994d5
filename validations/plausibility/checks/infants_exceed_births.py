"""The check `infants_exceed_births`: the year ends with far more children aged 0 than were born in it."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import SHARE_OF_GIRLS, Country
from lexisdb.pipeline.quality import Quality
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.figures.used_tables import UsedTables
from lexisdb.validations.plausibility.number_formats import format_count

# Poisson standard deviations of the infants that are put down to chance. By judgement.
_CHANCE: Final = 4


def score_infants_exceed_births(tables: UsedTables, births: Floats, country: Country) -> FigureScore:
    """(P(0, 31 December) - chance) / births. Where only women were counted, girls are compared with girls."""
    infants = {
        sex: np.where(own.december.quality[:, 0] <= Quality.ESTIMATED, own.december.values[:, 0], np.nan)
        for sex, own in country.population.items()
    }
    unknown = np.full(len(births), np.nan)
    only_girls = np.isnan(infants.get("T", unknown))
    counted = np.where(only_girls, infants.get("F", unknown), infants.get("T", unknown))
    born = births * np.where(only_girls, SHARE_OF_GIRLS, 1)

    def explain(row: int) -> str:
        return (
            f"there are {format_count(np.round(births[row]))} births, but the year ends with "
            f"{format_count(np.round(counted[row]))} {'girls' if only_girls[row] else 'children'} aged 0. Check that "
            "the births are complete, and cover the same people as the population"
        )

    factor = (counted - _CHANCE * np.sqrt(counted)).clip(0) / born.clip(1)
    return FigureScore("infants_exceed_births", tables, factor, explain)
