"""Tables brought to the totals that outrank them."""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import ROUNDING, SelectedCounts
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

WARNING_GAP: Final = 0.02
REVISION_GAP: Final = 0.001
# Each marriage or divorce has a spouse of either sex, so for these the sexes do not add up to the total.
COUPLES: Final = ("marriages", "divorces")


def bring_to_total(
    choice: SelectedCounts | None, table: Table, total: float, log: Log, *, official: bool
) -> SelectedCounts:
    """Bring a choice to the total that `table` gives."""
    lineage = table.lineage("total")
    if choice is None:
        return SelectedCounts(
            table, total=total, official=official, provisional=table.provisional, lineage=lineage, total_rank=table.rank
        )
    if table.provisional and not choice.provisional and choice.complete:
        if abs(total - choice.total) > ROUNDING:
            message = (
                f"is provisional and says {total:,.0f}; the final table by age, with "
                f"{choice.total:,.0f}, is used instead. Send the final total."
            )
            log.say_of(table, "provisional_total", "notice", message)
        return choice._replace(lineage=choice.lineage + table.lineage("checked"))
    moved = _rescale(choice, total, table.describe(), log)
    revised = official and _is_revision(choice, moved.total, table.rank)
    return moved._replace(
        official=official,
        revised=revised,
        total_rank=table.rank,
        provisional=choice.provisional or table.provisional,
        lineage=choice.lineage + lineage,
    )


def _is_revision(choice: SelectedCounts, total: float, rank: int) -> bool:
    """A total that came with its table revises it only if it differs by more than rounding or a few unknowns do."""
    least = REVISION_GAP / 10 if rank > choice.rank else REVISION_GAP
    return choice.complete and rank >= choice.rank and abs(total - choice.total) > max(least * total, ROUNDING)


def _rescale(choice: SelectedCounts, total: float, against: str, log: Log) -> SelectedCounts:
    if choice.schedule is None or not choice.complete:
        return choice._replace(total=total, aligned=choice.aligned + float(np.nan_to_num(total - choice.total)))
    if abs(total - choice.total) < 1e-9:
        return choice
    if not choice.total > 0 or (not choice.own_total and choice.total < total / 2):
        message = (
            f"adds up to {choice.total:,.0f} but {against} says {total:,.0f}. It is taken "
            "as partial, and only the total is used. Send the table with all its cells, or the total again."
        )
        log.say_of(choice.lead, "partial_table", "notice", message)
        return choice._replace(schedule=None, complete=False, total=total, spread=0.0, aligned=0.0)
    warn_of_gap(choice.lead, choice.total, against, total, log)
    schedule = choice.schedule.holding(scale_to_total(choice.schedule.counts, total))
    return choice._replace(schedule=schedule, total=total, aligned=choice.aligned + total - choice.total)


def warn_of_gap(table: Table, reached: float, against: str, total: float, log: Log) -> None:
    if abs(total - reached) > max(WARNING_GAP * total, ROUNDING):
        message = (
            f"adds up to {reached:,.0f} but {against} says {total:,.0f}. It was scaled to "
            "that figure. If the figure is the wrong one, send it again."
        )
        log.say_of(table, "margin_gap", "warning", message)


def align_sexes(choices: dict[str, SelectedCounts], log: Log) -> dict[str, SelectedCounts]:
    """Within one source, the official total of both sexes wins; without one, the sum of the sexes' totals does."""
    women, men, both = (choices.get(sex) for sex in "FMT")
    measure = next(iter(choices.values())).lead.measure if choices else ""
    if measure in COUPLES or measure == "first_marriages":
        return _align_spouses(choices, log) if measure in COUPLES else choices
    if not (women and men and both) or math.isnan(summed := women.total + men.total):
        return choices
    final = not (women.provisional or men.provisional)
    by_sex = women.official and men.official
    outdated = by_sex and min(women.total_rank, men.total_rank) > both.total_rank and (final or both.provisional)
    leads = (both.official and not outdated) or (both.complete and not by_sex and not (women.complete or men.complete))
    if leads and not (both.provisional and final) and measure not in SIGNED_MEASURES and summed > 0:
        totals = tuple(use for use in both.lineage if use[1] == "total")
        for sex, choice in (("F", women), ("M", men)):
            moved = _rescale(choice, choice.total * both.total / summed, "its share of the total of both sexes", log)
            revised = both.official and _is_revision(choice, moved.total, both.total_rank)
            choices[sex] = moved._replace(
                official=both.official,
                revised=choice.revised or revised or both.revised,
                provisional=choice.provisional or both.provisional,
                lineage=choice.lineage + totals,
            )
    elif by_sex and (outdated or not both.official) and (final or both.provisional):
        totals = tuple(use for use in women.lineage + men.lineage if use[1] == "total")
        moved = _rescale(both, summed, "the sum of the sexes' totals", log)
        choices["T"] = moved._replace(
            official=True, provisional=both.provisional or not final, lineage=both.lineage + totals
        )
    return choices


def _align_spouses(choices: dict[str, SelectedCounts], log: Log) -> dict[str, SelectedCounts]:
    both = choices.get("T")
    if both is None or not both.official or both.provisional:
        return choices
    for sex in "FM":
        if (choice := choices.get(sex)) and not choice.official:
            moved = _rescale(choice, both.total, "the official total", log)
            choices[sex] = moved._replace(lineage=choice.lineage + tuple(u for u in both.lineage if u[1] == "total"))
    return choices
