"""The sum of a table's cells, and whether the table is partial: it lacks counts that it should have.

The corrections fill what they can of a partial table. Its sum is not the year's total, and it does not replace a
complete table without a review.
"""

from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.cells import ALL, TOTAL, UNKNOWN, Tables

# Parts may differ from their total by this share, or by this many units. By judgement, to allow for rounding.
TOLERATED_SHARE: Final = 0.01
_TOLERATED_UNITS: Final = 5
# A table may omit the ages (for divorces, durations) outside these by convention, or because the law allows no event.
REQUIRED_AGES: Final = {
    "population": range(OPEN_AGE + 1),
    "deaths": range(105),
    "births": range(15, 50),
    "marriages": range(20, 60),
    "first_marriages": range(20, 50),
    "divorces": range(1, 50),
}
_DIMENSIONS: Final = ("start", "order", "marital_status", "birth_month", "month", "day")


def sum_tolerance(total: npt.ArrayLike) -> Floats:
    """The accepted difference between a total and the sum of its parts: offices round, or perturb small counts."""
    return np.asarray(np.fmax(TOLERATED_SHARE * np.abs(total), _TOLERATED_UNITS))


def is_below_total(known: Floats, unknown: Floats, total: Floats) -> Bools:
    """Whether the events miss their total by more than rounding explains. Unknowns count for at most half of it."""
    return np.asarray(known + np.minimum(unknown, total / 2) < total - sum_tolerance(total))


def summarise_tables(tables: Tables) -> pd.DataFrame:
    """For each table: the sums `known` and `unknown`, its own `total` (NaN if none), and `partial`.

    Without a grand total, the largest sum of a margin (for example, all orders by age) is the table's own total.
    """
    heads, cells = tables.heads, tables.cells
    table = heads.index.get_indexer(pd.Index(cells["table_id"]))
    value = cells["value"].to_numpy()
    missing = np.isnan(value)
    start, end = cells["start"].to_numpy(), cells["end"].to_numpy()
    codes = np.stack([cells[name].to_numpy() for name in (*_DIMENSIONS, "age")])
    margin = (codes == TOTAL).any(axis=0)
    unknown = (codes == UNKNOWN).any(axis=0)
    detail = ~margin & ~unknown

    def sum_by_table(rows: Bools) -> Floats:
        return np.bincount(table[rows & ~missing], value[rows & ~missing], len(heads)).astype(float)

    def any_by_table(rows: Bools) -> Bools:
        return np.bincount(table[rows], minlength=len(heads)) > 0

    total = np.full(len(heads), np.nan)
    pattern = (codes == TOTAL).T @ (1 << np.arange(len(codes)))
    grand_total = margin & ~unknown & (codes < 0).all(axis=0) & ~missing
    for kind in np.unique(pattern[margin & ~grand_total]):
        rows = (pattern == kind) & ~grand_total
        total = np.fmax(total, np.where(any_by_table(rows) & ~any_by_table(rows & missing), sum_by_table(rows), np.nan))
    total[table[grand_total]] = value[grand_total]

    known_sum, unknown_sum = sum_by_table(detail), sum_by_table(unknown & ~margin)
    hidden = np.bincount(table[detail & missing], minlength=len(heads))
    required = [REQUIRED_AGES.get(measure, range(0)) for measure in heads["measure"]]
    first, stop = np.array([(ages.start, ages.stop) for ages in required], int).reshape(-1, 2)[table].T
    covers_ages = any_by_table((start >= 0) & (start <= first)) & any_by_table((start >= 0) & (end >= stop))
    by_age, is_population = any_by_table(start >= 0), np.asarray(heads["measure"] == "population")
    # Absent ages of events may be zeros. Without a total, only the corrections can tell.
    without_total = (hidden > 0) | ~any_by_table(detail & ~missing) | (is_population & by_age & ~covers_ages)
    # What a total leaves belongs to one hidden cell, or is of unknown age, unless several places could hold it.
    crossed = any_by_table((codes[1:-1] != ALL).any(axis=0))
    unplaced = (total - known_sum - unknown_sum > _TOLERATED_UNITS) & ((hidden > 1) | ~covers_ages)
    below_total = is_below_total(known_sum, unknown_sum, total)
    with_total = np.where(by_age & ~crossed, unplaced | (known_sum < total / 2), below_total)
    with_total |= is_population & by_age & ~any_by_table(start == 0)
    partial = np.where(np.isnan(total), without_total, with_total)
    return pd.DataFrame({"known": known_sum, "unknown": unknown_sum, "total": total, "partial": partial}, heads.index)
