"""Life expectancy, infant mortality and the standardised death rate."""

from functools import partial

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.indicators.definition import PER_THOUSAND, YEARS, Indicator, IndicatorSeries, first_known
from lexisdb.pipeline.indicators.inputs import Period, Sources
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.mortality.period_life_tables import births_for_infant_mortality
from lexisdb.pipeline.quality import Quality, QualityFlags

# The European Standard Population of 2013 (Eurostat), per 1,000: ages 0, 1-4, 5-9 ... 90-94, 95 and over
_STANDARD_AGES = [0, 1, *range(5, 100, 5)]
_STANDARD = np.array([10, 40, 55, 55, 55, 60, 60, 65, 70, 70, 70, 70, 65, 60, 55, 50, 40, 25, 15, 8, 2])


def _expectancy(age: int, sources: Sources, sex: str) -> IndicatorSeries:
    survival, flags = sources.survival(sex, slice(age, None))
    return IndicatorSeries(survival.table.ex[:, age], flags, survival.standard_error(age))


def _infant_probability(sources: Sources, sex: str) -> IndicatorSeries:
    survival, flags = sources.survival(sex, slice(0, 1))
    probability = survival.table.qx[:, 0]
    error = (1 - probability) * np.sqrt(survival.force_variance[:, 0])
    return IndicatorSeries(
        np.where(survival.observed.exposure[:, 0] > 0, 1000 * probability, np.nan), flags, 1000 * error
    )


def _infant_mortality(period: Period, sex: str) -> IndicatorSeries:
    """Unlike a life expectancy, it moves in full with the births, so it is provisional while they are."""
    series = first_known(_infant_probability, _infant_deaths_over_births)(period, sex)
    births = [period.country.events.get(EventKey("births", one)) for one in (sex, "T")]
    provisional = np.any([series.flags.provisional, *(one.counts.provisional for one in births if one)], axis=0)
    return series._replace(flags=QualityFlags(series.flags.quality, provisional))


def _infant_deaths_over_births(period: Period, sex: str) -> IndicatorSeries:
    deaths, births = period.events("deaths", sex), births_for_infant_mortality(period.country, sex)
    infants = deaths.values[:, 0]
    flags = QualityFlags.of_ages(deaths, slice(0, 1)).at_least(Quality.ESTIMATED, np.isfinite(births))
    return IndicatorSeries(1000 * ratio(infants, births, np.nan), flags, 1000 * ratio(np.sqrt(infants), births, np.nan))


def _standardised(period: Period, sex: str) -> IndicatorSeries:
    def grouped(values: Floats) -> Floats:
        return np.add.reduceat(values, _STANDARD_AGES, axis=1)

    mortality, population = period.mortality(sex), period.population(sex)
    table = mortality.table
    exposure = grouped(population.january.values + population.december.values) / 2
    modelled = grouped(table.dx) / grouped(table.person_years)
    rates = (
        np.where(exposure > 0, ratio(grouped(mortality.deaths.triangles.squares), exposure), modelled) + 0 * modelled
    )
    variance = (np.nan_to_num(ratio(rates, exposure)) * _STANDARD**2).sum(axis=1)
    return IndicatorSeries((rates * _STANDARD).sum(axis=1), mortality.flags(slice(None)), np.sqrt(variance))


INDICATORS = [
    *(
        Indicator(
            f"e{age}",
            f"Life expectancy at {age or 'birth'}",
            YEARS,
            f"The years left at {f'age {age}' if age else 'birth'} under the mortality of the year or cohort.",
            "From the life table, closed by a fitted tail.",
            ("deaths", "population") + ("births",) * (age == 0),
            "FMT",
            both=partial(_expectancy, age),
        )
        for age in (0, 1, 60, 65, 80)
    ),
    Indicator(
        "infant_mortality",
        "Infant mortality",
        PER_THOUSAND,
        "Deaths before the first birthday for 1,000 live births.",
        "The life table's probability at age 0. Without a pyramid, infant deaths over births, marked estimated.",
        ("deaths", "population", "births"),
        "FMT",
        period=_infant_mortality,
        cohort=_infant_probability,
    ),
    Indicator(
        "standardised_death_rate",
        "Standardised death rate",
        PER_THOUSAND,
        "The crude death rate if the ages were those of the European Standard Population of 2013.",
        "The weighted death rates of ages 0, 1-4, 5-9 up to 95 and over; the life table's for an empty group.",
        ("deaths", "population"),
        "FMT",
        _standardised,
    ),
]
