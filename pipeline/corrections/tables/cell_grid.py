"""A table's cells on a grid of some of its dimensions."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.tables.table import (
    DAY_CODES_PER_MONTH,
    MARRIED,
    SINGLE,
    UNMARRIED,
    Table,
    unpack_span,
)
from lexisdb.pipeline.submitted.cells import (
    TOTAL,
    UNKNOWN,
)


@dataclass(frozen=True, slots=True)
class CellGrid:
    """A table's counts over some of its dimensions. Along each axis come the known labels, UNKNOWN, then TOTAL."""

    labels: tuple[Ints, ...]
    counts: Floats  # NaN where absent or missing
    missing: Bools  # marked as missing, or a sum that lacks some of its terms


@lru_cache(maxsize=512)
def _axis(places: bytes) -> tuple[Ints, Ints]:
    """The known labels of one dimension, and each cell's slot. Most years have the same, so they are shared."""
    codes = np.frombuffer(places, np.int64)
    known = np.unique(codes[codes >= 0])
    beyond = np.select([codes == UNKNOWN, codes == TOTAL], [0, 1], 2)
    return known, np.where(codes >= 0, np.searchsorted(known, codes), len(known) + beyond)


def regular_grid(table: Table, *dimensions: str) -> tuple[tuple[Ints, ...], Floats] | None:
    """The labels and counts of `lay_out`, by a short cut, if every cell is there and none is unknown or a total."""
    if not table.regular:
        return None
    names = [*dimensions, *(name for name in table.places if name not in dimensions)]
    labels, indexes = zip(*(_axis(table.places[name].tobytes()) for name in names), strict=True)
    shape = [len(known) for known in labels]
    summed = list(zip(names, labels, strict=True))[len(dimensions) :]
    if math.prod(shape) != len(table.values) or not all(_adds_up(*one, table.measure) for one in summed):
        return None
    counts = np.empty(shape)
    counts[indexes] = table.values
    return labels[: len(dimensions)], counts.sum(axis=tuple(range(len(dimensions), len(names)))) if summed else counts


def _adds_up(name: str, labels: Ints, measure: str) -> bool:
    simple = name in ("age", "order") or (name == "marital_status" and UNMARRIED not in labels.tolist())
    return simple and covers_everyone(name, labels, measure)


def cell_grid(table: Table, *dimensions: str) -> CellGrid:
    """The table by `dimensions`, summed over its other ones. Where it has its own margin, that is the sum."""
    names = [*dimensions, *(name for name in table.places if name not in dimensions)]
    labels, indexes = zip(*(_axis(table.places[name].tobytes()) for name in names), strict=True)
    # One more slot on each axis takes the subtotals of months in a table by day, and is cut off.
    shape = [len(known) + 3 for known in labels]
    counts, missing = np.full(shape, np.nan), np.zeros(shape, bool)
    given = ~np.isnan(table.values)
    counts[tuple(index[given] for index in indexes)] = table.values[given]
    missing[tuple(index[~given] for index in indexes)] = True
    inner = (slice(-1),) * len(shape)
    counts, missing = counts[inner], missing[inner] & np.isnan(counts[inner])
    for name, known in zip(names[len(dimensions) :][::-1], labels[len(dimensions) :][::-1], strict=True):
        counts, missing = _sum_last_axis(counts, missing, name, known, table.measure, "duration" in dimensions)
    return CellGrid(tuple(labels[: len(dimensions)]), counts, missing)


def upper_bounds(table: Table, *dimensions: str) -> Floats:
    """The counts of `cell_grid` with each hidden cell at its stated bound; infinite where it has none."""
    grid = cell_grid(replace(table, values=np.where(np.isnan(table.values), table.bounds, table.values)), *dimensions)
    return np.where(grid.missing, np.inf, np.nan_to_num(grid.counts))


def _sum_last_axis(
    counts: Floats, missing: Bools, name: str, labels: Ints, measure: str, by_duration: bool
) -> tuple[Floats, Bools]:
    # Only births within marriage have a duration, or a marital order above 0. Even their own total is not everyone's.
    within_marriage = measure == "births" and (name == "duration" or (name == "marital_order" and _from_one(labels)))
    everyone = within_marriage or covers_everyone(name, labels, measure)
    summed = np.append(~is_subtotal(name, labels), [True, False])
    parts, own = counts[..., summed], counts[..., -1]
    lacking = missing[..., :-2].any(axis=-1) | (not everyone)
    absent = np.isnan(parts).all(axis=-1)
    total = np.where(np.isnan(own) & ~absent, np.nansum(parts, axis=-1), own)
    lacking = np.isnan(own) & np.where(absent, missing.any(axis=-1), lacking)
    return total, lacking | (within_marriage and not by_duration)


def _from_one(orders: Ints) -> bool:
    return len(orders) > 0 and bool(unpack_span(orders)[0][0] > 0)


def is_subtotal(name: str, labels: Ints) -> Bools:
    """The unmarried, where the single are also given apart."""
    return np.asarray((labels == UNMARRIED) & (name == "marital_status" and SINGLE in labels))


def covers_everyone(name: str, labels: Ints, measure: str) -> bool:
    """Whether the cells of a dimension add up to the whole measure: a table of first births alone does not."""
    if name == "marital_status":
        listed, marrying = labels.tolist(), measure in ("marriages", "first_marriages")
        if measure == "first_marriages" or (measure == "divorces" and MARRIED in listed):
            return True
        return len(labels) > 1 and (SINGLE in listed or UNMARRIED in listed) and (marrying or MARRIED in listed)
    if name in ("order", "marital_order"):
        start, end, _ = unpack_span(labels)
        return len(labels) > 0 and start[0] <= (name == "order") and end[-1] > 5
    if name == "day":
        return len(np.unique(labels // DAY_CODES_PER_MONTH)) == 12
    return name in ("age", "duration") or len(labels) == 12


def own_total(grid: CellGrid) -> float:
    """Of a grid of one dimension."""
    return float("nan") if grid.missing[-1] else float(grid.counts[-1])
