"""Which checks apply to which computed figure."""

from collections.abc import Iterator, Set
from dataclasses import replace
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.derive import Derived
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.mortality.period_life_tables import births_for_infant_mortality
from lexisdb.validations.plausibility.check_result import FigureScore
from lexisdb.validations.plausibility.checks.extreme_fertility import score_extreme_fertility
from lexisdb.validations.plausibility.checks.extreme_growth import score_extreme_growth
from lexisdb.validations.plausibility.checks.extreme_infant_mortality import (
    score_high_infant_mortality,
    score_low_infant_mortality,
)
from lexisdb.validations.plausibility.checks.extreme_life_expectancy import score_extreme_life_expectancy
from lexisdb.validations.plausibility.checks.infants_exceed_births import score_infants_exceed_births
from lexisdb.validations.plausibility.checks.too_few_events import score_small_life_table, score_small_sum_of_rates
from lexisdb.validations.plausibility.checks.unexplained_decrease import score_unexplained_decrease
from lexisdb.validations.plausibility.figures.used_tables import TableFinder

# Each sum of rates, by its name and sex, and the events that it is computed from.
_SUMS_OF_RATES: Final = {
    ("tfr", "F"): EventKey("births"),
    ("first_marriage_rate", "F"): EventKey("first_marriages", "F"),
    ("first_marriage_rate", "M"): EventKey("first_marriages", "M"),
    ("total_divorce_rate", "T"): EventKey("divorces", axis="duration"),
}


def score_figures(
    derived: Derived, heads: pd.DataFrame, reported_pyramids: Set[int], reported_births: Set[int]
) -> Iterator[FigureScore]:
    """A figure whose pyramid or births already have a warning in these years puts no blame on its other inputs."""
    country = derived.period.country
    finder = TableFinder(country, heads)
    with_pyramid = {year - earlier for year in reported_pyramids for earlier in (0, 1)}
    with_births = {year + later for year in reported_births for later in (0, 1)}
    skipped_by_check = {"too_few_events": set(), "extreme_infant_mortality": with_pyramid | with_births}
    growth = (score_extreme_growth(finder.find("population", sex), own) for sex, own in country.population.items())
    for score in (*growth, *_score_mortality(derived, finder), *_score_other_events(derived, finder)):
        skipped = skipped_by_check.get(score.check, with_pyramid)
        yield replace(score, values=np.where(np.isin(country.years, list(skipped)), np.nan, score.values))


def _score_mortality(derived: Derived, finder: TableFinder) -> Iterator[FigureScore]:
    country, figures = derived.period.country, derived.indicators
    for sex in derived.period.mortality:
        tables, deaths = finder.find("deaths", sex), country.events[EventKey("deaths", sex)]
        if ("e0", sex) in figures:
            yield score_extreme_life_expectancy(tables, figures["e0", sex], deaths.counts.total)
            yield score_small_life_table(tables, figures["e0", sex], deaths.counts.total)
        if sex in country.population:
            yield score_unexplained_decrease(tables, deaths, country.as_counted().population[sex])
        if ("infant_mortality", sex) in figures:
            infant, births = figures["infant_mortality", sex], births_for_infant_mortality(country, sex)
            if sex in country.population:
                births = np.where(np.isnan(births), country.population[sex].december.values[:, 0], births)
            yield score_low_infant_mortality(tables, infant, deaths.counts, births)
            yield score_high_infant_mortality(tables, infant, figures.get(("e1", sex)))


def _score_other_events(derived: Derived, finder: TableFinder) -> Iterator[FigureScore]:
    country, figures = derived.period.country, derived.indicators
    for name, key in _SUMS_OF_RATES.items():
        if key not in country.events:
            continue
        tables, events = finder.find(key.measure, key.sex), country.events[key].counts.total
        if name in figures:
            yield score_small_sum_of_rates(tables, figures[name], events)
        if key.measure == "births":
            yield score_infants_exceed_births(tables, events, country)
            if name in figures:
                yield score_extreme_fertility(tables, figures[name])
