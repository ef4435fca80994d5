"""The absent cells of a table by birth order or marital status, where the cells beside them show that zero is wrong."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.missing_cells.expectation import Expectation
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid
from lexisdb.pipeline.corrections.tables.table import CATEGORIES, Table, pack_span, unpack_span
from lexisdb.pipeline.model import OPEN_AGE

# All by judgement. The variance in logs of a count around that of its neighbours; how much less than its last
# listed cell the next one is taken to hold; the age below which the law may allow nobody a marital status.
_VARIANCE_OF_LOG: Final = 0.2
_FALL_AT_AN_END: Final = 4.0
_FIRST_AGE: Final = {"marital_status": 20}
_FIRST_AGE_OF_MOTHERS: Final = 15
# From this age on, a birth order has at least this share of the births of the order beside it. By judgement.
_AGE_OF_ALL_ORDERS: Final = 25
_LEAST_OF_NEXT_ORDER: Final = 0.1


def with_absent_cells_hidden(table: Table) -> Table:
    """The table with a hidden cell for each such gap. Ages that it lacks altogether are left to `absent_ages`."""
    by = next((name for name in CATEGORIES if name in table.places), None)
    if by is None or table.selection or not table.places.keys() <= {"age", by}:
        return table
    if by != "marital_status":
        table = _with_skipped_orders(table, by)
    if "age" not in table.places:
        return table
    inner = (table.places["age"] >= 0) & (table.places[by] >= 0)
    if inner.sum() == len(np.unique(table.places["age"][inner])) * len(np.unique(table.places[by][inner])):
        return table
    grid = cell_grid(table, "age", by)
    (ages, categories), counts = grid.labels, grid.counts[:-2, :-2]
    start, end, _ = unpack_span(ages)
    required = (start >= _FIRST_AGE.get(by, _FIRST_AGE_OF_MOTHERS)) & (start < OPEN_AGE)
    # Categories can have groups of their own, such as 20-24 for the widowed beside single ages for the others.
    absent = np.isnan(counts) & ~grid.missing[:-2, :-2] & required[:, None] & (start[1:] >= end[:-1] - 1).all()
    lost = np.zeros_like(absent)
    for column in range(len(categories)):
        beside = np.nan_to_num(counts[:, abs(column - 1) % len(categories)]) * (start >= _AGE_OF_ALL_ORDERS)
        least = _LEAST_OF_NEXT_ORDER * beside * (by != "marital_status")
        lost[:, column] = _cannot_be_zero(counts[:, column], absent[:, column], least)
    rows, columns = np.nonzero(lost)
    return _with_hidden(table, {"age": ages[rows], by: categories[columns]})


def _cannot_be_zero(counts: Floats, absent: Bools, least: Floats) -> Bools:
    """(age,): the runs of absent cells, judged by the listed cells at their two ends and by the `least` to expect."""
    listed, lost = np.flatnonzero(~np.isnan(counts)), np.zeros_like(absent)
    if not len(listed):
        return lost
    following = np.searchsorted(listed, np.arange(len(counts)))
    for index in np.unique(following[absent]).tolist():
        if 0 < index < len(listed):
            expected = counts[listed[index - 1 : index + 1]].min()
        else:
            edge, *inner = counts[listed[:2] if index == 0 else listed[:-3:-1]]
            expected = edge * edge / max([edge, *inner, 1]) / _FALL_AT_AN_END
        run = absent & (following == index)
        lost |= run & (not Expectation(max(expected, least[run].sum()), _VARIANCE_OF_LOG).can_be_zero())
    return lost


def _with_skipped_orders(table: Table, by: str) -> Table:
    """A birth order has at least about as many births as the next."""
    codes = table.places[by]
    orders = np.unique(codes[codes >= 0])
    start, end, _ = unpack_span(orders)
    for index in np.flatnonzero(start[1:] > end[:-1]).tolist():
        cells = (codes == orders[index + 1]) & (table.places.get("age", codes) >= 0)
        if not Expectation(float(np.nansum(table.values[: len(codes)][cells])), _VARIANCE_OF_LOG).can_be_zero():
            places = {name: own[cells] for name, own in table.places.items()}
            skipped = np.full(cells.sum(), pack_span(end[:-1], start[1:])[index])
            return _with_hidden(table, places | {by: skipped})
    return table


def _with_hidden(table: Table, places: dict[str, Ints]) -> Table:
    hidden = np.full(len(next(iter(places.values()))), np.nan)
    if not len(hidden):
        return table
    return replace(
        table,
        values=np.append(table.values, hidden),
        bounds=np.append(table.bounds, hidden),
        places={name: np.append(codes, places[name]) for name, codes in table.places.items()},
        regular=False,
    )
