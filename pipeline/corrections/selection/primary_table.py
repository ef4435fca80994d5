"""Among the tables of one measure and year (and date): which gives the shape, and which the level."""

import math
from collections import defaultdict
from typing import Final

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import ROUNDING, SelectedCounts, source_order
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, combine_distributions
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.marginal_table import MarginalTable, marginal_table
from lexisdb.pipeline.corrections.tables.monthly_counts import total_in_time
from lexisdb.pipeline.corrections.tables.table import Table, lacks_a_status, with_last_order_open
from lexisdb.pipeline.corrections.totals.margin_alignment import align_sexes, bring_to_total, warn_of_gap
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

LEFT_OUT: Final = 0.005


def choose(tables: list[Table], axis: str, sources: tuple[str, ...], log: Log) -> dict[str, list[SelectedCounts]]:
    """For each sex, what each source says, the best first. `tables` run from the earliest to the latest."""
    by_source: dict[str, dict[str, list[Table]]] = defaultdict(lambda: defaultdict(list))
    for table in tables:
        by_source[table.source][table.sex].append(table)
    offers = defaultdict(list)
    for source in sorted(by_source, key=lambda name: source_order(name, sources)):
        own = {sex: _within_source(found, axis, log) for sex, found in by_source[source].items()}
        for sex, choice in align_sexes({sex: choice for sex, choice in own.items() if choice}, log).items():
            offers[sex].append(choice)
    for choices in offers.values():
        choices.sort(key=lambda choice: (not choice.complete, choice.schedule is None))
    return offers


def _within_source(tables: list[Table], axis: str, log: Log) -> SelectedCounts | None:
    measure = tables[0].measure
    by_axis = [table for table in tables if axis in table.places and measure not in SIGNED_MEASURES]
    margins = [found for table in by_axis if (found := marginal_table(table, axis))]
    choice = _shape(margins or _of_some_categories(by_axis, axis, log), log)
    basis = next((word for word in ("new_territory", "census") if any(t.basis == word for t in tables)), "")
    official = next((t for t in tables if not t.places and len(t.values) and not math.isnan(t.values[-1])), None)
    if official:
        choice = bring_to_total(choice, official, float(official.values[-1]), log, official=True)
    else:
        choice = _stand_in(choice, [table for table in tables if table.places], log)
    return choice._replace(basis=basis) if choice and basis else choice


def _of_some_categories(tables: list[Table], axis: str, log: Log) -> list[MarginalTable]:
    """Where no table has all its categories. The first few birth orders stand for all; any other is of no use."""
    margins = []
    for table in tables:
        if (opened := with_last_order_open(table)) and (found := marginal_table(opened, axis)):
            message = "has no open birth order, so it is taken that there were no higher ones. Send any others."
            log.say_of(table, "no_open_order", "warning", message)
            margins.append(found)
        elif len(table.places) > 1 and table.measure != "marriages" and ("duration" in table.places) == (axis != "age"):
            message = f"holds only some categories, so it gives no {axis}s of everyone. Send the table by {axis} alone."
            log.say_of(table, "partial_table", "notice", message)
    return margins


def _shape(margins: list[MarginalTable], log: Log) -> SelectedCounts | None:
    """The finest complete table, at the level of any coarser one from a later release."""
    complete = [found for found in margins if found.complete]
    partial = [found for found in margins if not found.complete]
    pyramids = bool(margins) and margins[0].table.measure == "population"
    if not pyramids:
        for found in partial:
            message = "is partial, so its ages are not used. Send it with all its cells."
            log.say_of(found.table, "partial_table", "notice", message)
    if not complete:
        if not pyramids:
            return None
        best = max(partial, key=lambda found: (len(found.schedule.start), found.table.recency))
        table = best.table
        return SelectedCounts(table, best.schedule, provisional=table.provisional, lineage=table.lineage("shape"))

    whole = _not_short(complete)
    best = whole[0] if len(whole) == 1 else max(whole, key=_fineness)
    table, schedule, lineage, provisional = (
        best.table,
        best.schedule,
        best.table.lineage("shape"),
        best.table.provisional,
    )
    if len(complete) == 1:
        _note_assumed_statuses(best, log)
    if not math.isnan(best.own_total):
        warn_of_gap(table, best.own_total - best.unexplained, "its own total", best.own_total, log)
    rank = table.rank
    for other in whole:
        later = other.table.rank > table.rank and (table.provisional or not other.table.provisional)
        if later:
            warn_of_gap(table, schedule.counts.sum(), other.table.describe(), other.schedule.counts.sum(), log)
            schedule, provisional = (
                combine_distributions(schedule, other.schedule),
                provisional or other.table.provisional,
            )
            lineage, rank = lineage + other.table.lineage("level"), other.table.rank
        elif other is not best and other.table.rank == table.rank and _reaches_higher(other.schedule, schedule):
            schedule, lineage = combine_distributions(other.schedule, schedule), lineage + other.table.lineage("shape")
    for other in partial if pyramids else []:
        if len((finer := combine_distributions(other.schedule, schedule, partial=True)).start) > len(schedule.start):
            schedule, lineage = finer, lineage + other.table.lineage("shape")
    total = float(schedule.counts.sum())
    aligned = total - float(best.schedule.counts.sum())
    choice = SelectedCounts(
        table, schedule, True, total, False, provisional, lineage, spread=best.spread, aligned=aligned
    )
    return choice._replace(rank=rank, own_total=not math.isnan(best.own_total))


