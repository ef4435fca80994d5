"""The submitted counts as arrays: one `Panel` for each series of like tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final, Literal, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.submitted.cells import ALL, MARITAL_STATUSES, OLDEST_AGE, OPEN, TOTAL, UNKNOWN, Shape, Tables
from lexisdb.pipeline.submitted.split_into_tables import CELL_KEY

NO_TABLE: Final = -1
MONTHS: Final = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_DIMENSIONS: Final = ("start", "age", "order", "marital_status", "birth_month", "month", "day")
_SHORTEST_MONTH: Final = 28
_SMALL_RANGE: Final = 20_000  # of codes that are quicker counted than sorted
Columns = dict[str, npt.NDArray[Any]]


class Key(NamedTuple):
    measure: str
    source: str
    breakdown: str
    month: int
    day: int
    sex: str


class Layer(NamedTuple):
    """What a cell is, apart from its place on the panel's axis. Coded as in `Tables.cells`."""

    shape: int
    order: int = ALL
    order_end: int = ALL
    marital_status: int = ALL
    birth_month: int = ALL
    month: int = ALL
    age: int = ALL
    age_end: int = ALL


@dataclass(frozen=True)
class Panel:
    """Arrays are (year, layer, column). Columns are the spans start <= x < end of the axis: the single ones first."""

    key: Key
    axis: Literal["age", "duration", "month", ""]
    years: Ints  # rising, not always consecutive
    layers: tuple[Layer, ...]
    start: Ints
    end: Ints
    counts: Floats  # NaN where not given
    coverage: Floats  # (year,): the known cells' share of the known and the unknown
    stated: Floats  # (year,): the table's own total, or else its sum
    owners: Ints  # (year, column): the table that gave each column; NO_TABLE in a year borrowed from other tables
    slack: Floats | None = None  # the relative error of borrowed counts

    @cached_property
    def table_ids(self) -> Ints:
        return np.asarray(self.owners.max(axis=1))

    @cached_property
    def submitted(self) -> Bools:
        return np.asarray(self.table_ids != NO_TABLE)

    @cached_property
    def filled(self) -> Floats:
        """The counts with their share of the unknowns."""
        return self.counts / self.coverage[:, None, None]

    @cached_property
    def given(self) -> Bools:
        """(year, column): some layer has a count."""
        return np.asarray(~np.isnan(self.counts).all(axis=1))

    @cached_property
    def singles(self) -> int:
        """How many columns are consecutive single ages or durations, along which cohorts move."""
        single = int(np.count_nonzero(self.end == self.start + 1))
        return single if self.axis in ("age", "duration") and single > len(self.start) / 2 else 0

    @cached_property
    def low(self) -> Ints:
        """(layer, column): where each cell begins on the chain of triangles lower(0), upper(0), lower(1) ..."""
        return np.asarray(
            np.maximum(2 * self.start + (self._shapes == Shape.UPPER) - (self._shapes == Shape.PARALLELOGRAM), 0)
        )

    @cached_property
    def high(self) -> Ints:
        return np.where(self._shapes == Shape.LOWER, self.low + 1, 2 * self.end - (self._shapes == Shape.PARALLELOGRAM))

    @cached_property
    def _shapes(self) -> Ints:
        shapes = np.array([layer.shape for layer in self.layers])[:, None]
        return np.where((self.end > self.start + 1) & (shapes != Shape.PARALLELOGRAM), Shape.SQUARE, shapes)

    @cached_property
    def plain(self) -> bool:
        """Broken down by its axis alone."""
        return all(layer == Layer(layer.shape) for layer in self.layers)

    @cached_property
    def whole(self) -> bool:
        """Whether its tables cover their whole measure: first births alone do not, nor births within marriage."""
        if self.axis == "duration" and self.key.measure != "divorces":
            return False
        orders = [(layer.order, layer.order_end) for layer in self.layers]
        by_order = self.key.breakdown.endswith("+order") and min(orders)[0] == 1 and max(orders)[1] == OPEN
        statuses = {MARITAL_STATUSES[layer.marital_status] for layer in self.layers if layer.marital_status >= 0}
        by_status = "married" in statuses and len(statuses & {"single", "unmarried"}) == 1
        return self.plain or by_order or (by_status and self.key.breakdown.count("+") == bool(self.axis))

    def span_name(self, first: int, last: int) -> str:
        if self.axis == "month":
            return MONTHS[first] if first == last else f"{MONTHS[first]} to {MONTHS[last]}"
        span = _span(self.start[first], self.end[last])
        return f"{self.axis}{'' if span.isdigit() else 's'} {span}" if self.axis else ""

    def cell_name(self, layer: int, column: int) -> str:
        own = self.layers[layer]
        words = [
            self.span_name(column, column),
            {Shape.LOWER: "lower triangle", Shape.UPPER: "upper triangle"}.get(self._shapes[layer, column], ""),
            f"age {_span(own.age, own.age_end)}" if own.age >= 0 else "",
            f"order {_span(own.order, own.order_end)}" if own.order >= 0 else "",
            MARITAL_STATUSES[own.marital_status] if own.marital_status >= 0 else "",
            f"born in {MONTHS[own.birth_month - 1]}" if own.birth_month > 0 else "",
            MONTHS[own.month - 1] if own.month > 0 else "",
        ]
        return ", ".join(filter(None, words)) or "the total"


def _span(start: int, end: int) -> str:
    return f"{start}+" if end == OPEN else f"{start}" if end == start + 1 else f"{start}-{end - 1}"


