"""Margin alignment: tables scaled to their totals (Calot and Sardon, chapter 1). The later statement is used."""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.missing_cells.completion import ROUNDING
from lexisdb.pipeline.corrections.missing_cells.hidden_cells import FilledCells
from lexisdb.pipeline.corrections.selection.annual_total import StatedTotal
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.findings import Severity

# Shares of the total, by judgement. A smaller gap than the first is no revision. The second moves a tfr by about 0.01
# and a life expectancy by 0.05. Sound tables of events miss their totals by up to the third (Sweden's births by 1.1%),
# and a census commonly corrects a population by up to the fourth.
REVISION_GAP: Final = 0.001
_MATERIAL_GAP: Final = 0.005
_USUAL_MARGIN: Final = 0.015
_CENSUS_CORRECTION: Final = 0.03
_FEW: Final = 5  # by judgement: offices perturb small counts by as much


def align_to_total(selected: SelectedCounts | None, total: StatedTotal, log: Log) -> SelectedCounts:
    """Scale the selected counts to the `total`, unless they outrank it."""
    table, official = total.table, total.table if total.official else None
    lineage = table.lineage("total")
    if selected is None:
        return SelectedCounts(table, None, False, total.value, official, table.provisional, lineage)
    fixed_its_cells = selected.filled.amount and not selected.own_total and abs(total.value - selected.total) < 1e-6
    if outranks(selected, table) and not fixed_its_cells:
        if official:
            report_unused_total(selected, table, selected.total, total.value, log)
        return selected._replace(lineage=selected.lineage + table.lineage("checked") * total.official)
    scaled = scale_selected(selected, total.value, table.describe(), log)
    return scaled._replace(
        total_table=official,
        revised=total.official and is_revision(selected, scaled.total, table),
        provisional=selected.provisional or table.provisional,
        lineage=selected.lineage + lineage,
    )


def outranks(selected: SelectedCounts, total: Table) -> bool:
    """Whether a table by age keeps its level against a total.

    It does if it came later, or if it is final and the total is not. In the same run it does if it has a total of its
    own, or missing cells that the total could not fix.
    """
    if not selected.complete:
        return False
    other_file = total.edition.submission != selected.edition.submission
    same_run = total.edition.rank == selected.edition.rank
    return (
        total.edition.precedes(selected.edition)
        or (same_run and selected.own_total and (other_file or bool(total.places)))
        or (same_run and not selected.filled.bounded)
        or (total.preliminary and not (selected.provisional or selected.primary_table.preliminary))
    )


def is_small_gap(summed: float, total: float) -> bool:
    """Whether it is too small a share to matter, or only a few units that move no rate by its standard error."""
    return abs(total - summed) <= max(_MATERIAL_GAP * abs(total), min(_FEW, math.sqrt(abs(total))), ROUNDING)


def report_unused_total(selected: SelectedCounts, table: Table, summed: float, total: float, log: Log) -> None:
    """The total in `table` differs from the tables that outrank it, which add up to `summed`.

    Where only one of the two tables is of both sexes, the other is counted with the other sex.
    """
    used = selected.primary_table
    if abs(total - summed) <= ROUNDING or not (selected.filled.bounded or used.outdates(table)):
        return
    apart = used.sex != table.sex and used.measure not in ("marriages", "divorces")
    own, other = (" with that of the other sex" * (apart and one.sex != "T") for one in (used, table))
    if table.preliminary and not table.edition.precedes(selected.edition):
        message = (
            f"is {'provisional' if table.provisional else 'an estimate'} and says {total:,.0f}{other}; the final "
            f"table, with {summed:,.0f}{own}, is used instead. Send the final total."
        )
        log.report_table(table, "provisional_total", "notice", message)
        return
    reason = "came earlier" if table.edition.precedes(selected.edition) else "is of another file"
    message = (
        f"adds up to {summed:,.0f}{own}, but {table.describe()} says {total:,.0f}{other}. That total {reason}, "
        "so it is taken to be out of date, and the table is used as it is. Send the revised total, or the table again "
        "if it is wrong."
    )
    expected = table.preliminary or is_small_gap(summed, total)
    log.report_table(used, "outdated_total", "notice" if expected else "warning", message)


def is_revision(selected: SelectedCounts, total: float, table: Table) -> bool:
    """A total that came with its table revises it only if it differs by more than rounding or a few unknowns do."""
    least = REVISION_GAP / 10 if selected.edition.precedes(table.edition) else REVISION_GAP
    return selected.complete and abs(total - selected.total) > max(least * total, ROUNDING)


def scale_selected(selected: SelectedCounts, total: float, against: str, log: Log) -> SelectedCounts:
    """`against` names the total in messages."""
    if selected.distribution is None or not selected.complete:
        return selected._replace(total=total, aligned=selected.aligned + float(np.nan_to_num(total - selected.total)))
    if abs(total - selected.total) < 1e-9:
        return selected
    if not selected.total > 0 or (not selected.own_total and selected.total < total / 2):
        message = (
            f"adds up to {selected.total:,.0f} but {against} says {total:,.0f}. It is taken "
            "as partial, and only the total is used. Send the table with all its cells, or the total again."
        )
        log.report_table(selected.primary_table, "partial_table", "warning", message)
        return selected._replace(
            distribution=None, complete=False, total=total, unknowns=0.0, aligned=0.0, filled=FilledCells()
        )
    warn_of_gap(selected.primary_table, selected.total, against, total, log)
    distribution = selected.distribution.holding(scale_to_total(selected.distribution.counts, total))
    return selected._replace(distribution=distribution, total=total, aligned=selected.aligned + total - selected.total)


def warn_of_gap(
    table: Table, summed: float, against: str, total: float, log: Log, margin: float = _USUAL_MARGIN
) -> None:
    """A gap within `margin`, as a share of the total, gives only a notice."""
    usual = table.measure == "population" and abs(total - summed) <= _CENSUS_CORRECTION * total
    if not (usual or is_small_gap(summed, total)):
        message = (
            f"adds up to {summed:,.0f} but {against} says {total:,.0f}. It was scaled to "
            "that figure. If the figure is the wrong one, send it again."
        )
        severity: Severity = "notice" if abs(total - summed) <= margin * total else "warning"
        log.report_table(table, "margin_gap", severity, message)
