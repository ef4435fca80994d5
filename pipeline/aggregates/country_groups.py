"""Groups of countries: the members' counts are added up, and then treated as one country's."""

from collections.abc import Iterator, Sequence

import numpy as np

from lexisdb.pipeline.aggregates.sum_of_countries import on_years, pool, without_ages
from lexisdb.pipeline.arrays import Bools, ratio
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.derive import Derived, derive
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, Counts, EventKey, Population
from lexisdb.pipeline.quality import Quality, QualityFlags


def derive_group(code: str, members: Sequence[Country], methods: Methods) -> Derived:
    """The figures of the years that all members have, or that the late ones reach within `max_gap` more years.

    The members come corrected. `tables.country` of the result holds their sum.
    """
    if not members or not all(len(member.years) for member in members):
        return derive(Country(code, np.arange(0)), methods)
    years = np.arange(min(member.years[0] for member in members), max(member.years[-1] for member in members) + 1)
    with np.errstate(all="ignore"):
        completed = [on_years(extend(member, int(years[-1]), methods), years) for member in members]
        group = pool(code, completed)
        _drop_the_unfounded(group, [on_years(member, years) for member in members], methods.max_gap)
        shares = _share_imputed(group, completed)
    derived = derive(group, methods, shares)
    derived.findings.extend(_lacking(group, members))
    return derived


def _lacking(group: Country, members: Sequence[Country]) -> Iterator[Finding]:
    """A notice for each measure that some members have by age or duration, and the group in no year."""

    def detailed(country: Country) -> set[str]:
        return {key.measure for key, events in country.events.items() if events.counts.has_ages.any()}

    by_member = {member.code: detailed(member) for member in members}
    for measure in sorted(set().union(*by_member.values()) - detailed(group)):
        without = ", ".join(code for code, own in by_member.items() if measure not in own)
        cause = f"{without} sent none by age or duration" if without else "its members share no year and sex"
        message = (
            f"The group {group.code} has no rates of {measure.replace('_', ' ')}, since {cause}. "
            "Send those tables, or change [groups]."
        )
        yield Finding("member_without_ages", "notice", message, group.code, measure=measure)


def _drop_the_unfounded(group: Country, members: Sequence[Country], max_gap: int) -> None:
    """Drop the years of a series that no member has, and those that one has been without for too long."""
    rows = np.arange(len(group.years))

    def unfounded(known: list[Bools]) -> Bools:
        first_to_end = min(rows[own].max(initial=-1 - max_gap) for own in known)
        result: Bools = ~np.logical_or.reduce(known) | (rows > first_to_end + max_gap)
        return result

    def drop(counts: Counts, parts: list[list[Counts]]) -> Bools:
        counts.total[unfounded([np.logical_or.reduce([np.isfinite(one.total) for one in own]) for own in parts])] = (
            np.nan
        )
        years = unfounded([np.logical_or.reduce([np.isfinite(one.values).any(axis=1) for one in own]) for own in parts])
        counts.values[years] = np.nan
        return years

    def drop_pyramids(summed: Population, parts: list[Population]) -> None:
        drop(summed.january, [[part.january] for part in parts])
        drop(summed.december, [[part.december] for part in parts])

    def all_orders(member: Country, key: EventKey) -> list[Counts]:
        like = key._replace(birth_order=None)
        return [own.counts for other, own in member.events.items() if other._replace(birth_order=None) == like]

    for sex, population in group.population.items():
        drop_pyramids(population, [member.population[sex] for member in members])
    for status, population in group.by_marital_status.items():
        drop_pyramids(population, [member.by_marital_status[status] for member in members])
    for key, events in group.events.items():
        group.events[key] = without_ages(events, drop(events.counts, [all_orders(member, key) for member in members]))


def _share_imputed(group: Country, members: Sequence[Country]) -> dict[tuple[str, str], IndicatorSeries]:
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
    return {("share_imputed", "T"): IndicatorSeries(np.minimum(share, 1), QualityFlags.of_total(january))}
