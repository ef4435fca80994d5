"""Choose ages that do not overlap, since Eurostat lists single ages, age groups and an open group together.

Rows here have a `table` number, a `value`, and a column of labels such as "27", "25-29", "total" or "open".
"""

from itertools import pairwise
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.readers.eurostat.vocabulary import OPEN_ENDED
from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.age_sets import widest_cover
from lexisdb.pipeline.submitted.cell_coding import label_bounds
from lexisdb.pipeline.submitted.cells import OPEN, TOTAL, UNKNOWN

# The weight of a cell with a flag and no value: so small that it is kept only where it replaces no count.
_FLAG_ONLY_WEIGHT: Final = 2.0**-12
# Up to this age an open group is larger than the single age before it, unless that count is small enough for chance to
# matter. Both limits are by judgement.
_MAX_AGE_FOR_SIZE_TEST: Final = 95
_MIN_COUNT_FOR_SIZE_TEST: Final = 30


def with_labels(column: "pd.Series[Any]", where: Bools, new: npt.NDArray[Any]) -> "pd.Series[Any]":
    """A categorical column with other labels in some rows."""
    column = column.cat.add_categories(sorted(set(new) - set(column.cat.categories)))
    column[where] = new
    return column


def has_value(rows: pd.DataFrame) -> Bools:
    """Whether each row has a value. Text that is not a number counts too, so that the checks report it."""
    return (rows["value"].notna() | (rows["bad_value"] != "")).to_numpy()


def place_open_group(rows: pd.DataFrame, column: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Start each table's open age group where its known ages end. Returns the rows kept, and those to warn about.

    A download may omit the last single ages and keep the open group. The signs are an open group smaller than the age
    before it, or ages that start at 0 and add up to less than the total. Such an open group is removed. Some countries
    leave it at zero and count its people at their last single age, which then becomes the open group.
    """
    is_open = (rows[column] == OPEN_ENDED).to_numpy()
    if not is_open.any():
        return rows, rows[is_open]
    table, value = rows["table"].to_numpy(), rows["value"].to_numpy()
    start, end = label_bounds(rows[column])
    known = ~np.isnan(value)
    closed = has_value(rows) & (start >= 0) & (end != OPEN)
    open_age = np.zeros(table.max() + 1, np.int64)
    np.maximum.at(open_age, table[closed], end[closed])

    def sum_by_table(which: Bools) -> npt.NDArray[Any]:
        return np.bincount(table[which & known], value[which & known], len(open_age))

    single = closed & (end == start + 1)
    open_count, last = sum_by_table(is_open), sum_by_table(single & (end == open_age[table]))
    contiguous = np.bincount(table[single], minlength=len(open_age)) == open_age
    shortfall = sum_by_table(start == TOTAL) - sum_by_table(single | is_open | (start == UNKNOWN))
    truncated = ((open_count < last) & (last >= _MIN_COUNT_FOR_SIZE_TEST)) | (
        contiguous & (shortfall > np.maximum(open_count, _MIN_COUNT_FOR_SIZE_TEST))
    )
    truncated &= open_age <= _MAX_AGE_FOR_SIZE_TEST
    shifted = (truncated & contiguous & (open_count == 0) & (shortfall == 0))[table]
    misplaced = is_open & ((open_age == 0) | truncated)[table]
    opens = (is_open & ~misplaced) | (shifted & single & (end == open_age[table]))
    first_ages = (open_age[table] - shifted)[opens]
    rows = rows.assign(**{column: with_labels(rows[column], opens, np.char.add(first_ages.astype(str), "+"))})
    return rows[~misplaced], rows[misplaced & (shifted | (value > 0)) & (open_age[table] > 0)]


def select_disjoint_groups(
    rows: pd.DataFrame, column: str, expected: tuple[int, int] | None
) -> tuple[Bools, pd.DataFrame]:
    """Which rows to keep, and the gaps that they leave in the `expected` range (by default, between their own ends).

    A group is dropped if finer cells cover it completely; otherwise they are dropped. A gap has a `table` and a label.
    """
    start, end = (bound.astype(np.int64) for bound in label_bounds(rows[column]))
    has_interval = start >= 0
    intervals, interval = np.unique(start[has_interval] * (OPEN + 1) + end[has_interval], return_inverse=True)
    table, tables = pd.factorize(rows["table"].to_numpy()[has_interval])
    weights = np.zeros((len(tables), len(intervals)), np.float32)
    np.add.at(weights, (table, interval), np.where(has_value(rows)[has_interval], 1, _FLAG_ONLY_WEIGHT))
    if not weights.size:
        return ~has_interval, pd.DataFrame({"table": tables, column: ""})

    # Thousands of tables share a few patterns.
    pattern, _ = pd.factorize(np.array([row.tobytes() for row in weights], object))
    bounds = np.column_stack(np.divmod(intervals, OPEN + 1))
    chosen = np.array([widest_cover(bounds, weights[first]) for first in np.unique(pattern, return_index=True)[1]])
    keep = ~has_interval
    keep[has_interval] = chosen[pattern[table], interval]
    gaps = pd.DataFrame(
        [(number, gap) for number, cover in enumerate(chosen) for gap in _gaps(bounds[cover], expected)],
        columns=["pattern", column],
    ).astype({"pattern": np.int64})
    return keep, pd.DataFrame({"table": tables, "pattern": pattern}).merge(gaps).drop(columns="pattern")


def _gaps(bounds: Ints, expected: tuple[int, int] | None) -> list[str]:
    edges = bounds.tolist()
    if expected:
        edges = [[0, expected[0]], *edges, [expected[1], OPEN]]
    low, high = expected or (0, OPEN)
    between = [(max(before[1], low), min(after[0], high)) for before, after in pairwise(edges)]
    return [labels.format_interval(start, end) for start, end in between if start < end]
