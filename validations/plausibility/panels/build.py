"""Builds the panels from the cells of a country's tables."""

from collections.abc import Sequence
from typing import Any, Final, Literal

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.submitted.cells import OLDEST_AGE, OPEN, TOTAL, UNKNOWN, Tables
from lexisdb.pipeline.submitted.coded_rows import CELL_KEY
from lexisdb.validations.plausibility.panels.panel import NO_TABLE, Layer, Panel, PanelKey

_DIMENSIONS: Final = ("start", "age", "order", "marital_status", "birth_month", "month", "day")
# Days. If the counts by day stop before this day, the month is incomplete.
_SHORTEST_MONTH: Final = 28
# Codes within this range are counted, which is faster than sorting. By judgement; it changes no result.
_SMALL_RANGE: Final = 20_000
Columns = dict[str, npt.NDArray[Any]]


def build_panels(tables: Tables, incomplete: Sequence[int] = (), left_out: Sequence[int] = ()) -> list[Panel]:
    """The panels, sorted by key, so that no result depends on the numbering of the tables.

    In the `incomplete` tables an absent age is not zero. The tables `left_out` are in no panel.
    """
    heads = tables.heads.sort_index().sort_values("rank", kind="stable")
    keys = list(zip(*(heads[name].tolist() for name in PanelKey._fields), strict=True))
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    table = heads.index.get_indexer(pd.Index(tables.cells["table_id"]))
    series = np.array([numbers[key] for key in keys], np.int32)[table]
    cells: Columns = {name: tables.cells[name].to_numpy() for name in ("table_id", "value", *CELL_KEY)}
    cells |= {"table": table, "year": heads["year"].to_numpy(np.int64)[table]}
    margin = np.any([cells[name] == TOTAL for name in _DIMENSIONS], axis=0)
    cells["unknown"] = np.any([cells[name] == UNKNOWN for name in _DIMENSIONS], axis=0)
    grand = np.flatnonzero(margin & ~cells["unknown"])
    grand = grand[np.all([cells[name][grand] < 0 for name in _DIMENSIONS], axis=0)]
    totals = np.full(len(heads), np.nan)
    totals[table[grand]] = cells["value"][grand]
    has_missing = np.bincount(table[np.isnan(cells["value"])], minlength=len(heads)) > 0
    has_missing |= heads.index.isin(incomplete)
    rows = np.flatnonzero(~margin & ~np.isnan(cells["value"]) & ~heads.index.isin(left_out)[table])
    rows = rows[np.argsort(series[rows].astype(np.int16 if len(numbers) < 2**15 else np.int32), kind="stable")]
    limits = np.searchsorted(series[rows], np.arange(len(numbers) + 1))
    cells = {name: column[rows] for name, column in cells.items()}
    panels = []
    for key, number in numbers.items():
        own = slice(limits[number], limits[number + 1])
        if not cells["unknown"][own].all():
            panels.append(
                _build_panel(PanelKey(*key), {name: column[own] for name, column in cells.items()}, totals, has_missing)
            )
    return panels


def _factorize(codes: Ints) -> tuple[Ints, Ints]:
    """A position of each distinct code, in rising order, and each code's number in that order."""
    if len(codes) and np.ptp(codes) < _SMALL_RANGE:
        codes = codes - codes.min()
        present = np.bincount(codes) > 0
        numbers, distinct = (present.cumsum() - 1)[codes], np.flatnonzero(present)
    else:
        distinct, numbers = np.unique(codes, return_inverse=True)
    position = np.empty(len(distinct), np.int64)
    position[numbers] = np.arange(len(codes))
    return position, np.asarray(numbers, np.int64)


