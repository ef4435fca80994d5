"""Among the tables of one measure and year (and date): which gives the age distribution, and which the total."""

import math
from collections import defaultdict
from typing import Final

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import ROUNDING, Candidates, SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, combine_distributions
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.marginal_table import MarginalTable, marginal_table
from lexisdb.pipeline.corrections.tables.monthly_counts import annual_totals_of_months
from lexisdb.pipeline.corrections.tables.table import Table, lacks_a_status, with_last_order_open
from lexisdb.pipeline.corrections.totals.margin_alignment import align_sex_totals, align_to_total, warn_of_gap
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

# A cross-table that is smaller than the table by age alone by this share has omitted a category. By judgement.
OMITTED_CATEGORY_SHARE: Final = 0.005


def select_counts(context: Context, tables: list[Table], axis: str) -> Candidates:
    """From the `tables` of one measure and year (and date), earliest first. `axis` is "age" or "duration"."""
    log = context.log
    by_source: dict[str, dict[str, list[Table]]] = defaultdict(lambda: defaultdict(list))
    for table in tables:
        by_source[table.source][table.sex].append(table)
    candidates = defaultdict(list)
    for source in sorted(by_source, key=context.options.source_order):
        own = {sex: _select_within_source(found, axis, log) for sex, found in by_source[source].items()}
        for sex, selected in align_sex_totals(
            {sex: selected for sex, selected in own.items() if selected}, log
        ).items():
            candidates[sex].append(selected)
    for ranked in candidates.values():
        ranked.sort(key=lambda selected: (not selected.complete, selected.distribution is None))
    return candidates


def _select_within_source(tables: list[Table], axis: str, log: Log) -> SelectedCounts | None:
    measure = tables[0].measure
    by_axis = [table for table in tables if axis in table.places and measure not in SIGNED_MEASURES]
    margins = [found for table in by_axis if (found := marginal_table(table, axis))]
    selected = _age_distribution(margins or _of_some_categories(by_axis, axis, log), log)
    basis = next((word for word in ("new_territory", "census") if any(t.basis == word for t in tables)), "")
    official = next((t for t in tables if not t.places and len(t.values) and not math.isnan(t.values[-1])), None)
    if official:
        selected = align_to_total(selected, official, float(official.values[-1]), log, official=True)
    else:
        selected = _total_from_other_tables(selected, [table for table in tables if table.places], log)
    return selected._replace(basis=basis) if selected and basis else selected


def _of_some_categories(tables: list[Table], axis: str, log: Log) -> list[MarginalTable]:
    """Where no table has all its categories. The first few birth orders are taken as all; no other table is used."""
    margins = []
    for table in tables:
        if (opened := with_last_order_open(table)) and (found := marginal_table(opened, axis)):
            message = "has no open birth order, so it is taken that there were no higher ones. Send any others."
            log.report_table(table, "no_open_order", "warning", message)
            margins.append(found)
        elif len(table.places) > 1 and table.measure != "marriages" and ("duration" in table.places) == (axis != "age"):
            message = f"holds only some categories, so it gives no {axis}s of everyone. Send the table by {axis} alone."
            log.report_table(table, "partial_table", "notice", message)
    return margins


