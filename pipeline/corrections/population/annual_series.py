"""A country's population on 1 January and 31 December of each year, by sex."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.lifespan import DECIMALS, group_oldest_ages
from lexisdb.pipeline.corrections.population.age_groups import split_closed_groups
from lexisdb.pipeline.corrections.population.intercensal_revision import CENSUS_GAP, revise
from lexisdb.pipeline.corrections.population.january_first import JanuaryPopulation, Timeline
from lexisdb.pipeline.corrections.population.open_age_group import split_open_groups
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.selection.incomplete_tables import voice_doubts
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.totals.sex_reconciliation import Relation, cells_to_keep, relation, share_out
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import AGES, OPEN_AGE, Counts, EventKey, Population
from lexisdb.pipeline.quality import Quality

Date = tuple[int, int, int]


def build_population(work: Context, flows: dict[str, VitalEvents], grouped_from: dict[str, Floats]) -> None:
    """`grouped_from` (year,) is, by sex, the age at which each year's deaths end in an open group."""
    best = _choose(work)
    relations = {date: relation(own, work.options.sources) for date, own in best.items()}
    pyramids: dict[str, dict[Date, Pyramid]] = {}
    for sex in "FMT":
        pyramids[sex] = {
            date: Pyramid.of(own[sex])
            for date, own in best.items()
            if sex in own and (sex, relations[date]) != ("T", "sum")
        }
        split_closed_groups(list(pyramids[sex].values()), flows[sex], work.options.grouped_population)
        for own in _by_territory(work, list(pyramids[sex].values())).values():
            split_open_groups(own, flows[sex], grouped_from[sex], work.options.open_population)
    for date, how in relations.items():
        if how in ("finer", "later"):
            _follow_both(pyramids["F"][date], pyramids["M"][date], pyramids["T"][date], how)
    alone = [date for date, how in relations.items() if how == "apart" and date in pyramids["T"]]
    for sex in "FM":
        if pyramids[sex]:
            work.country.population[sex] = _build_sex(work, sex, list(pyramids[sex].values()), flows[sex])
    if alone:
        both = [
            pyramids["T"][date] if date in alone else _added(pyramids["F"][date], pyramids["M"][date])
            for date, how in relations.items()
            if date in alone or how != "apart"
        ]
        work.country.population["T"] = _build_sex(work, "T", both, flows["T"])
    _join_sexes(work, [decimal_date(*date) for date in alone])


def _choose(work: Context) -> dict[Date, dict[str, SelectedCounts]]:
    offers = {}
    for year, tables in sorted(work.tables["population"].items()):
        for date, own in groupby(sorted(tables, key=lambda table: table.date), lambda table: table.date):
            offers[year, date[0], date[1]] = work.choose(list(own), "age")
    work.compare_sources(list(offers.values()))
    return {date: {sex: choices[0] for sex, choices in by_sex.items()} for date, by_sex in offers.items()}


def territory_changes(work: Context) -> Bools:
    """(year,): a pyramid says that the borders changed. One of 31 December already lies within the new ones."""
    changed = np.zeros(work.size, bool)
    for year, tables in work.tables["population"].items():
        for table in tables:
            if table.basis == "new_territory":
                changed[math.floor(decimal_date(year, *table.date)) - work.first_year] = True
    return changed


def _by_territory(work: Context, pyramids: list[Pyramid]) -> dict[int, list[Pyramid]]:
    territories = work.territories
    found = defaultdict(list)
    for pyramid in pyramids:
        year = pyramid.year + (pyramid.closing and pyramid.choice.basis == "new_territory")
        found[int(territories[year - work.first_year])].append(pyramid)
    return found


