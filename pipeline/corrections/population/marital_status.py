"""The population by marital status, as shares of the corrected population at each age."""

import math
from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, ratio, shares_within
from lexisdb.pipeline.corrections.context import Context, territory_periods
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages, spread_oldest_ages
from lexisdb.pipeline.corrections.population.age_groups import split_runs
from lexisdb.pipeline.corrections.population.intercensal_revision import CENSUS_GAP
from lexisdb.pipeline.corrections.population.pyramid import cells_by_age
from lexisdb.pipeline.corrections.selection.primary_table import LEFT_OUT
from lexisdb.pipeline.corrections.tables.cross_table import CrossTable, cross_table
from lexisdb.pipeline.corrections.tables.table import SINGLE, UNMARRIED, Table, lacks_a_status
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.model import AGES, OPEN_AGE, Country, Counts, Population
from lexisdb.pipeline.quality import Qualities, Quality
from lexisdb.pipeline.submitted.cells import MARITAL_STATUSES

_ADULT: Final = 15


@dataclass(frozen=True, slots=True)
class Shares:
    table: Table
    time: float
    by_status: dict[str, Floats]  # (AGES,)
    quality: Qualities  # (AGES,)
    counts: dict[str, Floats]  # (AGES,): as sent, for where there is no pyramid to take shares of


def add_marital_status(work: Context) -> None:
    for sex in "FMT":
        dated = [found for year in work.tables["population"] for found in _shares_of_year(work, year, sex)]
        for status in MARITAL_STATUSES:
            if own := [found for found in dated if status in found.by_status]:
                sides = (_series(work, own, sex, status, closing) for closing in (False, True))
                work.country.by_marital_status[sex, status] = Population(*sides)
    hold_shares(work.country, work.size - 1, reach=0)
    by_status = work.country.by_marital_status
    for status in MARITAL_STATUSES:
        if (women := by_status.get(("F", status))) and (men := by_status.get(("M", status))):
            both = by_status.setdefault(("T", status), Population(Counts.unknown(work.size), Counts.unknown(work.size)))
            for own_side, summed in (
                (both.january, women.january + men.january),
                (both.december, women.december + men.december),
            ):
                own_side.take(summed, summed.has_ages)


def _shares_of_year(work: Context, year: int, sex: str) -> list[Shares]:
    tables = [
        t for t in work.tables["population"][year] if t.sex == sex and {"age", "marital_status"} <= t.places.keys()
    ]
    found = []
    for date in sorted({table.date for table in tables}):
        crosses = [cross for t in tables if t.date == date and (cross := cross_table(t, "age", "marital_status"))]
        if crosses:
            best = min(crosses, key=lambda one: (work.preference(one.table), -len(one.places), -one.table.rank))
            found.append(_shares(work, best))
    return found


def _everyone(work: Context, table: Table, time: float) -> Floats:
    """(LIFESPAN,): the corrected population at the table's date."""
    if not (population := work.country.population.get(table.sex)):
        return np.full(LIFESPAN, np.nan)
    january, december = (
        side.values[table.year - work.first_year] for side in (population.january, population.december)
    )
    part = time - table.year
    return spread_oldest_ages(
        january if part == 0 else december if part == 1 else january + part * (december - january)
    )


def _shares(work: Context, cross: CrossTable) -> Shares:
    table, schedule = cross.table, cross.schedule
    time, cell = decimal_date(table.year, *table.date), cells_by_age(cross.schedule)
    cell = np.where(np.append(False, cross.known)[cell], cell, 0)
    everyone = _everyone(work, table, time)
    base = STATIONARY if np.isnan(everyone).all() else everyone
    counts = np.array([_split(column, cell, base) for column in schedule.counts.T])
    if cell[-1] == 0 and cell[OPEN_AGE] > 0:
        counts[:, OPEN_AGE:] = np.nan_to_num(counts[:, OPEN_AGE:])
    counts = group_oldest_ages(counts)
    listed, whole = counts.sum(axis=0), group_oldest_ages(everyone)
    short = lacks_a_status(table) and np.nansum(whole - listed) > LEFT_OUT * np.nansum(listed)
    whole = listed if cross.whole and not short else whole
    shares = np.minimum(ratio(counts, whole), 1)
    never_married = np.isin(cross.categories, (SINGLE, UNMARRIED))
    # Tables of marital status often leave out the children.
    children = np.arange(AGES) < (schedule.start[0] if schedule.start[0] <= _ADULT + 1 else 0)
    shares[:, children] = never_married[:, None]
    grouped = np.append(
        False, (schedule.end > schedule.start + 1) & (schedule.start < OPEN_AGE) & (schedule.end > _ADULT)
    )
    quality = (grouped[cell[:AGES]] * Quality.ESTIMATED).astype(np.int8)
    work.log.corrected(table.year, "population", table.sex, "unknown_marital_status", cross.spread)
    work.log.corrected(table.year, "population", table.sex, "split_marital_status", np.nansum(counts[:, quality > 0]))
    names = [MARITAL_STATUSES[category] for category in cross.categories]
    return Shares(table, time, dict(zip(names, shares, strict=True)), quality, dict(zip(names, counts, strict=True)))


