"""Life expectancy, infant mortality and the standardised death rate."""

from functools import partial, reduce
from operator import or_

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, unknown_with
from lexisdb.pipeline.indicators.definition import PER_THOUSAND, YEARS, Indicator, IndicatorSeries, first_known
from lexisdb.pipeline.indicators.inputs import IndicatorInputs, PeriodInputs
from lexisdb.pipeline.quality import Quality, QualityFlags

# The European Standard Population of 2013 (Eurostat), per 1,000: ages 0, 1-4, 5-9 ... 90-94, 95 and over
_STANDARD_AGES = [0, 1, *range(5, 100, 5)]
_STANDARD_POPULATION = np.array([10, 40, 55, 55, 55, 60, 60, 65, 70, 70, 70, 70, 65, 60, 55, 50, 40, 25, 15, 8, 2])


def _life_expectancy(age: int, inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    survival, flags = inputs.survival(sex, slice(age, None))
    return IndicatorSeries(survival.table.ex[:, age], flags, survival.standard_error(age))


def _infant_probability(inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    survival, flags = inputs.survival(sex, slice(0, 1))
    probability = survival.table.qx[:, 0]
    error = (1 - probability) * np.sqrt(survival.hazard_variance[:, 0])
    exposure = survival.observed.exposure[:, 0]
    value = np.where(exposure > 0, 1000 * probability, np.nan)
    return IndicatorSeries(value, flags, 1000 * error, one_event=ratio(1000.0, exposure))


def _infant_mortality(period: PeriodInputs, sex: str) -> IndicatorSeries:
    """It is inversely proportional to the births, so it is provisional while they are, unlike life expectancy."""
    series = first_known(_infant_probability, _infant_deaths_over_births)(period, sex)
    provisional = series.flags.provisional | period.births(sex).flags.provisional
    return series._replace(flags=QualityFlags(series.flags.quality, provisional))


def _infant_deaths_over_births(period: PeriodInputs, sex: str) -> IndicatorSeries:
    deaths, births = period.events("deaths", sex), period.births(sex).total
    infants = deaths.values[:, 0]
    flags = QualityFlags.of_ages(deaths, slice(0, 1)) | period.births(sex).flags
    flags, one_death = flags.at_least(Quality.ESTIMATED, np.isfinite(births)), ratio(1000.0, births, np.nan)
    return IndicatorSeries(infants * one_death, flags, np.sqrt(infants) * one_death, one_event=one_death)


def _standardised_death_rate(period: PeriodInputs, sex: str) -> IndicatorSeries:
    """Direct standardisation: sum(standard * death rate). An empty age group takes the life table's rate."""

    def grouped(values: Floats) -> Floats:
        return np.add.reduceat(values, _STANDARD_AGES, axis=1)

    mortality, population = period.mortality(sex), period.population(sex)
    table = mortality.table
    exposure = grouped(population.january.values + population.december.values) / 2
    modelled = grouped(table.dx) / grouped(table.person_years)
    observed = ratio(grouped(mortality.deaths.triangles.squares), exposure)
    rates = unknown_with(np.where(exposure > 0, observed, modelled), modelled)
    variance = (np.nan_to_num(ratio(rates, exposure)) * _STANDARD_POPULATION**2).sum(axis=1)
    inputs = (period.events("deaths", sex), population.january, population.december)
    flags = reduce(or_, map(QualityFlags.of_ages, inputs)).at_least(
        Quality.ESTIMATED, np.isnan(ratio(1, exposure, np.nan).sum(axis=1))
    )
    return IndicatorSeries((rates * _STANDARD_POPULATION).sum(axis=1), flags, np.sqrt(variance))


INDICATORS = [
    *(
        Indicator(
            f"e{age}",
            f"Life expectancy at {age or 'birth'}",
            YEARS,
            f"The mean remaining years of life at {f'age {age}' if age else 'birth'} "
            "under the mortality of the year or cohort.",
            "From the life table, closed by a fitted old-age curve.",
            ("deaths", "population") + ("births",) * (age == 0),
            "FMT",
            both=partial(_life_expectancy, age),
        )
        for age in (0, 1, 60, 65, 80)
    ),
    Indicator(
        "infant_mortality",
        "Infant mortality",
        PER_THOUSAND,
        "Deaths before the first birthday per 1,000 live births.",
        "The life table's probability at age 0. "
        "Without a population by age, infant deaths divided by births, marked estimated.",
        ("deaths", "population", "births"),
        "FMT",
        period=_infant_mortality,
        cohort=_infant_probability,
    ),
    Indicator(
        "standardised_death_rate",
        "Standardised death rate",
        PER_THOUSAND,
        "The crude death rate if the age distribution were that of the European Standard Population of 2013.",
        "The weighted death rates of ages 0, 1-4, 5-9 up to 95 and over; the life table's for an empty group.",
        ("deaths", "population"),
        "FMT",
        _standardised_death_rate,
    ),
]