def _age_distribution(margins: list[MarginalTable], log: Log) -> SelectedCounts | None:
    """The finest complete table, scaled to the groups of any coarser one from a later release."""
    complete = [found for found in margins if found.complete]
    partial = [found for found in margins if not found.complete]
    pyramids = bool(margins) and margins[0].table.measure == "population"
    if not pyramids:
        for found in partial:
            message = "is partial, so its ages are not used. Send it with all its cells."
            log.report_table(found.table, "partial_table", "notice", message)
    if not complete:
        if not pyramids:
            return None
        best = max(partial, key=lambda found: (len(found.distribution.start), found.table.recency))
        table = best.table
        return SelectedCounts(table, best.distribution, provisional=table.provisional, lineage=table.lineage("shape"))

    whole = _with_all_categories(complete)
    best = whole[0] if len(whole) == 1 else max(whole, key=_fineness)
    table, distribution, lineage, provisional = (
        best.table,
        best.distribution,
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
            warn_of_gap(table, distribution.counts.sum(), other.table.describe(), other.distribution.counts.sum(), log)
            distribution, provisional = (
                combine_distributions(distribution, other.distribution),
                provisional or other.table.provisional,
            )
            lineage, rank = lineage + other.table.lineage("level"), other.table.rank
        elif other is not best and other.table.rank == table.rank and _reaches_higher(other.distribution, distribution):
            distribution, lineage = (
                combine_distributions(other.distribution, distribution),
                lineage + other.table.lineage("shape"),
            )
    for other in partial if pyramids else []:
        if len((finer := combine_distributions(other.distribution, distribution, partial=True)).start) > len(
            distribution.start
        ):
            distribution, lineage = finer, lineage + other.table.lineage("shape")
    total = float(distribution.counts.sum())
    aligned = total - float(best.distribution.counts.sum())
    selected = SelectedCounts(
        table, distribution, True, total, False, provisional, lineage, unknowns=best.unknowns, aligned=aligned
    )
    return selected._replace(rank=rank, own_total=not math.isnan(best.own_total))


def _with_all_categories(complete: list[MarginalTable]) -> list[MarginalTable]:
    """A cross-table with no total that falls short of its release's table by age alone has left a category out."""
    by_age = {found.table.rank: found.distribution.counts.sum() for found in complete if len(found.table.places) == 1}
    return [
        found
        for found in complete
        if len(found.table.places) == 1
        or not math.isnan(found.own_total)
        or not any(
            found.distribution.counts.sum() < (1 - OMITTED_CATEGORY_SHARE) * total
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
        log.report_table(table, "assumed_complete", "notice", message)


def _fineness(found: MarginalTable) -> tuple[float, int, int, str]:
    # Offices revise their plain pyramid more often than that by marital status, which only places unknown ages better.
    table = found.table
    idle = table.measure == "population" and len(table.places) > 1 and found.unknowns - found.unexplained <= ROUNDING
    return -found.distribution.coarseness, table.rank, 0 if idle else len(table.places), table.breakdown


def _reaches_higher(other: AgeDistribution, distribution: AgeDistribution) -> bool:
    """Groups up to 100+ have something to add to single ages up to 85+."""
    return bool(other.start[-1] > distribution.start[-1] < distribution.end[-1] - 1) and (
        other.by_age_reached == distribution.by_age_reached
    )


def _total_from_other_tables(selected: SelectedCounts | None, tables: list[Table], log: Log) -> SelectedCounts | None:
    """With no official total: the latest table's own total, or else the sum of a complete table."""
    if selected and selected.complete:
        tables = [
            t
            for t in tables
            if t.rank >= selected.rank + selected.own_total and (selected.provisional or not t.provisional)
        ]
    found = [
        (table, *_totals(table))
        for table in tables
        if not (selected and selected.complete and table is selected.primary_table)
    ]
    own = [(table, total) for table, total, _ in found if not math.isnan(total)]
    sums = [
        (table, total) for table, _, total in found if not math.isnan(total) and not (selected and selected.complete)
    ]
    if not own and not sums:
        return selected
    return align_to_total(selected, *(own or sums)[-1], log, official=False)


def _totals(table: Table) -> tuple[float, float]:
    """A table's own total and its sum, each NaN unless it is that of the whole measure and year."""
    nothing = float("nan")
    within_marriage = table.measure == "births" and ("duration" in table.places or "marital_order" in table.places)
    if within_marriage:
        return nothing, nothing
    if "month" in table.places or "day" in table.places:
        return annual_totals_of_months(table)
    if plain := regular_grid(table):
        return nothing, nothing if table.partial else float(plain[1])
    name = next(iter(table.places))
    grid, whole = cell_grid(table, name), cell_grid(table)
    summed = nothing if whole.missing or (table.partial and name == "age") else float(whole.counts)
    return own_total(grid), summed