def _split(counts: Floats, cell: Ints, base: Floats) -> Floats:
    """(LIFESPAN,): closed groups as a smooth share of `base`, the open one as a constant share."""
    values: Floats = np.append(np.nan, counts)[cell] * shares_within(np.nan_to_num(base), cell)
    stop = int(np.argmax(cell == cell[-1])) if cell[-1] else LIFESPAN
    # Children are all single, which a smooth share would blur.
    adults = np.where(cell > cell[_ADULT - 1], cell, 0) if cell[_ADULT] != cell[_ADULT - 1] else cell
    if np.bincount(adults[:stop], minlength=2)[1:].max() > 1:
        split_runs(values, adults, stop, base)
    return values


def _series(work: Context, dated: list[Shares], sex: str, status: str, closing: bool) -> Counts:
    counts, times = Counts.unknown(work.size), np.array([found.time for found in dated])
    population = work.country.population.get(sex)
    everyone = (population.december if closing else population.january) if population else Counts.unknown(work.size)
    for row, year in enumerate(work.country.years.tolist()):
        weighted, quality = _around(work, dated, times, year + closing, closing)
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
            work.log.used(year, "population", sex, found.table.lineage("marital_status"))
    return counts


def _around(
    work: Context, dated: list[Shares], times: Floats, time: int, closing: bool
) -> tuple[list[tuple[Shares, float]], Quality]:
    """The shares that give those of `time`, age for age, with their weights."""
    first, stop = int(np.searchsorted(times, time)), int(np.searchsorted(times, time, "right"))
    if stop > first:
        return [(dated[first if closing else stop - 1], 1.0)], Quality.OBSERVED
    sides = dated[max(first - 1, 0) : first + 1]
    near = [found for found in sides if abs(found.time - time) < 1]
    if len(sides) == 2:
        before, after = sides
        censuses = before.table.basis == after.table.basis == "census" and after.time - before.time <= CENSUS_GAP + 0.5
        short = math.floor(after.time) - math.floor(before.time) - 1 <= work.options.max_gap
        ends = work.territories[[found.table.year - work.first_year for found in sides]]
        if (censuses or short) and ends[0] == ends[1]:
            weight = (time - before.time) / (after.time - before.time)
            return [(before, 1 - weight), (after, weight)], Quality.ESTIMATED if near else Quality.IMPUTED
    return [(found, 1.0) for found in near[:1]], Quality.ESTIMATED


def hold_shares(country: Country, last: int, reach: int) -> None:
    """After the last count by status, keep its shares at each age: to the end of its year, and `reach` years more."""
    territory = territory_periods(country)
    for (sex, _), own in country.by_marital_status.items():
        opened = np.flatnonzero(own.january.has_ages)
        if not len(opened) or not (everyone := country.population.get(sex)):
            continue
        first = int(opened[-1])
        shares = ratio(own.january.values[first], everyone.january.values[first])
        rows = np.arange(first, min(first + reach, last) + 1)
        for counts, whole in ((own.january, everyone.january), (own.december, everyone.december)):
            lacking = rows[~counts.has_ages[rows] & (territory[rows] == territory[first])]
            counts.values[lacking] = shares * whole.values[lacking]
            counts.total[lacking] = counts.values[lacking].sum(axis=1)
            counts.quality[lacking] = counts.total_quality[lacking] = Quality.IMPUTED
            counts.provisional[lacking] = own.january.provisional[first]