def _follow_both(women: Pyramid, men: Pyramid, both: Pyramid, how: Relation) -> None:
    own = cells_to_keep(how, women.choice, men.choice, (women.cell, men.cell))
    fitted = share_out(np.stack([women.values, men.values]), own, both.values, both.cell)
    for pyramid, values in zip((women, men), fitted, strict=True):
        pyramid.corrections["both_sexes"] = np.abs(values - pyramid.values).sum()
        pyramid.values, pyramid.total = values, float(values.sum())
        pyramid.provisional |= both.provisional
        pyramid.lineage += both.lineage


def _added(women: Pyramid, men: Pyramid) -> Pyramid:
    return replace(
        women,
        choice=(women if men.has_ages else men).choice._replace(revised=False),
        values=women.values + men.values,
        quality=np.maximum(women.quality, men.quality),
        total=women.total + men.total,
        total_quality=max(women.total_quality, men.total_quality),
        lineage=women.lineage + men.lineage,
        provisional=women.provisional or men.provisional,
        corrections={},
    )


def _build_sex(work: Context, sex: str, pyramids: list[Pyramid], flows: VitalEvents) -> Population:
    timelines, natural_change = {}, work.totals("births", sex) - work.totals("deaths", sex)
    for territory, own in _by_territory(work, pyramids).items():
        revise(work, own, flows)
        timelines[territory] = Timeline(own, flows, natural_change, work.options)
    if left := [year for timeline in timelines.values() for year in timeline.unbridged()]:
        message = (
            f"The population (sex {sex}) has no table by age in {year_ranges(left)}. The gap is longer than max_gap = "
            f"{work.options.max_gap}, so it is not filled. Two pyramids whose basis is `census` may be "
            f"{CENSUS_GAP} years apart."
        )
        work.log.say("unfilled_gap", "notice", message, left[0], "population")
    for pyramid in pyramids:
        voice_doubts(pyramid.choice, "population", work.log)
        if not np.isnan(pyramid.values[0]) and not pyramid.complete:
            message = (
                f"lacks age {np.isnan(pyramid.values).argmax()} or has no open group, so it serves only the figures "
                "that its ages allow. If its last age means that age and over, write it so, as in 99+."
            )
            work.log.say_of(pyramid.choice.lead, "partial_table", "notice", message)
        for method, amount in pyramid.corrections.items():
            work.log.corrected(pyramid.year, "population", sex, method, amount)
    territories, adjustments = work.territories, _adjustments(work, sex)
    sent = {(pyramid.time, pyramid.closing) for pyramid in pyramids}
    nowhere = Timeline([], flows, natural_change, work.options)
    januaries, decembers = [], []
    opening = timelines.get(0, nowhere).at(work.first_year, closing=False)
    for row, year in enumerate(work.country.years.tolist()):
        januaries.append(opening)
        here, there = (timelines.get(int(territories[at]), nowhere) for at in (row, min(row + 1, work.size - 1)))
        opening = there.at(year + 1, closing=False)
        if (year + 1, True) in sent:
            closing = here.at(year + 1, closing=True)
            if row in adjustments and (year + 1, False) not in sent:
                _leave_adjustment(work, year, sex, "is not sent, while that of 31 December is used as it is")
        elif (year + 1, False) in sent and row in adjustments:
            closing = _less_adjustment(work, opening, year, sex, adjustments[row])
        else:
            closing = opening if here is there else here.at(year + 1, closing=True)
        decembers.append(closing)
        _record(work, year, sex, januaries[-1], closing, closing is not opening or row == work.size - 1)
    return Population(_counts(januaries), _counts(decembers))


def _record(
    work: Context, year: int, sex: str, january: JanuaryPopulation, december: JanuaryPopulation, december_apart: bool
) -> None:
    work.log.used(year, "population", sex, january.lineage)
    work.log.used(year, "population", sex, december.lineage, "closing")
    for measure in ("births", "deaths"):
        for other in (*january.followed, *december.followed):
            offers = work.offers[measure].get(other, {})
            for choice in (offers.get(sex) or offers.get("T") or [])[:1]:
                work.log.used(year, "population", sex, choice.lineage, measure)
    for turn in (january, december)[: 1 + december_apart]:
        for method, amount in turn.corrections.items():
            work.log.corrected(year, "population", sex, method, amount)


