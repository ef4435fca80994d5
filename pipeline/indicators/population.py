"""The size, structure and change of the population, and the crude rates."""

from contextlib import suppress
from functools import partial

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.indicators.age_profile import AgeProfile
from lexisdb.pipeline.indicators.balance import natural_change, net_migration
from lexisdb.pipeline.indicators.definition import (
    CHANGE_IN_PEOPLE,
    PEOPLE,
    PER_THOUSAND,
    PER_YEAR,
    SHARE,
    YEARS,
    Indicator,
    IndicatorSeries,
    Unit,
)
from lexisdb.pipeline.indicators.inputs import MissingInputError, PeriodInputs
from lexisdb.pipeline.model import AGES
from lexisdb.pipeline.quality import Quality, QualityFlags
from lexisdb.pipeline.rates.event_rates import FERTILE_AGES

_WORKING_AGES = range(15, 65)  # as Eurostat defines them for the dependency ratio


def _population(period: PeriodInputs, sex: str) -> IndicatorSeries:
    january = period.population(sex).january
    return IndicatorSeries(january.total, QualityFlags.of_total(january))


def _median_age(period: PeriodInputs, sex: str) -> IndicatorSeries:
    january = period.population(sex).january
    flags = QualityFlags.of_ages(january, slice(None, _WORKING_AGES.stop)) | QualityFlags.of_total(january)
    return IndicatorSeries(
        AgeProfile(january.values, np.arange(AGES, dtype=np.float64) + 0.5, flags).quantile(0.5), flags
    )


def _broad_age_groups(period: PeriodInputs, sex: str) -> tuple[Floats, Floats, Floats, QualityFlags]:
    """The population aged 0-14, 15-64, and 65 and over. How the last are split does not affect their quality."""
    january = period.population(sex).january
    young, working, old = (
        part.sum(axis=1) for part in np.split(january.values, [_WORKING_AGES.start, _WORKING_AGES.stop], axis=1)
    )
    return (
        young,
        working,
        old,
        QualityFlags.of_ages(january, slice(None, _WORKING_AGES.stop + 1)) | QualityFlags.of_total(january),
    )


def _share_old(period: PeriodInputs, sex: str) -> IndicatorSeries:
    young, working, old, flags = _broad_age_groups(period, sex)
    return IndicatorSeries(ratio(old, young + working + old, np.nan), flags)


def _dependency_ratio(period: PeriodInputs, sex: str) -> IndicatorSeries:
    young, working, old, flags = _broad_age_groups(period, sex)
    return IndicatorSeries(ratio(young + old, working, np.nan), flags)


def _opening_and_closing_totals(period: PeriodInputs, sex: str) -> tuple[Floats, Floats, QualityFlags]:
    january, december = period.population(sex).january, period.population(sex).december
    return january.total, december.total, QualityFlags.of_total(january) | QualityFlags.of_total(december)


def _growth_rate(period: PeriodInputs, sex: str) -> IndicatorSeries:
    start, end, flags = _opening_and_closing_totals(period, sex)
    return IndicatorSeries(ratio(end - start, (start + end) / 2, np.nan), flags)


def _per_thousand(events: Floats, people: Floats, flags: QualityFlags) -> IndicatorSeries:
    return IndicatorSeries(1000 * ratio(events, people, np.nan), flags, 1000 * ratio(np.sqrt(events), people, np.nan))


def _mean_population(
    start: Floats, end: Floats, flags: QualityFlags, change: Floats | float = np.nan
) -> IndicatorSeries:
    """The mean of 1 January and 31 December.

    An unknown 31 December is imputed from the growth rate of the year before, or else by adding `change`.
    """
    before = np.append(np.nan, ratio(end, start, np.nan)[:-1])
    closing = known_or(known_or(start * before, start + change), start)
    return IndicatorSeries((start + known_or(end, closing)) / 2, flags.at_least(Quality.IMPUTED, np.isnan(end)))


