from collections.abc import Collection

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import Country, Counts, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count
from lexisdb.validations.plausibility.panels.country_lookup import country_rows
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.variability import ROUNDING_TOLERANCE


def _observed_totals(counts: Counts) -> Floats:
    return np.where(counts.total_quality == Quality.OBSERVED, counts.total, np.nan)


def score_population_balance(migration: Panel, country: Country, doubted: Collection[int]) -> Score | None:
    """What births, deaths and the submitted net migration leave of a year's growth, as a share of the population."""
    sex = migration.key.sex
    births, deaths = (country.events.get(EventKey(measure, sex)) for measure in ("births", "deaths"))
    population = country.population.get(sex)
    if not (births and deaths and population):
        return None
    rows = country_rows(country, migration.years)
    january = _observed_totals(population.january)[rows]
    implied = (
        _observed_totals(population.december) - _observed_totals(births.counts) + _observed_totals(deaths.counts)
    )[rows] - january
    gap = np.abs(implied - migration.stated)

    def explain(row: int) -> str:
        return (
            f"it is {format_count(migration.stated[row])} where the population, births and deaths imply "
            f"{format_count(implied[row])}. A statistical adjustment seems to be missing, or one of the four is wrong. "
            "Send the adjustment, or that table again"
        )

    shares = np.where(np.isin(migration.years, list(doubted)), np.nan, (gap > ROUNDING_TOLERANCE) * gap / january)
    return Score("population_balance", migration, shares, explain)
