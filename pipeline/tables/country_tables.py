"""All the period rates and life tables that a country's counts allow."""

from dataclasses import dataclass

import numpy as np

from lexisdb.pipeline.cells import SEXES
from lexisdb.pipeline.model import Country, EventKey
from lexisdb.pipeline.tables.at_risk import AtRisk, birthdays_by_age, marriages, people, population_or_unknown
from lexisdb.pipeline.tables.lexis import Birthdays
from lexisdb.pipeline.tables.options import TableOptions
from lexisdb.pipeline.tables.period_tables import Mortality, newborns, period_mortality
from lexisdb.pipeline.tables.schedules import FERTILE_AGES, Schedule, ScheduleKey, components, schedule

# The events that have rates, and the key that these are kept under
SCHEDULES = {
    EventKey("births"): ScheduleKey("births", "F"),
    EventKey("births", axis="duration"): ScheduleKey("marital_births", "F"),
    EventKey("divorces", axis="duration"): ScheduleKey("divorces", "T"),
    **{EventKey("first_marriages", sex): ScheduleKey("first_marriages", sex) for sex in SEXES},
}


@dataclass(frozen=True)
class CountryTables:
    """Arrays have a row for each of `country.years`. A key is there only if some year has events by age."""

    country: Country
    options: TableOptions
    birthdays: Birthdays  # (year, age reached)
    marriages: AtRisk
    mortality: dict[str, Mortality]  # by sex
    schedules: dict[ScheduleKey, Schedule]


def country_tables(country: Country, options: TableOptions) -> CountryTables:
    detailed = {key: events for key, events in country.events.items() if np.isfinite(events.lower[:, 0]).any()}
    birthdays, married = birthdays_by_age(country), marriages(country)
    mortality = {
        sex: period_mortality(
            deaths, population_or_unknown(country, sex), newborns(country, sex), birthdays, sex, options
        )
        for sex in SEXES
        if (deaths := detailed.get(EventKey("deaths", sex)))
    }
    schedules = {}
    for source, key in SCHEDULES.items():
        if source not in detailed:
            continue
        by_age = source.axis == "age"
        at_risk = people(population_or_unknown(country, key.sex), birthdays, FERTILE_AGES) if by_age else married
        schedules[key] = schedule(key, detailed[source], at_risk, refined=options.rates == "refined")
        for order_type in ("biological", "marital"):
            orders = {
                key._replace(birth_order=each.birth_order, order_type=order_type): detailed[each]
                for each in sorted(detailed, key=str)
                if each._replace(birth_order=None) == source._replace(order_type=order_type)
            }
            if orders:
                schedules |= components(schedules[key], orders)
    return CountryTables(country, options, birthdays, married, mortality, schedules)