def _build_panel(key: PanelKey, cells: Columns, totals: Floats, has_missing: Bools) -> Panel:
    """By table, `totals` are the submitted totals and `has_missing` says whether a cell is marked as missing."""
    position, cells["row"] = _factorize(cells["year"])
    years, unknown = cells["year"][position], cells["unknown"]
    table = cells["table"][position]
    unknowns = np.bincount(cells["row"][unknown], cells["value"][unknown], len(years))
    if unknown.any():
        cells = {name: column[~unknown] for name, column in cells.items()}
    axis = _find_axis(key)
    if axis == "month":
        cells = _keep_latest_months(cells)
    start, end, column = _number_columns(axis, cells)
    wide = (end > start + 1)[column]
    if axis and 0 < wide.sum() < len(wide) / 2:
        # An open group needs no layer of its own.
        cells["shape"] = np.where(wide, cells["shape"][wide.argmin()], cells["shape"])
    layers, layer = _number_layers(key, axis, cells)
    shape, row = (len(years), len(layers), len(start)), cells["row"]
    place = np.ravel_multi_index((row, layer, column), shape)
    counts = np.bincount(place, cells["value"], int(np.prod(shape))).astype(np.float64)
    counts = np.where(np.bincount(place, minlength=counts.size) > 0, counts, np.nan).reshape(shape)
    column_tables = np.full((len(years), len(start)), NO_TABLE, np.int64)
    latest = np.argsort(cells["table"], kind="stable") if axis == "month" else slice(None)
    column_tables[row[latest], 0] = cells["table_id"][latest]
    column_tables[:] = column_tables[:, :1]
    column_tables[row, column] = cells["table_id"]
    if axis in ("age", "duration") and key.measure != "population":
        _fill_absent_ages(counts, start, end, cells, has_missing[table])
    known = np.bincount(row, cells["value"], len(years))
    coverage = np.where((known > 0) & (axis != "month"), known / (known + unknowns), 1)
    reported_total = np.where(np.isnan(totals[table]) & ~has_missing[table], known + unknowns, totals[table])
    return Panel(key, axis, years, layers, start, end, counts, coverage, reported_total, column_tables)


def _find_axis(key: PanelKey) -> Literal["age", "duration", "month", ""]:
    words = key.breakdown.split("+")
    if "duration" in key.breakdown:
        return "duration"
    if words[0].startswith(("age", "triangle")):
        return "age"
    return "month" if words[-1] in ("month", "day") else ""


def _keep_latest_months(cells: Columns) -> Columns:
    """Keep the latest count of each month or day. A last month whose days are incomplete is left out."""
    order = np.argsort(-cells["table"], kind="stable")
    names = ("row", "month", "day", "order", "marital_status", "birth_month")
    codes = np.zeros(len(order), np.int64)
    for name in names:
        codes = codes * 256 + cells[name][order]
    kept = order[np.unique(codes, return_index=True)[1]]
    last = kept[-1]
    if 0 < cells["day"][last] < _SHORTEST_MONTH:
        earlier = (cells["row"][kept] != cells["row"][last]) | (cells["month"][kept] != cells["month"][last])
        kept = kept[earlier] if earlier.any() else kept
    return {name: column[kept] for name, column in cells.items()}


def _number_columns(axis: str, cells: Columns) -> tuple[Ints, Ints, Ints]:
    """The columns' starts and ends, and each cell's column."""
    if axis == "month":
        return np.arange(12), np.arange(12) + 1, cells["month"].astype(np.int64) - 1
    if not axis:
        return np.array([0]), np.array([OPEN]), np.zeros(len(cells["row"]), np.int64)
    start, end = cells["start"].astype(np.int64), cells["end"].astype(np.int64)
    single = end == start + 1
    if single.mean() <= 0.5:
        position, column = _factorize(start * (OPEN + 1) + end)
        return start[position], end[position], column
    ages = np.arange(start[single].min(), start[single].max() + 1)
    position, wide = _factorize((start * (OPEN + 1) + end)[~single])
    column = start - ages[0]
    column[~single] = len(ages) + wide
    return np.append(ages, start[~single][position]), np.append(ages + 1, end[~single][position]), column


def _number_layers(key: PanelKey, axis: str, cells: Columns) -> tuple[tuple[Layer, ...], Ints]:
    left_out = {"month"} if axis == "month" else set()
    left_out |= set() if axis == "duration" and key.breakdown.startswith("age+") else {"age", "age_end"}
    names = [name for name in Layer._fields if name not in left_out]
    position, layer = np.zeros(1, np.int64), np.zeros(len(cells["row"]), np.int64)
    for name in names:
        if (cells[name] != cells[name][0]).any():
            own = _factorize(cells[name])[1]
            position, layer = _factorize(layer * (own.max() + 1) + own)
    return tuple(Layer(**{name: int(cells[name][at]) for name in names}) for at in position.tolist()), layer


def _fill_absent_ages(counts: Floats, start: Ints, end: Ints, cells: Columns, has_missing: Bools) -> None:
    """Set to 0 the ages that a table of events skips, unless the table marks some cell as missing."""
    width = OLDEST_AGE + 2
    edges = [
        np.bincount(cells["row"] * width + cells[name].clip(0, width - 1), minlength=len(counts) * width)
        for name in ("start", "end")
    ]
    begun, ended = (edge.reshape(-1, width).cumsum(axis=1) for edge in edges)
    skipped = (begun == ended) & (begun > 0) & (begun < begun[:, -1:])
    skipped[has_missing] = False
    absent = skipped[:, start.clip(0, width - 1)] & (end == start + 1)
    if absent.any():
        usual = np.isfinite(counts).sum(axis=2, keepdims=True) > 1
        counts[absent[:, None, :] & usual] = 0
