"""The sum of a table's cells, and whether the table is partial. A partial table is never scaled up to a total."""

from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.submitted.cells import OPEN, TOTAL, UNKNOWN, Tables

# A table of events is partial below this share of its total. By judgement: a larger gap is missing cells, not late
# registrations.
COMPLETE_SHARE: Final = 0.95
# Parts may differ from their total by this share, or by this many units. By judgement, to allow for rounding.
TOLERATED_SHARE: Final = 0.01
_TOLERATED_UNITS: Final = 5
_DIMENSIONS: Final = ("start", "order", "marital_status", "birth_month", "month", "day")


def sum_tolerance(total: npt.ArrayLike) -> Floats:
    """The accepted difference between a total and the sum of its parts: offices round, or perturb small counts."""
    return np.asarray(np.fmax(TOLERATED_SHARE * np.abs(total), _TOLERATED_UNITS))


def is_below_total(known: Floats, unknown: Floats, total: Floats) -> Bools:
    """Whether the events add up to less than COMPLETE_SHARE of their total. Unknowns count for at most half of it."""
    return np.asarray(known + np.minimum(unknown, total / 2) < COMPLETE_SHARE * total)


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
    has_missing_cells = any_by_table(detail & missing) | ~any_by_table(detail & ~missing)
    partial = np.where(np.isnan(total), has_missing_cells, is_below_total(known_sum, unknown_sum, total))
    pyramid = np.asarray(heads["measure"] == "population") & any_by_table(start >= 0)
    covers_all_ages = any_by_table(~missing & (start == 0)) & any_by_table(~missing & (end == OPEN))
    return pd.DataFrame(
        {
            "known": known_sum,
            "unknown": unknown_sum,
            "total": total,
            "partial": np.where(pyramid, has_missing_cells | ~covers_all_ages, partial),
        },
        index=heads.index,
    )