def _not_short(complete: list[MarginalTable]) -> list[MarginalTable]:
    """A cross-table with no total that falls short of its release's table by age alone has left a category out."""
    by_age = {found.table.rank: found.schedule.counts.sum() for found in complete if len(found.table.places) == 1}
    return [
        found
        for found in complete
        if len(found.table.places) == 1
        or not math.isnan(found.own_total)
        or not any(
            found.schedule.counts.sum() < (1 - LEFT_OUT) * total
            for rank, total in by_age.items()
            if rank == found.table.rank or lacks_a_status(found.table)
        )
    ]


def _note_assumed_statuses(best: MarginalTable, log: Log) -> None:
    table = best.table
    if table.measure == "population" and math.isnan(best.own_total) and lacks_a_status(table):
        message = (
            "lists no widowed or no divorced and has no total. Its statuses are taken to be "
            "everyone. If they are not, send the population by age alone too."
        )
        log.say_of(table, "assumed_complete", "notice", message)


def _fineness(found: MarginalTable) -> tuple[float, int, int, str]:
    # Offices revise their plain pyramid more often than that by marital status, which only places unknown ages better.
    table = found.table
    idle = table.measure == "population" and len(table.places) > 1 and found.spread - found.unexplained <= ROUNDING
    return -found.schedule.coarseness, table.rank, 0 if idle else len(table.places), table.breakdown


def _reaches_higher(other: AgeDistribution, schedule: AgeDistribution) -> bool:
    """Groups up to 100+ have something to add to single ages up to 85+."""
    return bool(other.start[-1] > schedule.start[-1] < schedule.end[-1] - 1) and (
        other.by_age_reached == schedule.by_age_reached
    )


def _stand_in(choice: SelectedCounts | None, tables: list[Table], log: Log) -> SelectedCounts | None:
    """With no official total: the latest table's own total, or else the sum of a complete table."""
    if choice and choice.complete:
        tables = [
            t for t in tables if t.rank >= choice.rank + choice.own_total and (choice.provisional or not t.provisional)
        ]
    found = [(table, *_totals(table)) for table in tables if not (choice and choice.complete and table is choice.lead)]
    own = [(table, total) for table, total, _ in found if not math.isnan(total)]
    sums = [(table, total) for table, _, total in found if not math.isnan(total) and not (choice and choice.complete)]
    if not own and not sums:
        return choice
    return bring_to_total(choice, *(own or sums)[-1], log, official=False)


def _totals(table: Table) -> tuple[float, float]:
    """A table's own total and its sum, each NaN unless it is that of the whole measure and year."""
    nothing = float("nan")
    within_marriage = table.measure == "births" and ("duration" in table.places or "marital_order" in table.places)
    if within_marriage:
        return nothing, nothing
    if "month" in table.places or "day" in table.places:
        return total_in_time(table)
    if plain := regular_grid(table):
        return nothing, nothing if table.partial else float(plain[1])
    name = next(iter(table.places))
    grid, whole = cell_grid(table, name), cell_grid(table)
    summed = nothing if whole.missing or (table.partial and name == "age") else float(whole.counts)
    return own_total(grid), summed
