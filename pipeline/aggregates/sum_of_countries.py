"""The sum of the corrected counts of several countries. A sum is known only where every term is known."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import Any, TypeVar

import numpy as np

from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio, unknown_in_rows
from lexisdb.pipeline.balance_births import balance_births
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import AGES, Country, Counts, EventKey, Events, Population, map_arrays
from lexisdb.pipeline.period_analysis import SCHEDULES, at_all_ages, period_analysis
from lexisdb.pipeline.submitted.cells import SEXES

Key = TypeVar("Key")
Value = TypeVar("Value")
_OPEN_ORDER = 5  # the highest birth order of the model, "5+"


def on_years(country: Country, years: Ints) -> Country:
    """A deep copy on `years`, which must include the country's own (at least one). Added years are unknown."""
    added = (int(country.years[0] - years[0]), int(years[-1] - country.years[-1]))

    def padded(array: np.ndarray) -> np.ndarray:
        unknown = np.nan if array.dtype.kind == "f" else 0
        return np.pad(array, [added] + [(0, 0)] * (array.ndim - 1), constant_values=unknown)

    longer: Country = map_arrays(country, padded)
    return replace(longer, years=years.copy())


def sum_countries(code: str, members: Sequence[Country]) -> Country:
    """Add up countries that have the same `years`. If their Lexis shapes differ, split each into triangles first."""
    if not _same_shapes(members):
        members = [_with_refined_triangles(member) for member in members]
    events = _sum_common_keys([_with_open_orders(member.events) for member in members], _sum_events)
    borders = [member.new_territory for member in members if member.new_territory is not None]
    births = [balance_births(member) for member in members]
    return Country(
        code,
        members[0].years,
        population=_sum_common_keys([member.population for member in members], _sum_populations),
        by_marital_status=_sum_common_keys([member.by_marital_status for member in members], _sum_populations),
        events=_finest_orders(events),
        newborns={sex: _sum([own[sex].total for own in births]) for sex in SEXES},
        newborn_flags={sex: reduce(or_, (own[sex].flags for own in births)) for sex in SEXES},
        birth_months=_birth_months(members),
        new_territory=np.logical_or.reduce(borders) if borders else None,
    )


def _sum_common_keys(parts: Sequence[Mapping[Key, Value]], add: Callable[[list[Value]], Value]) -> dict[Key, Value]:
    return {key: add([part[key] for part in parts]) for key in parts[0] if all(key in part for part in parts)}


def _sum(arrays: Sequence[Floats]) -> Floats:
    total: Floats = np.sum(arrays, axis=0)
    return total


def _sum_counts(parts: Sequence[Counts]) -> Counts:
    return Counts(
        _sum([part.values for part in parts]),
        np.max([part.quality for part in parts], axis=0),
        _sum([part.total for part in parts]),
        np.max([part.total_quality for part in parts], axis=0),
        np.logical_or.reduce([part.provisional for part in parts]),
    )


def _sum_populations(parts: Sequence[Population]) -> Population:
    return Population(
        _sum_counts([part.january for part in parts]),
        _sum_counts([part.december for part in parts]),
        np.logical_or.reduce([part.years_rebuilt for part in parts]),
    )


def _sum_events(parts: Sequence[Events]) -> Events:
    """A cell that all members reported in one shape keeps it, so that the sum is split as one country's would be."""
    months = [part.months for part in parts if part.months is not None]
    days = [part.days for part in parts if part.days is not None]
    provisional = [part.months_provisional for part in parts if part.months_provisional is not None]
    return Events(
        _sum_counts([part.counts for part in parts]),
        _sum([part.lower for part in parts]),
        _sum([part.upper for part in parts]),
        np.logical_and.reduce([part.in_square for part in parts]),
        np.logical_and.reduce([part.in_parallelogram for part in parts]),
        _sum(months) if len(months) == len(parts) else None,
        np.logical_or.reduce(provisional) if provisional else None,
        _sum(days) if len(days) == len(parts) else None,
    )


def _same_shapes(members: Sequence[Country]) -> bool:
    def agree(parts: list[Events]) -> bool:
        rows = np.isfinite(_sum([part.lower[:, 0] for part in parts]))
        shapes = [part.in_square[rows] + 2 * part.in_parallelogram[rows] for part in parts]
        return all(np.array_equal(shape, shapes[0]) for shape in shapes)

    shared = [key for key in members[0].events if all(key in member.events for member in members)]
    return all(agree([member.events[key] for member in members]) for key in shared)