def _adjustments(work: Context, sex: str) -> dict[int, tuple[float, bool]]:
    """By row: the statistical adjustment, and whether it is that of both sexes, of which this one takes its share."""
    found = {}
    for of in dict.fromkeys(("T", sex)):
        if events := work.country.events.get(EventKey("statistical_adjustment", of)):
            for row in np.flatnonzero(~np.isnan(events.counts.total)).tolist():
                found[row] = float(events.counts.total[row]), of != sex
    return found


def _less_adjustment(
    work: Context, january: JanuaryPopulation, year: int, sex: str, adjustment: tuple[float, bool]
) -> JanuaryPopulation:
    amount, shared = adjustment
    if shared:
        amount *= work.share_of_sex(year + 1, sex)
    if not amount < january.total or not january.total > 0:
        _leave_adjustment(work, year, sex, "has no total above it")
        return january
    return replace(
        january,
        values=january.values * (1 - amount / january.total),
        total=january.total - amount,
        lineage=january.lineage + work.log.lineage_of(year, "statistical_adjustment", "T" if shared else sex),
        corrections={"statistical_adjustment": -amount},
    )


def _leave_adjustment(work: Context, year: int, sex: str, why: str) -> None:
    message = (
        f"The statistical adjustment of {year} is left out. It is taken off the population of 1 January {year + 1} "
        f"(sex {sex}), which {why}. Send that population, or check the adjustment."
    )
    work.log.say("unused_adjustment", "notice", message, year, "statistical_adjustment")


def _counts(turns: list[JanuaryPopulation]) -> Counts:
    values, quality = (
        group_oldest_ages(np.array([turn.values for turn in turns])),
        np.array([turn.quality for turn in turns]),
    )
    values[:, OPEN_AGE] = values[:, OPEN_AGE].round(DECIMALS)
    quality[:, OPEN_AGE] = quality[:, OPEN_AGE:].max(axis=1)
    return Counts(
        values=values,
        quality=quality[:, :AGES].copy(),
        total=np.array([turn.total for turn in turns]),
        total_quality=np.array([turn.total_quality for turn in turns], np.int8),
        provisional=np.array([turn.provisional for turn in turns]),
    )


def _join_sexes(work: Context, own_dates: list[float]) -> None:
    """Both sexes are the sum of the two, except near a count of their own, which estimated sexes then follow."""
    population = work.country.population
    if "F" not in population or "M" not in population:
        return
    both = population.setdefault("T", Population(Counts.unknown(work.size), Counts.unknown(work.size)))
    for later, side in enumerate(("january", "december")):
        women, men, together = (getattr(one, side) for one in (population["F"], population["M"], both))
        own = (np.abs(work.country.years[:, None] + later - np.array(own_dates)) < 1).any(axis=1)
        own &= ~np.isnan(together.total) | ~np.isnan(together.values).all(axis=1)
        follow = own & ~np.isnan((women.values + men.values + together.values).sum(axis=1))
        follow &= np.minimum(women.total_quality, men.total_quality) > Quality.OBSERVED
        share = ratio(women.values, women.values + men.values, 0.5)
        for sex, counts, part in (("F", women, share), ("M", men, 1 - share)):
            fitted = together.values * part
            for row in np.flatnonzero(follow & (side == "january")).tolist():
                moved = np.abs(fitted[row] - counts.values[row]).sum()
                work.log.corrected(work.first_year + row, "population", sex, "both_sexes", moved)
            counts.values[follow], counts.total[follow] = fitted[follow], fitted[follow].sum(axis=1)
        summed = ~np.isnan(women.total + men.total) | ~np.isnan(women.values + men.values).all(axis=1)
        together.take(women + men, summed & ~own)
    for year in work.country.years.tolist():
        for sex in "FM":
            work.log.used(year, "population", "T", work.log.lineage_of(year, "population", sex))
