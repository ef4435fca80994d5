"""Margin alignment: tables scaled to their official totals (Calot and Sardon, chapter 1)."""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import ROUNDING, SelectedCounts
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

# Shares of the total, by judgement: above the first a gap is a warning, above the second it is a revision.
WARNING_GAP: Final = 0.02
REVISION_GAP: Final = 0.001
# Each marriage or divorce has a spouse of either sex, so for these the sexes do not add up to the total.
COUPLES: Final = ("marriages", "divorces")


def align_to_total(
    selected: SelectedCounts | None, table: Table, total: float, log: Log, *, official: bool
) -> SelectedCounts:
    """Scale the selected counts to the `total` that `table` gives."""
    lineage = table.lineage("total")
    if selected is None:
        return SelectedCounts(
            table, total=total, official=official, provisional=table.provisional, lineage=lineage, total_rank=table.rank
        )
    if table.provisional and not selected.provisional and selected.complete:
        if abs(total - selected.total) > ROUNDING:
            message = (
                f"is provisional and says {total:,.0f}; the final table by age, with "
                f"{selected.total:,.0f}, is used instead. Send the final total."
            )
            log.report_table(table, "provisional_total", "notice", message)
        return selected._replace(lineage=selected.lineage + table.lineage("checked"))
    moved = _rescale(selected, total, table.describe(), log)
    revised = official and _is_revision(selected, moved.total, table.rank)
    return moved._replace(
        official=official,
        revised=revised,
        total_rank=table.rank,
        provisional=selected.provisional or table.provisional,
        lineage=selected.lineage + lineage,
    )


def _is_revision(selected: SelectedCounts, total: float, rank: int) -> bool:
    """A total that came with its table revises it only if it differs by more than rounding or a few unknowns do."""
    least = REVISION_GAP / 10 if rank > selected.rank else REVISION_GAP
    return selected.complete and rank >= selected.rank and abs(total - selected.total) > max(least * total, ROUNDING)


def _rescale(selected: SelectedCounts, total: float, against: str, log: Log) -> SelectedCounts:
    if selected.distribution is None or not selected.complete:
        return selected._replace(total=total, aligned=selected.aligned + float(np.nan_to_num(total - selected.total)))
    if abs(total - selected.total) < 1e-9:
        return selected
    if not selected.total > 0 or (not selected.own_total and selected.total < total / 2):
        message = (
            f"adds up to {selected.total:,.0f} but {against} says {total:,.0f}. It is taken "
            "as partial, and only the total is used. Send the table with all its cells, or the total again."
        )
        log.report_table(selected.primary_table, "partial_table", "notice", message)
        return selected._replace(distribution=None, complete=False, total=total, unknowns=0.0, aligned=0.0)
    warn_of_gap(selected.primary_table, selected.total, against, total, log)
    distribution = selected.distribution.holding(scale_to_total(selected.distribution.counts, total))
    return selected._replace(distribution=distribution, total=total, aligned=selected.aligned + total - selected.total)


def warn_of_gap(table: Table, reached: float, against: str, total: float, log: Log) -> None:
    if abs(total - reached) > max(WARNING_GAP * total, ROUNDING):
        message = (
            f"adds up to {reached:,.0f} but {against} says {total:,.0f}. It was scaled to "
            "that figure. If the figure is the wrong one, send it again."
        )
        log.report_table(table, "margin_gap", "warning", message)


def align_sex_totals(ranked: dict[str, SelectedCounts], log: Log) -> dict[str, SelectedCounts]:
    """Within one source, the official total of both sexes is used; without one, the sum of the sexes' totals."""
    women, men, both = (ranked.get(sex) for sex in "FMT")
    measure = next(iter(ranked.values())).primary_table.measure if ranked else ""
    if measure in COUPLES or measure == "first_marriages":
        return _align_spouses(ranked, log) if measure in COUPLES else ranked
    if not (women and men and both) or math.isnan(summed := women.total + men.total):
        return ranked
    final = not (women.provisional or men.provisional)
    by_sex = women.official and men.official
    outdated = by_sex and min(women.total_rank, men.total_rank) > both.total_rank and (final or both.provisional)
    leads = (both.official and not outdated) or (both.complete and not by_sex and not (women.complete or men.complete))
    if leads and not (both.provisional and final) and measure not in SIGNED_MEASURES and summed > 0:
        totals = tuple(use for use in both.lineage if use[1] == "total")
        for sex, selected in (("F", women), ("M", men)):
            moved = _rescale(
                selected, selected.total * both.total / summed, "its share of the total of both sexes", log
            )
            revised = both.official and _is_revision(selected, moved.total, both.total_rank)
            ranked[sex] = moved._replace(
                official=both.official,
                revised=selected.revised or revised or both.revised,
                provisional=selected.provisional or both.provisional,
                lineage=selected.lineage + totals,
            )
    elif by_sex and (outdated or not both.official) and (final or both.provisional):
        totals = tuple(use for use in women.lineage + men.lineage if use[1] == "total")
        moved = _rescale(both, summed, "the sum of the sexes' totals", log)
        ranked["T"] = moved._replace(
            official=True, provisional=both.provisional or not final, lineage=both.lineage + totals
        )
    return ranked


def _align_spouses(ranked: dict[str, SelectedCounts], log: Log) -> dict[str, SelectedCounts]:
    both = ranked.get("T")
    if both is None or not both.official or both.provisional:
        return ranked
    for sex in "FM":
        if (selected := ranked.get(sex)) and not selected.official:
            moved = _rescale(selected, both.total, "the official total", log)
            ranked[sex] = moved._replace(lineage=selected.lineage + tuple(u for u in both.lineage if u[1] == "total"))
    return ranked
