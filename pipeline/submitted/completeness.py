"""What a table's cells add up to, and whether it is partial. A partial table is never scaled up."""

from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.submitted.cells import OPEN, TOTAL, UNKNOWN, Tables

COMPLETE_SHARE: Final = 0.95
TOLERATED_SHARE: Final = 0.01
_TOLERATED_UNITS: Final = 5
_DIMENSIONS: Final = ("start", "order", "marital_status", "birth_month", "month", "day")


def allowance(total: npt.ArrayLike) -> Floats:
    """How far parts may miss their total: offices round, or perturb small counts."""
    return np.asarray(np.fmax(TOLERATED_SHARE * np.abs(total), _TOLERATED_UNITS))


def falls_short(known: Floats, unknown: Floats, total: Floats) -> Bools:
    """Whether events reach under 95% of their own total. Explicit unknowns count, up to half of it."""
    return np.asarray(known + np.minimum(unknown, total / 2) < COMPLETE_SHARE * total)


def summarise(tables: Tables) -> pd.DataFrame:
    """For each table: the sums `known` and `unknown`, its own `total` (NaN if none), and `partial`.

    Without a grand total, the largest sum of a margin (all orders by age, say) is the table's own total.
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

    def add(rows: Bools) -> Floats:
        return np.bincount(table[rows & ~missing], value[rows & ~missing], len(heads)).astype(float)

    def has(rows: Bools) -> Bools:
        return np.bincount(table[rows], minlength=len(heads)) > 0

    total = np.full(len(heads), np.nan)
    pattern = (codes == TOTAL).T @ (1 << np.arange(len(codes)))
    grand = margin & ~unknown & (codes < 0).all(axis=0) & ~missing
    for kind in np.unique(pattern[margin & ~grand]):
        rows = (pattern == kind) & ~grand
        total = np.fmax(total, np.where(has(rows) & ~has(rows & missing), add(rows), np.nan))
    total[table[grand]] = value[grand]

    known_sum, unknown_sum = add(detail), add(unknown & ~margin)
    gaps = has(detail & missing) | ~has(detail & ~missing)
    partial = np.where(np.isnan(total), gaps, falls_short(known_sum, unknown_sum, total))
    pyramid = np.asarray(heads["measure"] == "population") & has(start >= 0)
    aged = has(~missing & (start == 0)) & has(~missing & (end == OPEN))
    return pd.DataFrame(
        {
            "known": known_sum,
            "unknown": unknown_sum,
            "total": total,
            "partial": np.where(pyramid, gaps | ~aged, partial),
        },
        index=heads.index,
    )
