"""Within one source, the totals of women and of men aligned with that of both sexes. The later statement is used."""

import math
from typing import Final

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.table import Lineage, Table
from lexisdb.pipeline.corrections.totals.margin_alignment import (
    is_revision,
    outranks,
    report_unused_total,
    scale_selected,
)
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

# Each marriage or divorce has a spouse of either sex, so for these the sexes do not add up to the total.
COUPLES: Final = ("marriages", "divorces")

BySex = dict[str, SelectedCounts]


def align_sex_totals(by_sex: BySex, log: Log) -> BySex:
    """The official total of both sexes is shared between them; without one, or if theirs are later, they add up to it.

    Neither happens to a table by age that outranks those totals: they are then scaled to it.
    """
    women, men, both = (by_sex.get(sex) for sex in "FMT")
    measure = next(iter(by_sex.values())).primary_table.measure if by_sex else ""
    if measure in COUPLES:
        return _align_spouses(by_sex, log)
    if measure == "first_marriages" or not (women and men and both) or math.isnan(summed := women.total + men.total):
        return by_sex
    final = not (women.provisional or men.provisional)
    if women.total_table and men.total_table and (final or both.provisional):
        totals = women.total_table, men.total_table
        if not both.total_table or all(both.total_table.edition.precedes(total.edition) for total in totals):
            if not all(outranks(both, total) for total in totals):
                return by_sex | {"T": _at_sum_of_sexes(both, women, men, log)}
            report_unused_total(both, totals[0], both.total, summed, log)
    if both.total_table and (by_age := _outranking(women, men, both.total_table)):
        report_unused_total(by_age, both.total_table, summed, both.total, log)
        return by_sex | {"T": both if both.complete else both._replace(total=summed, total_table=None)}
    leads = both.official or (both.complete and not (women.complete or men.complete))
    if leads and not (both.provisional and final) and measure not in SIGNED_MEASURES and summed > 0:
        return by_sex | {sex: _at_share_of_both(by_sex[sex], both, summed, log) for sex in "FM"}
    return by_sex


def _outranking(women: SelectedCounts, men: SelectedCounts, total: Table) -> SelectedCounts | None:
    """A sex whose table by age outranks the `total` of both. Within a run, one with an official total does not."""
    found = (one for one in (women, men) if not one.official or total.edition.precedes(one.edition))
    return next((one for one in found if outranks(one, total)), None)


def _totals(*selected: SelectedCounts) -> Lineage:
    return tuple(use for one in selected for use in one.lineage if use[1] == "total")


def _at_sum_of_sexes(both: SelectedCounts, women: SelectedCounts, men: SelectedCounts, log: Log) -> SelectedCounts:
    return scale_selected(both, women.total + men.total, "the sum of the sexes' totals", log)._replace(
        total_table=women.total_table,
        provisional=both.provisional or women.provisional or men.provisional,
        lineage=both.lineage + _totals(women, men),
    )


def _at_share_of_both(selected: SelectedCounts, both: SelectedCounts, summed: float, log: Log) -> SelectedCounts:
    scaled = scale_selected(selected, selected.total * both.total / summed, "its share of the total of both sexes", log)
    revised = both.total_table is not None and is_revision(selected, scaled.total, both.total_table)
    return scaled._replace(
        total_table=both.total_table,
        revised=selected.revised or revised or both.revised,
        provisional=selected.provisional or both.provisional,
        lineage=selected.lineage + (_totals(both) or both.primary_table.lineage("total")),
    )


def _align_spouses(by_sex: BySex, log: Log) -> BySex:
    both, aligned = by_sex.get("T"), dict(by_sex)
    if both is None or both.total_table is None or both.provisional:
        return by_sex
    for sex, selected in by_sex.items():
        if sex == "T" or selected.official:
            continue
        if outranks(selected, both.total_table):
            report_unused_total(selected, both.total_table, selected.total, both.total, log)
        else:
            scaled = scale_selected(selected, both.total, "the official total", log)
            aligned[sex] = scaled._replace(lineage=selected.lineage + _totals(both))
    return aligned