def build_panels(tables: Tables) -> list[Panel]:
    """In the order of their keys, so that nothing hangs on how the tables were numbered."""
    heads = tables.heads.sort_index().sort_values("rank", kind="stable")
    keys = list(zip(*(heads[name].tolist() for name in Key._fields), strict=True))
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
    holes = np.bincount(table[np.isnan(cells["value"])], minlength=len(heads)) > 0
    rows = np.flatnonzero(~margin & ~np.isnan(cells["value"]))
    rows = rows[np.argsort(series[rows].astype(np.int16 if len(numbers) < 2**15 else np.int32), kind="stable")]
    limits = np.searchsorted(series[rows], np.arange(len(numbers) + 1))
    cells = {name: column[rows] for name, column in cells.items()}
    panels = []
    for key, number in numbers.items():
        own = slice(limits[number], limits[number + 1])
        if not cells["unknown"][own].all():
            panels.append(_panel(Key(*key), {name: column[own] for name, column in cells.items()}, totals, holes))
    return panels


def _number(codes: Ints) -> tuple[Ints, Ints]:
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


def _panel(key: Key, cells: Columns, totals: Floats, holes: Bools) -> Panel:
    """By table: `totals` are their own, and `holes` those that mark a cell as missing."""
    position, cells["row"] = _number(cells["year"])
    years, unknown = cells["year"][position], cells["unknown"]
    table = cells["table"][position]
    unknowns = np.bincount(cells["row"][unknown], cells["value"][unknown], len(years))
    if unknown.any():
        cells = {name: column[~unknown] for name, column in cells.items()}
    axis = _axis(key)
    if axis == "month":
        cells = _latest_months(cells)
    start, end, column = _columns(axis, cells)
    wide = (end > start + 1)[column]
    if axis and 0 < wide.sum() < len(wide) / 2:
        # An open group needs no layer of its own.
        cells["shape"] = np.where(wide, cells["shape"][wide.argmin()], cells["shape"])
    layers, layer = _layers(key, axis, cells)
    shape, row = (len(years), len(layers), len(start)), cells["row"]
    place = np.ravel_multi_index((row, layer, column), shape)
    counts = np.bincount(place, cells["value"], int(np.prod(shape))).astype(np.float64)
    counts = np.where(np.bincount(place, minlength=counts.size) > 0, counts, np.nan).reshape(shape)
    owners = np.full((len(years), len(start)), NO_TABLE, np.int64)
    latest = np.argsort(cells["table"], kind="stable") if axis == "month" else slice(None)
    owners[row[latest], 0] = cells["table_id"][latest]
    owners[:] = owners[:, :1]
    owners[row, column] = cells["table_id"]
    if axis in ("age", "duration") and key.measure != "population":
        _zero_absent(counts, start, end, cells, holes[table])
    known = np.bincount(row, cells["value"], len(years))
    coverage = np.where((known > 0) & (axis != "month"), known / (known + unknowns), 1)
    stated = np.where(np.isnan(totals[table]) & ~holes[table], known + unknowns, totals[table])
    return Panel(key, axis, years, layers, start, end, counts, coverage, stated, owners)


def _axis(key: Key) -> Literal["age", "duration", "month", ""]:
    words = key.breakdown.split("+")
    if "duration" in key.breakdown:
        return "duration"
    if words[0].startswith(("age", "triangle")):
        return "age"
    return "month" if words[-1] in ("month", "day") else ""


def _latest_months(cells: Columns) -> Columns:
    """Where tables by month or day merge, the later count. A month whose days are still coming in is left out."""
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


def _columns(axis: str, cells: Columns) -> tuple[Ints, Ints, Ints]:
    """The columns' starts and ends, and each cell's column."""
    if axis == "month":
        return np.arange(12), np.arange(12) + 1, cells["month"].astype(np.int64) - 1
    if not axis:
        return np.array([0]), np.array([OPEN]), np.zeros(len(cells["row"]), np.int64)
    start, end = cells["start"].astype(np.int64), cells["end"].astype(np.int64)
    single = end == start + 1
    if single.mean() <= 0.5:
        position, column = _number(start * (OPEN + 1) + end)
        return start[position], end[position], column
    ages = np.arange(start[single].min(), start[single].max() + 1)
    position, wide = _number((start * (OPEN + 1) + end)[~single])
    column = start - ages[0]
    column[~single] = len(ages) + wide
    return np.append(ages, start[~single][position]), np.append(ages + 1, end[~single][position]), column


def _layers(key: Key, axis: str, cells: Columns) -> tuple[tuple[Layer, ...], Ints]:
    left_out = {"month"} if axis == "month" else set()
    left_out |= set() if axis == "duration" and key.breakdown.startswith("age+") else {"age", "age_end"}
    names = [name for name in Layer._fields if name not in left_out]
    position, layer = np.zeros(1, np.int64), np.zeros(len(cells["row"]), np.int64)
    for name in names:
        if (cells[name] != cells[name][0]).any():
            own = _number(cells[name])[1]
            position, layer = _number(layer * (own.max() + 1) + own)
    return tuple(Layer(**{name: int(cells[name][at]) for name in names}) for at in position.tolist()), layer


def _zero_absent(counts: Floats, start: Ints, end: Ints, cells: Columns, holes: Bools) -> None:
    """An age that a table of events skips, while marking nothing as missing, has no events."""
    width = OLDEST_AGE + 2
    edges = [
        np.bincount(cells["row"] * width + cells[name].clip(0, width - 1), minlength=len(counts) * width)
        for name in ("start", "end")
    ]
    begun, ended = (edge.reshape(-1, width).cumsum(axis=1) for edge in edges)
    skipped = (begun == ended) & (begun > 0) & (begun < begun[:, -1:])
    skipped[holes] = False
    absent = skipped[:, start.clip(0, width - 1)] & (end == start + 1)
    if absent.any():
        usual = np.isfinite(counts).sum(axis=2, keepdims=True) > 1
        counts[absent[:, None, :] & usual] = 0