def _crude_rate(measure: str, period: PeriodInputs, sex: str) -> IndicatorSeries:
    """The birth rate is part of the balance, so that less the death rate it gives the natural change."""
    events, change = period.events(measure, sex), np.full(len(period.country.years), np.nan)
    total, flags = period.births(sex)[:2] if measure == "births" else (events.total, QualityFlags.of_total(events))
    with suppress(MissingInputError):
        change = natural_change(period, sex).value
    mean = _mean_population(*_opening_and_closing_totals(period, sex), change)
    return _per_thousand(total, mean.value, mean.flags | flags)


def _general_fertility(period: PeriodInputs, sex: str) -> IndicatorSeries:
    births, women, ages = period.events("births"), period.population(sex), slice(FERTILE_AGES.start, FERTILE_AGES.stop)
    start, end = (side.values[:, ages].sum(axis=1) for side in (women.january, women.december))
    mean = _mean_population(
        start, end, QualityFlags.of_ages(women.january, ages) | QualityFlags.of_ages(women.december, ages)
    )
    return _per_thousand(births.total, mean.value, mean.flags | QualityFlags.of_total(births))


INDICATORS = [
    Indicator(
        "population",
        "Population",
        PEOPLE,
        "Residents on 1 January.",
        "The corrected total.",
        ("population",),
        "FMT",
        _population,
    ),
    Indicator(
        "median_age",
        "Median age",
        YEARS,
        "The age that half of the population is under on 1 January.",
        "Interpolated within the year of age.",
        ("population",),
        "FMT",
        _median_age,
    ),
    Indicator(
        "share_65_plus",
        "Share aged 65 and over",
        SHARE,
        "The part of the population that is 65 or older on 1 January.",
        "From the corrected population by age.",
        ("population",),
        "FMT",
        _share_old,
    ),
    Indicator(
        "dependency_ratio",
        "Dependency ratio",
        Unit("people per person aged 15-64"),
        "The young and the old for each person of working age on 1 January.",
        "Ages 0-14 and 65 and over, divided by ages 15-64.",
        ("population",),
        "FMT",
        _dependency_ratio,
    ),
    Indicator(
        "natural_change",
        "Natural change",
        CHANGE_IN_PEOPLE,
        "The growth that births and deaths account for.",
        "Births minus deaths. The births are from the source of the deaths, if it has any.",
        ("births", "deaths"),
        "FMT",
        natural_change,
    ),
    Indicator(
        "net_migration",
        "Net migration",
        CHANGE_IN_PEOPLE,
        "Immigrants minus emigrants.",
        "As submitted; else the change from 1 January to 31 December minus the natural change. "
        "A gap between both sexes and the two sexes is added to these, in proportion to their populations.",
        ("net_migration", "population", "births", "deaths"),
        "FMT",
        net_migration,
    ),
    Indicator(
        "growth_rate",
        "Growth rate",
        PER_YEAR,
        "The year's change in population per resident.",
        "The change from 1 January to 31 December divided by the mean of the two.",
        ("population",),
        "FMT",
        _growth_rate,
    ),
    Indicator(
        "share_imputed",
        "Share imputed",
        SHARE,
        "For a group of countries, the part of its population that lives in members whose counts were imputed.",
        "Members with an imputed population, births or deaths in the year, weighted by their population on 1 January.",
        ("population", "births", "deaths"),
        "T",
    ),
    *(
        Indicator(
            f"crude_{event}_rate",
            f"Crude {event} rate",
            PER_THOUSAND,
            f"{event.capitalize()}s per 1,000 residents.",
            f"The year's {event}s divided by the mean of the populations of 1 January and 31 December. Without "
            "the second, the population grows as in the year before, or by natural change, and the rate is imputed.",
            (f"{event}s", "population"),
            "T",
            partial(_crude_rate, f"{event}s"),
        )
        for event in ("birth", "death", "marriage", "divorce")
    ),
    Indicator(
        "general_fertility_rate",
        "General fertility rate",
        PER_THOUSAND,
        "Births per 1,000 women aged 15-49.",
        "All the year's births divided by the mean number of these women.",
        ("births", "population"),
        "F",
        _general_fertility,
    ),
]
