"""Groups of countries: the members' counts are added up, and then treated as one country's."""

from collections.abc import Sequence

import numpy as np

from lexisdb.pipeline.corrections.extend import extend
from lexisdb.pipeline.derive import Derived, derive
from lexisdb.pipeline.indicators.definition import Series
from lexisdb.pipeline.methods import Methods
from lexisdb.pipeline.model import Bools, Country, Counts, EventKey, Quality
from lexisdb.pipeline.tables.lexis import ratio
from lexisdb.pipeline.tables.pooling import on_years, pool, without_ages
from lexisdb.pipeline.tables.standing import Standing


def derive_group(code: str, members: Sequence[Country], methods: Methods) -> Derived:
    """The figures of the years that all members have, or that the late ones reach within `max_gap` more years.

    The members come corrected. `tables.country` of the result holds their sum.
    """
    if not members or not all(len(member.years) for member in members):
        return derive(Country(code, np.arange(0)), methods)
    years = np.arange(min(member.years[0] for member in members), max(member.years[-1] for member in members) + 1)
    with np.errstate(all="ignore"):
        completed = [
            on_years(extend(member, int(min(years[-1], member.years[-1] + methods.max_gap)), methods), years)
            for member in members
        ]
        group = pool(code, completed)
        _drop_what_no_member_has(group, [on_years(member, years) for member in members])
        shares = _share_imputed(group, completed)
    return derive(group, methods, shares)


def _drop_what_no_member_has(group: Country, members: Sequence[Country]) -> None:
    """A member is late only where another has the count: a year that all lack is no year of the group's."""

    def drop(counts: Counts, parts: list[Counts]) -> Bools:
        counts.total[np.isnan([part.total for part in parts]).all(axis=0)] = np.nan
        lacking: Bools = np.logical_and.reduce([np.isnan(part.values).all(axis=1) for part in parts])
        counts.values[lacking] = np.nan
        return lacking

    for sex, population in group.population.items():
        drop(population.january, [member.population[sex].january for member in members])
        drop(population.december, [member.population[sex].december for member in members])
    for key, population in group.by_marital_status.items():
        drop(population.january, [member.by_marital_status[key].january for member in members])
        drop(population.december, [member.by_marital_status[key].december for member in members])
    for source, events in group.events.items():
        like = source._replace(birth_order=None)
        parts = [
            own.counts
            for member in members
            for other, own in member.events.items()
            if other._replace(birth_order=None) == like
        ]
        group.events[source] = without_ages(events, drop(events.counts, parts))


def _share_imputed(group: Country, members: Sequence[Country]) -> dict[tuple[str, str], Series]:
    sex = next((sex for sex in "TFM" if sex in group.population), None)
    if sex is None:
        return {}

    def inputs(country: Country) -> list[Counts]:
        keys = [key for key in (EventKey("births"), EventKey("deaths", sex)) if key in group.events]
        population = country.population[sex]
        return [population.january, population.december, *(country.events[key].counts for key in keys)]

    def size(counts: Counts) -> np.ndarray:
        return np.where(np.isnan(counts.total), np.nansum(counts.values, axis=1), counts.total)

    imputed = np.zeros(len(group.years))
    for member in members:
        filled = np.zeros(len(group.years), bool)
        for own, summed in zip(inputs(member), inputs(group), strict=True):
            filled |= (own.total_quality >= Quality.IMPUTED) & np.isfinite(summed.total)
            filled |= ((own.quality >= Quality.IMPUTED) & np.isfinite(summed.values)).any(axis=1)
        imputed += filled * size(member.population[sex].january)
    january = group.population[sex].january
    everyone = np.sum([size(member.population[sex].january) for member in members], axis=0)
    share = np.where(size(january) > 0, ratio(imputed, everyone, np.nan), np.nan)
    return {("share_imputed", "T"): Series(np.minimum(share, 1), Standing.of_total(january))}
