"""The population by marital status, as shares of the corrected population at each age."""

from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, ratio, shares_within
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages, spread_oldest_ages
from lexisdb.pipeline.corrections.missing_cells.filled_categories import estimated_ages, report_hidden_categories
from lexisdb.pipeline.corrections.population.age_groups import graduate_cells
from lexisdb.pipeline.corrections.population.gap_imputation import can_interpolate
from lexisdb.pipeline.corrections.selection.primary_table import OMITTED_CATEGORY_SHARE
from lexisdb.pipeline.corrections.tables.age_distribution import cells_by_age
from lexisdb.pipeline.corrections.tables.cross_table import CrossTable, cross_table
from lexisdb.pipeline.corrections.tables.table import SINGLE, UNMARRIED, Table, lacks_a_status
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.model import AGES, OPEN_AGE, Country, Counts, Population
from lexisdb.pipeline.quality import Qualities, Quality, lower_quality
from lexisdb.pipeline.submitted.cells import MARITAL_STATUSES

_ADULT: Final = 15  # younger people are taken to be single


@dataclass(frozen=True, slots=True)
class Shares:
    table: Table
    time: float
    by_status: dict[str, Floats]  # (AGES,)
    quality: Qualities  # (AGES,)
    counts: dict[str, Floats]  # (AGES,): as sent, for where there is no pyramid to take shares of


def population_by_marital_status(context: Context, country: Country) -> dict[tuple[str, str], Population]:
    """By sex and status: the shares of the tables by marital status, times the corrected population."""
    by_status = {}
    for sex in "FMT":
        everyone = country.population.get(sex) or Population(Counts.unknown(context.size), Counts.unknown(context.size))
        dated = [one for year in context.tables["population"] for one in _shares_of_year(context, year, sex, everyone)]
        for status in MARITAL_STATUSES:
            if own := [found for found in dated if status in found.by_status]:
                by_status[sex, status] = Population(
                    _series(context, own, status, everyone.january, closing=False),
                    _series(context, own, status, everyone.december, closing=True),
                )
    hold_shares(replace(country, by_marital_status=by_status), context.size - 1, years_ahead=0)
    for status in MARITAL_STATUSES:
        if (women := by_status.get(("F", status))) and (men := by_status.get(("M", status))):
            unknown = Population(Counts.unknown(context.size), Counts.unknown(context.size))
            both = by_status.setdefault(("T", status), unknown)
            for own_side, summed in (
                (both.january, women.january + men.january),
                (both.december, women.december + men.december),
            ):
                own_side.take(summed, summed.has_ages)
    return by_status


def _shares_of_year(context: Context, year: int, sex: str, everyone: Population) -> list[Shares]:
    tables = [
        t for t in context.tables["population"][year] if t.sex == sex and {"age", "marital_status"} <= t.places.keys()
    ]
    found = []
    for date in sorted({table.date for table in tables}):
        crosses = [cross for t in tables if t.date == date and (cross := cross_table(t, "age", "marital_status"))]
        if crosses:
            best = min(crosses, key=lambda one: (context.preference(one.table), -one.table.rank, -len(one.places)))
            found.append(_shares(context, best, everyone))
    return found


def _everyone(context: Context, population: Population, table: Table, time: float) -> Floats:
    """(LIFESPAN,): the corrected population at the table's date."""
    january, december = (
        side.values[table.year - context.first_year] for side in (population.january, population.december)
    )
    part = time - table.year
    return spread_oldest_ages(
        january if part == 0 else december if part == 1 else january + part * (december - january)
    )


def _shares(context: Context, cross: CrossTable, population: Population) -> Shares:
    table, distribution = cross.table, cross.distribution
    time, cell = decimal_date(table.year, *table.date), cells_by_age(cross.distribution)
    cell = np.where(np.append(False, cross.known)[cell], cell, 0)
    everyone = _everyone(context, population, table, time)
    base = STATIONARY if np.isnan(everyone).all() else everyone
    counts = np.array([_split(column, cell, base) for column in distribution.counts.T])
    if cell[-1] == 0 and cell[OPEN_AGE] > 0:
        counts[:, OPEN_AGE:] = np.nan_to_num(counts[:, OPEN_AGE:])
    counts = group_oldest_ages(counts)
    listed, whole = counts.sum(axis=0), group_oldest_ages(everyone)
    short = lacks_a_status(table) and np.nansum(whole - listed) > OMITTED_CATEGORY_SHARE * np.nansum(listed)
    whole = listed if cross.whole and not short else whole
    shares = np.minimum(ratio(counts, whole), 1)
    never_married = np.isin(cross.categories, (SINGLE, UNMARRIED))
    # Tables of marital status often leave out the children.
    children = np.arange(AGES) < (distribution.start[0] if distribution.start[0] <= _ADULT + 1 else 0)
    shares[:, children] = never_married[:, None]
    grouped = np.append(
        False,
        (distribution.end > distribution.start + 1) & (distribution.start < OPEN_AGE) & (distribution.end > _ADULT),
    )
    quality = (grouped[cell[:AGES]] * Quality.ESTIMATED).astype(np.int8)
    context.log.corrected(table.year, "population", table.sex, "unknown_marital_status", cross.unknowns)
    context.log.corrected(
        table.year, "population", table.sex, "split_marital_status", np.nansum(counts[:, quality > 0])
    )
    quality = lower_quality(quality, Quality.ESTIMATED, estimated_ages(cross))
    report_hidden_categories(cross, context.log)
    names = [MARITAL_STATUSES[category] for category in cross.categories]
    return Shares(table, time, dict(zip(names, shares, strict=True)), quality, dict(zip(names, counts, strict=True)))


