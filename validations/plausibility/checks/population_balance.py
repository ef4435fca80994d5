"""The check `population_balance`: the balancing equation of the population does not hold."""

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


def score_population_balance(migration: Panel, country: Country, failed: Collection[int]) -> Score | None:
    """|P(31 December) - P(1 January) - births + deaths - net migration| / P(1 January), except in `failed` years."""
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
    gap = np.abs(implied - migration.reported_total)

    def explain(row: int) -> str:
        return (
            f"net migration is {format_count(migration.reported_total[row])}, but the population, births and "
            f"deaths imply {format_count(implied[row])}. A statistical adjustment may be missing, or one of these four "
            "figures may be wrong. Load the adjustment, or the corrected table"
        )

    shares = np.where(np.isin(migration.years, list(failed)), np.nan, (gap > ROUNDING_TOLERANCE) * gap / january)
    return Score("population_balance", migration, shares, explain)
