"""A measure's months and days, brought into line with the year's total."""

import numpy as np

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.tables.monthly_counts import MonthlyCounts, monthly_candidates
from lexisdb.pipeline.corrections.totals.margin_alignment import warn_of_gap
from lexisdb.pipeline.model import EventKey, Events, SourceTotal


def add_months(work: Context, measure: str, axis: str = "age") -> None:
    """Set `months` and `days` on the measure's events, which are created if it has nothing else."""
    for year, tables in work.tables[measure].items():
        for sex, found in monthly_candidates(tables).items():
            if sex != "T" and measure in ("marriages", "divorces"):
                continue
            key = EventKey(measure, sex, axis="duration" if axis == "duration" else "age")
            if key not in work.country.events:
                work.country.events[key] = Events.unknown(work.size)
            offers = work.offers[measure].get(year, {})
            choices = offers.get(sex) or offers.get("F")
            _put(work, work.country.events[key], sex, found, choices[0].source if choices else None)


def _put(work: Context, events: Events, sex: str, found: list[MonthlyCounts], source: str | None) -> None:
    best = min(
        found, key=lambda one: (np.isnan(one.counts).sum(), one.table.source != source, work.preference(one.table))
    )
    table, row = best.table, best.table.year - work.first_year
    total, reached, factor = events.counts.total[row], best.counts.sum() + best.unknown, 1.0
    if best.whole_year and table.measure not in ("net_migration", "statistical_adjustment"):
        if best.partial or (np.isnan(best.own_total) and reached < total / 2) or (total > 0 and not best.counts.any()):
            message = "is partial, so it gives no monthly figures. Send it with all its events."
            work.log.say_of(table, "partial_table", "notice", message)
            return
        if best.counts.any() and not np.isnan(total):
            factor = total / best.counts.sum()
            if table.source == source:
                warn_of_gap(table, reached, "the year's total", total, work.log)
            work.log.corrected(table.year, table.measure, sex, "margin_months", total - best.counts.sum())
    if events.months is None or events.months_provisional is None:
        events.months, events.months_provisional = np.full((work.size, 12), np.nan), np.zeros(work.size, bool)
    events.months[row], events.months_provisional[row] = best.counts * factor, table.provisional
    if best.days is not None:
        if events.days is None:
            events.days = np.full((work.size, 366), np.nan)
        events.days[row] = best.days * factor
    work.country.monthly_totals[table.measure, sex, table.year] = SourceTotal(
        table.source, float(best.counts.sum()), True
    )
    work.log.used(table.year, table.measure, sex, table.lineage("months"))
