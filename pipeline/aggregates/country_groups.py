"""Groups of countries: the members' counts are added up, and then treated as one country's."""

from collections.abc import Iterator, Sequence

import numpy as np

from lexisdb.pipeline.aggregates.sum_of_countries import on_years, sum_countries, without_ages
from lexisdb.pipeline.arrays import Bools, ratio
from lexisdb.pipeline.balance_births import balance_births
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.derive import Derived, derive
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, Counts, EventKey, Population
from lexisdb.pipeline.quality import Quality, QualityFlags
from lexisdb.pipeline.uncertainty.of_country import errors_of_sum


def derive_group(code: str, members: Sequence[Country], methods: Methods) -> Derived:
    """The figures of the years that all members have, after extending shorter series by up to `max_gap` years.

    The members are corrected countries. `period.country` of the result holds their sum.
    """
    if not members or not all(len(member.years) for member in members):
        return derive(Country(code, np.arange(0)), methods)
    years = np.arange(min(member.years[0] for member in members), max(member.years[-1] for member in members) + 1)
    with np.errstate(all="ignore"):
        completed = [on_years(extend(member, int(years[-1]), methods), years) for member in members]
        group = sum_countries(code, completed)
        _drop_unsupported_years(group, [on_years(member, years) for member in members], methods.max_gap)
        group.errors = errors_of_sum(group, completed)
        shares = _share_imputed(group, completed)
    derived = derive(group, methods, shares)
    derived.findings.extend(_missing_measure_notices(group, members))
    return derived


def _missing_measure_notices(group: Country, members: Sequence[Country]) -> Iterator[Finding]:
    """A notice for each measure that some members have by age or duration, but that the group has in no year."""

    def detailed(country: Country) -> set[str]:
        return {key.measure for key, events in country.events.items() if events.counts.has_ages.any()}

    by_member = {member.code: detailed(member) for member in members}
    for measure in sorted(set().union(*by_member.values()) - detailed(group)):
        without = ", ".join(code for code, own in by_member.items() if measure not in own)
        cause = (
            f"no table by age or duration was loaded for {without}"
            if without
            else "its members have no year and sex in common"
        )
        message = (
            f"The group {group.code} has no rates of {measure.replace('_', ' ')}: {cause}. "
            "Load the missing tables, or change the members under [groups]."
        )
        yield Finding("member_without_ages", "notice", message, group.code, measure=measure)


def _drop_unsupported_years(group: Country, members: Sequence[Country], max_gap: int) -> None:
    """Drop the years that no member has, and those more than `max_gap` years after the end of a member's series."""
    rows = np.arange(len(group.years))

    def unsupported(known: list[Bools]) -> Bools:
        earliest_end = min(rows[own].max(initial=-1 - max_gap) for own in known)
        result: Bools = ~np.logical_or.reduce(known) | (rows > earliest_end + max_gap)
        return result

    def drop(counts: Counts, parts: list[list[Counts]]) -> Bools:
        counts.total[unsupported([np.logical_or.reduce([np.isfinite(one.total) for one in own]) for own in parts])] = (
            np.nan
        )
        years = unsupported(
            [np.logical_or.reduce([np.isfinite(one.values).any(axis=1) for one in own]) for own in parts]
        )
        counts.values[years] = np.nan
        return years

    def drop_populations(summed: Population, parts: list[Population]) -> None:
        drop(summed.january, [[part.january] for part in parts])
        drop(summed.december, [[part.december] for part in parts])

    def all_orders(member: Country, key: EventKey) -> list[Counts]:
        like = key._replace(birth_order=None)
        return [own.counts for other, own in member.events.items() if other._replace(birth_order=None) == like]

    for sex, population in group.population.items():
        drop_populations(population, [member.population[sex] for member in members])
    for status, population in group.by_marital_status.items():
        drop_populations(population, [member.by_marital_status[status] for member in members])
    for key, events in group.events.items():
        group.events[key] = without_ages(events, drop(events.counts, [all_orders(member, key) for member in members]))
    without_births = unsupported([np.isfinite(balance_births(member)["T"].total) for member in members])
    for births in group.newborns.values():
        births[without_births] = np.nan


def _share_imputed(group: Country, members: Sequence[Country]) -> dict[tuple[str, str], IndicatorSeries]:
    """The share of the group's population that lives in members with an imputed population, births or deaths."""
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