def _with_refined_triangles(country: Country) -> Country:
    """The placeholder triangles replaced by the country's own refined ones."""
    tables, events = period_analysis(country, AnalysisOptions()), dict(country.events)

    def put(key: EventKey, split: Triangles, first: int) -> None:
        lower, upper = at_all_ages(split, first)
        events[key] = replace(events[key], lower=lower, upper=upper)

    for sex, mortality in tables.mortality.items():
        put(EventKey("deaths", sex), mortality.deaths.triangles, 0)
    sources = {key: source for source, key in SCHEDULES.items()}
    for key, schedule in tables.schedules.items():
        source = sources[key._replace(birth_order=None, order_type=None)]
        put(
            source._replace(birth_order=key.birth_order, order_type=key.order_type),
            schedule.triangles,
            schedule.ages.start,
        )
    return replace(country, events=events)


def _select_years(chosen: Bools, events: Events, otherwise: Events) -> Events:
    def pick(one: Any, other: Any) -> Any:
        return np.where(chosen.reshape(-1, *[1] * (one.ndim - 1)), one, other)

    counts = Counts(*map(pick, vars(events.counts).values(), vars(otherwise.counts).values()))
    arrays = ("lower", "upper", "in_square", "in_parallelogram")
    return Events(counts, *(pick(getattr(events, name), getattr(otherwise, name)) for name in arrays))


def _has_ages(events: Events) -> Bools:
    return np.isfinite(events.lower[:, 0])


def _with_open_orders(events: dict[EventKey, Events]) -> dict[EventKey, Events]:
    """Add the order "4+" as "4" plus "5+", and so on down, to match members whose open order is lower."""
    events = dict(events)
    for order in range(_OPEN_ORDER - 1, 0, -1):
        for key in [key for key in events if key.birth_order == str(order)]:
            if later := events.get(key._replace(birth_order=f"{order + 1}+")):
                both, opened = _sum_events([events[key], later]), key._replace(birth_order=f"{order}+")
                events[opened] = _select_years(_has_ages(both), both, events.get(opened, both))
    return events


def _finest_orders(events: dict[EventKey, Events]) -> dict[EventKey, Events]:
    """Each year keeps only its highest open order."""
    finest = dict(events)
    for order in range(1, _OPEN_ORDER):
        for key in [key for key in events if key.birth_order == f"{order}+"]:
            if finer := events.get(key._replace(birth_order=f"{order + 1}+")):
                finest[key] = without_ages(events[key], _has_ages(finer))
    return {key: value for key, value in finest.items() if key.birth_order is None or _has_ages(value).any()}


def without_ages(events: Events, years: Bools) -> Events:
    """A copy whose counts by age are unknown in these `years`. The totals are kept."""
    counts = replace(events.counts, values=unknown_in_rows(events.counts.values, years))
    return replace(
        events, counts=counts, lower=unknown_in_rows(events.lower, years), upper=unknown_in_rows(events.upper, years)
    )


def _birth_months(members: Sequence[Country]) -> Floats:
    """(cohort, 12): the members' counts by month of birth, added.

    If a member has none for a cohort, its months get equal shares, and members are weighted by cohort size.
    """
    count = len(members[0].years)
    unknown = np.full((count + AGES, 12), np.nan)
    months = [unknown if member.birth_months is None else member.birth_months for member in members]
    shares = [ratio(each, each.sum(axis=1, keepdims=True), np.nan) for each in months]
    weighted = _sum(
        [known_or(share, 1 / 12) * _cohort_sizes(member) for share, member in zip(shares, members, strict=True)]
    )
    return known_or(_sum(months), np.where(np.isnan(shares).all(axis=0), np.nan, weighted))


def _cohort_sizes(country: Country) -> Floats:
    """(cohort, 1): the size of each cohort on the first 31 December for which it is known."""
    sizes = np.zeros(len(country.years) + AGES)
    population = next((country.population[sex] for sex in "TFM" if sex in country.population), None)
    if population:
        for age in range(AGES - 2, -1, -1):
            cohorts = slice(AGES - age, len(sizes) - age)
            sizes[cohorts] = known_or(population.december.values[:, age], sizes[cohorts])
    return sizes[:, None]
