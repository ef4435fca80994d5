"""Among one source's tables of a measure, year and sex: which gives the age distribution."""

import math
from typing import Final

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.missing_cells.completion import ROUNDING, CompletedTable
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, combine_distributions
from lexisdb.pipeline.corrections.tables.marginal_table import MarginalTable, marginal_table
from lexisdb.pipeline.corrections.tables.table import Table, lacks_a_status, with_last_order_open
from lexisdb.pipeline.corrections.totals.margin_alignment import is_small_gap, warn_of_gap
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

# A cross-table that is smaller than the table by age alone by this share has omitted a category. By judgement.
OMITTED_CATEGORY_SHARE: Final = 0.005


def tables_by_age(tables: list[Table], axis: str, total: float, log: Log) -> list[MarginalTable]:
    """Those that give everyone's ages. If there is none, the first few birth orders are taken as all,
    unless their own total or the year's `total` is greater.
    """
    by_axis = [table for table in tables if axis in table.places and table.measure not in SIGNED_MEASURES]
    if marginals := [found for table in by_axis if (found := marginal_table(table, axis))]:
        return marginals
    for table in by_axis:
        found = marginal_table(opened, axis) if (opened := with_last_order_open(table)) else None
        if found and not _falls_short(found, total):
            message = "has no open birth order, so it is taken that there were no higher ones. Send any others."
            log.report_table(table, "no_open_order", "warning", message)
            marginals.append(found)
        elif len(table.places) > 1 and table.measure != "marriages" and ("duration" in table.places) == (axis != "age"):
            message = f"holds only some categories, so it gives no {axis}s of everyone. Send the table by {axis} alone."
            log.report_table(table, "partial_table", "notice", message)
    return marginals


def _falls_short(marginal: MarginalTable, year_total: float) -> bool:
    total = year_total if math.isnan(marginal.own_total) else marginal.own_total
    summed = float(marginal.least.sum()) + marginal.unknown
    return summed < total and not is_small_gap(summed, total)


def select_distribution(tables: list[CompletedTable], log: Log) -> SelectedCounts | None:
    """The finest table with all its cells; else the one with the fewest filled; else the widest partial pyramid."""
    complete, partial = ([one for one in tables if one.complete == wanted] for wanted in (True, False))
    pyramids = bool(tables) and tables[0].table.measure == "population"
    for one in () if pyramids else partial:
        if complete or not one.remarks:
            message = "is partial, so its ages are not used. Send it with all its cells."
            log.report_table(one.table, "partial_table", "notice", message)
    if not complete:
        for one in partial:
            _report_remarks(one, log)
        if not pyramids:
            return None
        best = max(partial, key=lambda one: (len(one.distribution.start), one.table.recency))
        table = best.table
        return SelectedCounts(table, best.distribution, provisional=table.provisional, lineage=table.lineage("shape"))
    usable = _with_all_categories(complete)
    observed = [one for one in usable if not one.filled.estimated.any()]
    best = max(observed, key=_fineness) if observed else min(complete, key=lambda one: one.filled.amount)
    if revisions := [one for one in usable if one.filled.estimated.any() and _revises(one, observed or [best])]:
        best, observed = max(revisions, key=lambda one: one.table.recency), []
    for one in usable:
        if one.filled.estimated.any() and one is not best:
            message = f"has missing cells, so {best.table.describe()} is used instead. Send it with all its cells."
            log.report_table(one.table, "partial_table", "notice", message)
    _report_remarks(best, log)
    if len(complete) == 1:
        _report_assumed_statuses(best, log)
    if not math.isnan(best.own_total):
        warn_of_gap(best.table, best.own_total - best.unexplained, "its own total", best.own_total, log)
    return _combined(best, observed, partial if pyramids and observed else [], log)


def _revises(filled: CompletedTable, others: list[CompletedTable]) -> bool:
    """A table with missing cells is later than the `others` only if a total fixes their sum."""
    table = filled.table
    return filled.filled.bounded and all(
        other.table.edition.precedes(table.edition) and (other.table.provisional or not table.provisional)
        for other in others
    )


def _combined(
    best: CompletedTable, others: list[CompletedTable], partial_pyramids: list[CompletedTable], log: Log
) -> SelectedCounts:
    """`best`, scaled to the groups of any later table, and refined by those that have other single ages."""
    table, distribution, edition = best.table, best.distribution, best.table.edition
    lineage, provisional = table.lineage("shape"), table.provisional
    for other in others:
        if table.edition.precedes(other.table.edition) and (table.provisional or not other.table.provisional):
            warn_of_gap(table, distribution.counts.sum(), other.table.describe(), other.distribution.counts.sum(), log)
            distribution = combine_distributions(distribution, other.distribution)
            lineage += other.table.lineage("level")
            edition, provisional = other.table.edition, provisional or other.table.provisional
        elif other.table.rank == table.rank and _reaches_higher(other.distribution, distribution):
            distribution = combine_distributions(other.distribution, distribution)
            lineage += other.table.lineage("shape")
    for other in partial_pyramids:
        finer = combine_distributions(other.distribution, distribution, partial=True)
        if len(finer.start) > len(distribution.start):
            distribution, lineage = finer, lineage + other.table.lineage("shape")
    total = float(distribution.counts.sum())
    return SelectedCounts(
        table,
        distribution,
        complete=True,
        total=total,
        provisional=provisional,
        lineage=lineage,
        unknowns=best.unknowns,
        aligned=total - float(best.distribution.counts.sum()),
        edition=edition,
        own_total=not math.isnan(best.own_total),
        filled=best.filled,
    )


def _report_remarks(completed: CompletedTable, log: Log) -> None:
    for remark in completed.remarks:
        log.report_table(completed.table, *remark)


def _with_all_categories(complete: list[CompletedTable]) -> list[CompletedTable]:
    """A cross-table with no total that is smaller than its release's table by age alone has omitted a category."""
    by_age = {one.table.rank: one.distribution.counts.sum() for one in complete if len(one.table.places) == 1}
    return [
        one
        for one in complete
        if len(one.table.places) == 1
        or not math.isnan(one.own_total)
        or not any(
            one.distribution.counts.sum() < (1 - OMITTED_CATEGORY_SHARE) * total
            for rank, total in by_age.items()
            if rank == one.table.rank or lacks_a_status(one.table)
        )
    ]


def _report_assumed_statuses(best: CompletedTable, log: Log) -> None:
    table = best.table
    if table.measure == "population" and math.isnan(best.own_total) and lacks_a_status(table):
        message = (
            "lists no widowed or no divorced and has no total. Its statuses are taken to be "
            "everyone. If they are not, send the population by age alone too."
        )
        log.report_table(table, "assumed_complete", "notice", message)


def _fineness(one: CompletedTable) -> tuple[float, int, str, int, str]:
    # Offices revise their pyramid by age alone more often than that by marital status, which only helps with unknowns.
    table = one.table
    no_help = table.measure == "population" and len(table.places) > 1 and one.unknowns - one.unexplained <= ROUNDING
    dimensions = 0 if no_help else len(table.places)
    return -one.distribution.coarseness, table.rank, table.edition.updated, dimensions, table.breakdown


def _reaches_higher(other: AgeDistribution, distribution: AgeDistribution) -> bool:
    """Groups up to 100+ have something to add to single ages up to 85+."""
    return bool(other.start[-1] > distribution.start[-1] < distribution.end[-1] - 1) and (
        other.by_age_reached == distribution.by_age_reached
    )