def _split(counts: Floats, cell: Ints, base: Floats) -> Floats:
    """(LIFESPAN,): closed groups as a smooth share of `base`, the open one as a constant share."""
    values: Floats = np.append(np.nan, counts)[cell] * shares_within(np.nan_to_num(base), cell)
    stop = int(np.argmax(cell == cell[-1])) if cell[-1] else LIFESPAN
    # Children are all single, which a smooth share would blur.
    adults = np.where(cell > cell[_ADULT - 1], cell, 0) if cell[_ADULT] != cell[_ADULT - 1] else cell
    if np.bincount(adults[:stop], minlength=2)[1:].max() > 1:
        values, _ = graduate_cells(values, adults, stop, base)
    return values


def _series(context: Context, dated: list[Shares], status: str, everyone: Counts, *, closing: bool) -> Counts:
    counts, times = Counts.unknown(context.size), np.array([found.time for found in dated])
    for row, year in enumerate(context.years.tolist()):
        weighted, quality = _interpolation_weights(context, dated, times, year + closing, closing)
        if not weighted:
            continue
        values = sum(weight * found.by_status[status] for found, weight in weighted) * everyone.values[row]
        if quality == Quality.OBSERVED:
            values = np.where(np.isnan(values), weighted[0][0].counts[status], values)
        counts.values[row], counts.total[row] = values, values.sum()
        counts.quality[row] = np.max([everyone.quality[row], *(found.quality for found, _ in weighted)], 0).clip(
            quality
        )
        counts.total_quality[row] = max(quality, everyone.total_quality[row])
        counts.provisional[row] = everyone.provisional[row] or any(found.table.provisional for found, _ in weighted)
        for found, _ in weighted:
            context.log.used(year, "population", found.table.sex, found.table.lineage("marital_status"))
    return counts


def _interpolation_weights(
    context: Context, dated: list[Shares], times: Floats, time: int, closing: bool
) -> tuple[list[tuple[Shares, float]], Quality]:
    """The shares that give those of `time`, age for age, with their weights."""
    first, stop = int(np.searchsorted(times, time)), int(np.searchsorted(times, time, "right"))
    if stop > first:
        return [(dated[first if closing else stop - 1], 1.0)], Quality.OBSERVED
    sides = dated[max(first - 1, 0) : first + 1]
    near = [found for found in sides if abs(found.time - time) < 1]
    if len(sides) == 2:
        before, after = sides
        censuses = before.table.basis == after.table.basis == "census"
        ends = context.territory_periods[[found.table.year - context.first_year for found in sides]]
        if can_interpolate(before.time, after.time, context.options.max_gap, censuses=censuses) and ends[0] == ends[1]:
            weight = (time - before.time) / (after.time - before.time)
            return [(before, 1 - weight), (after, weight)], Quality.ESTIMATED if near else Quality.IMPUTED
    return [(found, 1.0) for found in near[:1]], Quality.ESTIMATED


def hold_shares(country: Country, last: int, years_ahead: int) -> None:
    """Keep the last count's shares at each age, in place: to the end of its year, and for `years_ahead` more."""
    territory = country.territory_periods
    for (sex, _), own in country.by_marital_status.items():
        opened = np.flatnonzero(own.january.has_ages)
        if not len(opened) or not (everyone := country.population.get(sex)):
            continue
        first = int(opened[-1])
        shares = ratio(own.january.values[first], everyone.january.values[first])
        rows = np.arange(first, min(first + years_ahead, last) + 1)
        for counts, whole in ((own.january, everyone.january), (own.december, everyone.december)):
            lacking = rows[~counts.has_ages[rows] & (territory[rows] == territory[first])]
            counts.values[lacking] = shares * whole.values[lacking]
            counts.total[lacking] = counts.values[lacking].sum(axis=1)
            counts.quality[lacking] = counts.total_quality[lacking] = Quality.IMPUTED
            counts.provisional[lacking] = own.january.provisional[first]
