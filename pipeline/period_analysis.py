"""All the period rates and life tables that a country's counts allow."""

from dataclasses import dataclass, replace

import numpy as np

from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.arrays import Floats, unknown_with
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.population_at_risk import (
    AtRisk,
    birthdays_by_age,
    marriages_at_risk,
    population_at_risk,
    population_or_unknown,
)
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import AGES, Country, EventKey, Events
from lexisdb.pipeline.mortality.period_life_tables import (
    PeriodMortality,
    births_for_infant_mortality,
    period_mortality,
    quality_of_births,
)
from lexisdb.pipeline.rates.event_rates import (
    FERTILE_AGES,
    RateSchedule,
    ScheduleKey,
    rate_schedule,
    rates_by_birth_order,
)
from lexisdb.pipeline.submitted.cells import SEXES

# The events that have rates, and the key of their rates
SCHEDULES = {
    EventKey("births"): ScheduleKey("births", "F"),
    EventKey("births", axis="duration"): ScheduleKey("marital_births", "F"),
    EventKey("divorces", axis="duration"): ScheduleKey("divorces", "T"),
    **{EventKey("first_marriages", sex): ScheduleKey("first_marriages", sex) for sex in SEXES},
}


@dataclass(frozen=True)
class PeriodAnalysis:
    """Arrays have a row for each of `country.years`. A key is there only if some year has events by age."""

    country: Country
    options: AnalysisOptions
    birthdays: Birthdays  # (year, age reached)
    marriages: AtRisk
    mortality: dict[str, PeriodMortality]  # by sex
    schedules: dict[ScheduleKey, RateSchedule]


def period_analysis(country: Country, options: AnalysisOptions, *, sexes_apart: bool = False) -> PeriodAnalysis:
    """With `sexes_apart`, the events of both sexes are split into triangles without regard to those of each sex."""
    detailed = {key: events for key, events in country.events.items() if np.isfinite(events.lower[:, 0]).any()}
    birthdays, marriages = birthdays_by_age(country), marriages_at_risk(country)
    splits: dict[EventKey, tuple[Floats, Floats]] = {}

    mortality = {}
    for sex in SEXES:
        if (source := EventKey("deaths", sex)) in detailed:
            deaths, population = (
                _sum_triangles_of_sexes(source, detailed, {} if sexes_apart else splits),
                population_or_unknown(country, sex),
            )
            births, quality = births_for_infant_mortality(country, sex), quality_of_births(country, sex)
            mortality[sex] = period_mortality(deaths, population, births, birthdays, sex, options, quality)
            splits[source] = at_all_ages(mortality[sex].deaths.triangles, 0)

    schedules = {}
    for source, key in SCHEDULES.items():
        if source not in detailed:
            continue
        by_age = source.axis == "age"
        at_risk = (
            population_at_risk(population_or_unknown(country, key.sex), birthdays, FERTILE_AGES)
            if by_age
            else marriages
        )
        all_orders = rate_schedule(
            key,
            _sum_triangles_of_sexes(source, detailed, {} if sexes_apart else splits),
            at_risk,
            refined=options.rates == "refined",
        )
        schedules[key], splits[source] = all_orders, at_all_ages(all_orders.triangles, all_orders.ages.start)
        for order_type in ("biological", "marital"):
            orders = {
                key._replace(birth_order=each.birth_order, order_type=order_type): detailed[each]
                for each in sorted(detailed, key=str)
                if each._replace(birth_order=None) == source._replace(order_type=order_type)
            }
            if orders:
                schedules |= rates_by_birth_order(all_orders, orders)
    return PeriodAnalysis(country, options, birthdays, marriages, mortality, schedules)


def at_all_ages(split: Triangles, first: int) -> tuple[Floats, Floats]:
    """lower, upper at ages 0 to 100, from the triangles of the ages from `first` on."""
    edges = ((0, 0), (first, AGES - first - split.lower.shape[1]))
    first_age = split.lower[:, :1]  # a year has all its ages or none
    return unknown_with(np.pad(split.lower, edges), first_age), unknown_with(np.pad(split.upper, edges), first_age)


def _sum_triangles_of_sexes(
    key: EventKey, reported: dict[EventKey, Events], splits: dict[EventKey, tuple[Floats, Floats]]
) -> Events:
    """In the years when sex "T" is the sum of "F" and "M", take its triangles as the sum of theirs."""
    events, women, men = reported[key], key._replace(sex="F"), key._replace(sex="M")
    if women not in splits or men not in splits:
        return events
    summed = np.isclose(events.lower, reported[women].lower + reported[men].lower).all(axis=1, keepdims=True)
    summed &= np.isclose(events.upper, reported[women].upper + reported[men].upper).all(axis=1, keepdims=True)
    lower, upper = np.add(splits[women], splits[men])
    return replace(
        events,
        lower=np.where(summed, lower, events.lower),
        upper=np.where(summed, upper, events.upper),
        in_square=events.in_square & ~summed,
        in_parallelogram=events.in_parallelogram & ~summed,
    )
