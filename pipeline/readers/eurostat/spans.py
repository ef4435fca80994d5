"""Eurostat lists single ages, groups and an open class side by side: choose those that count everybody once.

Rows here have a `table` number, a `value`, and a column of labels such as "27", "25-29", "total" or "open".
"""

from itertools import pairwise
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.readers.eurostat.words import OPEN_ENDED
from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.cells import OLDEST_AGE, OPEN, TOTAL, UNKNOWN
from lexisdb.pipeline.submitted.rows import label_bounds

# Up to this age an open class outnumbers the single age before it, wherever counts are not tiny.
_OUTNUMBERS_UNTIL: Final = 95
_TINY: Final = 30


def with_labels(column: "pd.Series[Any]", where: Bools, new: npt.NDArray[Any]) -> "pd.Series[Any]":
    """A categorical column with other labels in some rows."""
    column = column.cat.add_categories(sorted(set(new) - set(column.cat.categories)))
    column[where] = new
    return column


def stated(rows: pd.DataFrame) -> Bools:
    """A value that is no number holds its place too, so that the checks meet it."""
    return (rows["value"].notna() | (rows["bad_value"] != "")).to_numpy()


def place_open_class(rows: pd.DataFrame, column: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Start each table's open class where its known ages end. Returns the rows, and those set aside.

    A download may leave out the last single ages and keep the open class. That shows in an open class smaller than
    the age before it, or in ages that run from 0 and yet miss the total; such a class is set aside, not misplaced.
    Some countries leave the class at zero and put its people under their last single age, which is then the open one.
    """
    is_open = (rows[column] == OPEN_ENDED).to_numpy()
    if not is_open.any():
        return rows, rows[is_open]
    table, value = rows["table"].to_numpy(), rows["value"].to_numpy()
    start, end = label_bounds(rows[column])
    known = ~np.isnan(value)
    closed = stated(rows) & (start >= 0) & (end != OPEN)
    edge = np.zeros(table.max() + 1, np.int64)
    np.maximum.at(edge, table[closed], end[closed])

    def add(which: Bools) -> npt.NDArray[Any]:
        return np.bincount(table[which & known], value[which & known], len(edge))

    single = closed & (end == start + 1)
    opened, last = add(is_open), add(single & (end == edge[table]))
    unbroken = np.bincount(table[single], minlength=len(edge)) == edge
    lacking = add(start == TOTAL) - add(single | is_open | (start == UNKNOWN))
    cut = ((opened < last) & (last >= _TINY)) | (unbroken & (lacking > np.maximum(opened, _TINY)))
    cut &= edge <= _OUTNUMBERS_UNTIL
    shifted = (cut & unbroken & (opened == 0) & (lacking == 0))[table]
    misplaced = is_open & ((edge == 0) | cut)[table]
    opens = (is_open & ~misplaced) | (shifted & single & (end == edge[table]))
    first_ages = (edge[table] - shifted)[opens]
    rows = rows.assign(**{column: with_labels(rows[column], opens, np.char.add(first_ages.astype(str), "+"))})
    return rows[~misplaced], rows[misplaced & (shifted | (value > 0)) & (edge[table] > 0)]


def partition(rows: pd.DataFrame, column: str, expected: tuple[int, int] | None) -> tuple[Bools, pd.DataFrame]:
    """Which rows to keep, and the gaps that they leave in the `expected` range (by default, between their own ends).

    A group gives way to finer cells that fill it, and displaces those that do not. Each gap is its `table` and label.
    """
    start, end = (bound.astype(np.int64) for bound in label_bounds(rows[column]))
    spanned = start >= 0
    intervals, interval = np.unique(start[spanned] * (OPEN + 1) + end[spanned], return_inverse=True)
    table, tables = pd.factorize(rows["table"].to_numpy()[spanned])
    # A flag with no value is kept wherever it displaces nothing.
    weights = np.zeros((len(tables), len(intervals)), np.float32)
    np.add.at(weights, (table, interval), np.where(stated(rows)[spanned], 1, 2.0**-12))
    if not weights.size:
        return ~spanned, pd.DataFrame({"table": tables, column: ""})

    # Thousands of tables share a few patterns.
    pattern, _ = pd.factorize(np.array([row.tobytes() for row in weights], object))
    bounds = np.column_stack(np.divmod(intervals, OPEN + 1))
    chosen = np.array([_widest_cover(bounds, weights[first]) for first in np.unique(pattern, return_index=True)[1]])
    keep = ~spanned
    keep[spanned] = chosen[pattern[table], interval]
    gaps = pd.DataFrame(
        [(number, gap) for number, cover in enumerate(chosen) for gap in _gaps(bounds[cover], expected)],
        columns=["pattern", column],
    ).astype({"pattern": np.int64})
    return keep, pd.DataFrame({"table": tables, "pattern": pattern}).merge(gaps).drop(columns="pattern")


def _widest_cover(bounds: Ints, weights: npt.NDArray[Any]) -> Bools:
    """The disjoint intervals that cover most, and among equals the finest: weighted interval scheduling."""
    best: list[tuple[int, tuple[float, int], tuple[int, ...]]] = [(0, (0.0, 0), ())]
    for index in sorted(np.flatnonzero(weights).tolist(), key=lambda index: bounds[index, 1]):
        start, end = bounds[index].tolist()
        _, (cover, count), members = next(step for step in reversed(best) if step[0] <= start)
        score = (cover + float(weights[index]) * max(min(end, OLDEST_AGE + 1) - start, 1), count + 1)
        if score > best[-1][1]:
            best.append((end, score, (*members, index)))
    return np.isin(np.arange(len(bounds)), best[-1][2])


def _gaps(bounds: Ints, expected: tuple[int, int] | None) -> list[str]:
    edges = bounds.tolist()
    if expected:
        edges = [[0, expected[0]], *edges, [expected[1], OPEN]]
    low, high = expected or (0, OPEN)
    between = [(max(before[1], low), min(after[0], high)) for before, after in pairwise(edges)]
    return [labels.span_text(start, end) for start, end in between if start < end]
