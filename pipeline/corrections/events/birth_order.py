"""Births by order, as shares of the births of all orders at each age."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, row_shares
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.by_age import TriangleSeries
from lexisdb.pipeline.corrections.events.lexis_cells import CellLayout, locate_cells, spread_over_triangles
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages
from lexisdb.pipeline.corrections.missing_cells.filled_categories import estimated_ages, report_hidden_categories
from lexisdb.pipeline.corrections.tables.cross_table import CrossTable, cross_table
from lexisdb.pipeline.corrections.tables.table import Table, unpack_span
from lexisdb.pipeline.corrections.totals.margin_alignment import is_small_gap
from lexisdb.pipeline.corrections.totals.proportional_fitting import Margins, fit_proportionally
from lexisdb.pipeline.model import EventKey, Events
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import OPEN

OPEN_ORDER: Final = 5
_MOST_ABSENT: Final = 0.1  # of the births. By judgement: the ages at either end can hold most of one order
_TYPES: Final = {"order": "biological", "marital_order": "marital"}


def split_by_order(context: Context, births: TriangleSeries) -> dict[EventKey, Events]:
    """The orders of a year add up to `births`, triangle by triangle."""
    series: dict[EventKey, TriangleSeries] = {}
    for year, tables in context.tables["births"].items():
        row = year - context.first_year
        for dimension, order_type in _TYPES.items():
            by_order = [table for table in tables if dimension in table.places and "duration" not in table.places]
            if not by_order:
                continue
            found = (
                _select_cross_table(context, by_order, dimension, births.chains[row])
                if not np.isnan(births.chains[row, 0])
                else None
            )
            if found is None:
                message = (
                    "gives no figures by order. These need births by age and order, from "
                    "the first order on and with few missing cells, and the births of all orders by age."
                )
                context.log.report_table(by_order[-1], "unused_table", "notice", message)
                continue
            crosses, layout, names, counts = found
            _report_absent_ages(context, crosses[0].table, layout, births.chains[row])
            for name, chain in zip(names, _fit_to_all_orders(layout, counts, births.chains[row]), strict=True):
                key = EventKey("births", "T", name, order_type)
                if key not in series:
                    series[key] = TriangleSeries(context.size)
                _store_order(series[key], births, row, chain, layout, crosses)
            for cross in crosses:
                context.log.used(year, "births", "T", cross.table.lineage("order"))
                context.log.corrected(year, "births", "T", f"unknown_{dimension}", cross.unknowns)
                report_hidden_categories(cross, context.log)
    return {key: series[key].as_events("births") for key in sorted(series)}


def _store_order(
    order: TriangleSeries,
    births: TriangleSeries,
    row: int,
    chain: Floats,
    layout: CellLayout,
    crosses: list[CrossTable],
) -> None:
    events, whole = order.events, births.events
    order.chains[row], events.counts.total[row] = chain, chain.sum()
    events.in_square[row], events.in_parallelogram[row] = whole.in_square[row], whole.in_parallelogram[row]
    estimated = layout.estimated | np.any([estimated_ages(cross) for cross in crosses], axis=0)
    if not is_small_gap(births.chains[row].sum() - _absent(layout, births.chains[row]), births.chains[row].sum()):
        estimated |= group_oldest_ages((layout.interval == 0).reshape(LIFESPAN, 2).sum(axis=1) * 1.0) > 0
    events.counts.quality[row] = np.maximum(whole.counts.quality[row], estimated * Quality.ESTIMATED)
    events.counts.provisional[row] = any(cross.table.provisional for cross in crosses) or whole.counts.provisional[row]


def _select_cross_table(
    context: Context, tables: list[Table], dimension: str, births: Floats
) -> tuple[list[CrossTable], CellLayout, list[str], Floats] | None:
    """The latest usable table of the preferred source, or the sum of those of girls and of boys."""
    crosses = [cross for table in tables if "age" in table.places and (cross := cross_table(table, "age", dimension))]
    candidates = [[cross] for cross in crosses if cross.table.sex == "T"]
    candidates += [
        [girls, boys]
        for girls in crosses
        for boys in crosses
        if (girls.table.sex, boys.table.sex) == ("F", "M") and girls.table.source == boys.table.source
        if np.array_equal(girls.places, boys.places) and np.array_equal(girls.categories, boys.categories)
    ]

    def preference(parts: list[CrossTable]) -> tuple[bool, tuple[int, str], bool, int, int]:
        table = parts[0].table
        return not parts[0].whole, context.preference(table), table.provisional, -table.rank, -len(parts[0].places)

    for parts in sorted(candidates, key=preference):
        counts = np.sum([part.distribution.counts for part in parts], axis=0)
        cross = replace(parts[0], distribution=parts[0].distribution.holding(counts))
        layout = locate_cells(cross.distribution, "births")
        usable = all(part.known.all() for part in parts) and _absent(layout, births) <= _MOST_ABSENT * births.sum()
        if usable and (orders := _published_orders(cross, layout, dimension, births)):
            return parts, layout, *orders
    return None


def _absent(layout: CellLayout, births: Floats) -> float:
    """The births at the ages that the table by order leaves out."""
    return float(births[layout.interval == 0].sum())


def _report_absent_ages(context: Context, table: Table, layout: CellLayout, births: Floats) -> None:
    if not is_small_gap(births.sum() - (absent := _absent(layout, births)), births.sum()):
        message = (
            f"has no rows for ages at which there are {absent:,.0f} births. These take the orders of the nearest "
            "age that it has. Send the missing rows."
        )
        context.log.report_table(table, "hidden_orders", "warning", message)


def _published_orders(
    cross: CrossTable, layout: CellLayout, dimension: str, births: Floats
) -> tuple[list[str], Floats] | None:
    """The names of the orders and their counts (cell, order). Orders that are not listed take the remainder."""
    start, end, _ = unpack_span(cross.categories)
    counts, first = cross.distribution.counts, int(dimension == "order")
    sharing = np.bincount(layout.owner)[layout.owner]
    remainder = np.maximum(np.bincount(layout.interval, births)[layout.owner] / sharing - counts.sum(axis=1), 0)
    outside_marriage = first == 0 and start[0] == 1
    if outside_marriage and (end[-1] == OPEN or end[-1] > OPEN_ORDER):
        start, end, counts = np.append(0, start), np.append(1, end), np.column_stack([remainder, counts])
    elif start[0] != first:
        return None
    elif not cross.whole and end[-1] <= OPEN_ORDER:
        start, end, counts = np.append(start, end[-1]), np.append(end, OPEN), np.column_stack([counts, remainder])
    if not cross.whole and (start[1:] != end[:-1])[start[1:] <= OPEN_ORDER].any():
        return None
    last = int(min(start[end > start + 1].min(initial=OPEN_ORDER), OPEN_ORDER))
    if last <= first:
        return None
    names = [*map(str, range(first, last)), f"{last}+"]
    return names, counts @ (np.minimum(start, last)[:, None] == np.arange(first, last + 1))


def _fit_to_all_orders(layout: CellLayout, counts: Floats, births: Floats) -> Floats:
    """(order, TRIANGLES) that adds up to `births` (TRIANGLES,) and, within each cell, has the shares of `counts`."""
    sums = np.column_stack([layout.sums(order) for order in counts.T])
    shares = row_shares(sums)[layout.interval]
    # An age that the table leaves out takes the shares of the nearest that it holds.
    shares = row_shares(shares * (layout.interval > 0)[:, None]).T
    if layout.grouped.any():
        own = [Margins.of(order * births, layout.interval) for order in shares]
        weights = births + 1e-9 * births.max() + 1e-300  # above zero, so that every group has a distribution
        start = np.array([spread_over_triangles(layout, order, "births", weights=weights) for order in counts.T])
        fitted = fit_proportionally(start + 1e-12 * shares, Margins(np.arange(len(births)), births), own)
        shares = np.where(layout.grouped & fitted.any(axis=0), ratio(fitted, fitted.sum(axis=0)), shares)
    return np.asarray(shares * births)
