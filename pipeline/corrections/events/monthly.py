"""A measure's months and days, aligned to the year's total."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.corrections.tables.monthly_counts import MonthlyCounts, monthly_candidates
from lexisdb.pipeline.corrections.totals.margin_alignment import warn_of_gap
from lexisdb.pipeline.corrections.totals.sex_totals import COUPLES
from lexisdb.pipeline.model import EventKey, Events, SourceTotal
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES

# Less than the events of one month. Months are often counted by another definition, and only their shares are used.
_MARGIN_OF_MONTHS: Final = 0.07


def with_months(context: Context, selected: SelectedEvents, events: dict[EventKey, Events]) -> dict[EventKey, Events]:
    """The measure's `events` with their `months` and `days`. A series is added for a sex that has nothing else."""
    result = {key: replace(series, sums_of_months={}) for key, series in events.items()}
    for year, tables in selected.tables.items():
        for sex, found in monthly_candidates(tables).items():
            if sex != "T" and selected.measure in COUPLES:
                continue
            key = EventKey(selected.measure, sex, axis="duration" if selected.measure == "divorces" else "age")
            if key not in result:
                result[key] = Events.unknown(context.size)
            candidates = selected.by_year.get(year, {})
            ranked = candidates.get(sex) or candidates.get("F")
            _align_year(context, result[key], sex, found, ranked[0].source if ranked else None)
    return result


def _align_year(context: Context, events: Events, sex: str, found: list[MonthlyCounts], source: str | None) -> None:
    """Take the table with the most months, preferring the `source` of the year's total, and scale it to that total."""
    best = min(
        found, key=lambda one: (np.isnan(one.counts).sum(), one.table.source != source, context.preference(one.table))
    )
    table, row, log = best.table, best.table.year - context.first_year, context.log
    total, summed, factor = events.counts.total[row], best.counts.sum() + best.unknown, 1.0
    if best.whole_year and table.measure not in SIGNED_MEASURES:
        if best.counts.sum() < (total if np.isnan(best.own_total) else best.own_total) / 2:
            message = "is partial, so it gives no monthly figures. Send it with all its events."
            log.report_table(table, "partial_table", "notice", message)
            return
        if best.counts.any() and not np.isnan(total):
            factor = total / best.counts.sum()
            if table.source == source:
                warn_of_gap(table, summed, "the year's total", total, log, _MARGIN_OF_MONTHS)
            log.corrected(table.year, table.measure, sex, "margin_months", total - best.counts.sum())
    if events.months is None or events.months_provisional is None:
        events.months, events.months_provisional = np.full((context.size, 12), np.nan), np.zeros(context.size, bool)
    events.months[row], events.months_provisional[row] = best.counts * factor, table.provisional
    if best.days is not None:
        if events.days is None:
            events.days = np.full((context.size, 366), np.nan)
        events.days[row] = best.days * factor
    events.sums_of_months[table.year] = SourceTotal(table.source, float(best.counts.sum()), True)
    log.used(table.year, table.measure, sex, table.lineage("months"))


def monthly_totals(events: dict[EventKey, Events]) -> dict[tuple[str, str, int], SourceTotal]:
    """As `Country.monthly_totals`."""
    return {(key.measure, key.sex, year): one for key in events for year, one in events[key].sums_of_months.items()}
