"""Separate the breakdowns by age (single ages, groups, triangles) where a file gives the same events in several.

Cells are compared by numbering the Lexis triangles of a year: lower(x) is 2x and upper(x) is 2x + 1. Every square,
parallelogram and age group is then an interval of triangle numbers.
"""

from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.submitted.cells import OPEN, Shape

# From the finest to the coarsest.
SHAPE_NAMES: Final = ("triangle", "age", "age_reached", "age_group", "age_reached_group")
_TRIANGLE, _SINGLE, _REACHED, _GROUP, _REACHED_GROUP = range(len(SHAPE_NAMES))
# Two triangles have the weight of one square.
_TRIANGLE_WEIGHT: Final = 0.5
# Open, unknown and total cells fit any breakdown, so they decide only where there is no other cell.
_TIE_BREAK_WEIGHT: Final = 1e-9
# The end of an open group, as a triangle number.
OPEN_END: Final = 2 * OPEN


def triangle_intervals(cells: pd.DataFrame) -> tuple[Ints, Ints]:
    """Each cell's interval [low, high) of triangle numbers. Not defined for a cell that has no age.

    Age completed x is [2x, 2x + 2), and age reached x is [2x - 1, 2x + 1).
    """
    start, end, shape = (cells[name].to_numpy(np.int64) for name in ("start", "end", "shape"))
    parallelogram = shape == Shape.PARALLELOGRAM
    low = np.maximum(2 * start + (shape == Shape.UPPER) - parallelogram, 0)
    high = np.where(end == OPEN, OPEN_END, 2 * end - parallelogram)
    return low, np.where(shape == Shape.LOWER, low + 1, high)


def highest_earlier_end(series: Ints, high: Ints) -> Ints:
    """For intervals sorted by series and start: the highest end among the earlier ones of the series, or -1."""
    offset = series * (2 * OPEN_END)
    reach = np.maximum.accumulate(offset + high)
    return np.asarray(np.maximum(np.concatenate([[-1], reach[:-1]])[: len(reach)] - offset, -1))


def overlapping_series(series: Ints, low: Ints, high: Ints) -> Ints:
    """The numbers of the series in which two different intervals overlap."""
    radix = 2 * OPEN_END
    intervals = np.sort(pd.unique((series * radix + low) * radix + high))
    owner = intervals // radix**2
    return np.unique(owner[intervals // radix % radix < highest_earlier_end(owner, intervals % radix)])


def main_shape(table: Ints, cells: pd.DataFrame, tables: int) -> Ints:
    """For each table, the most frequent shape of its cells, as an index into SHAPE_NAMES. The finer one in a tie."""
    kind, weight = _classify_shapes(cells)
    votes = np.bincount(table * len(SHAPE_NAMES) + kind, weight, tables * len(SHAPE_NAMES))
    return np.asarray(votes.reshape(tables, len(SHAPE_NAMES)).argmax(axis=1))


def _classify_shapes(cells: pd.DataFrame) -> tuple[Ints, npt.NDArray[np.float64]]:
    """Each cell's index into SHAPE_NAMES, and its weight in the vote for the shape of its table."""
    start, end, shape = (cells[name].to_numpy() for name in ("start", "end", "shape"))
    closed = (start >= 0) & (end != OPEN)
    triangle = (shape == Shape.LOWER) | (shape == Shape.UPPER)
    wide = closed & (end > start + 1)
    reached = shape == Shape.PARALLELOGRAM
    kind = np.select([triangle, wide & reached, wide, reached], [_TRIANGLE, _REACHED_GROUP, _GROUP, _REACHED], _SINGLE)
    return kind, np.where(closed, np.where(triangle, _TRIANGLE_WEIGHT, 1.0), _TIE_BREAK_WEIGHT)


def separate_breakdowns(family: Ints, cells: pd.DataFrame) -> tuple[Ints, Ints]:
    """Divide each family of cells (cells that differ only in their ages and Lexis shapes) into tables.

    Returns positions in `cells` and the table of each. A cell that two breakdowns share, such as age 0 or the
    unknown age, is in both. Cells that overlap without forming complete breakdowns stay together:
    see `parts_and_subtotals`.
    """
    low, high = triangle_intervals(cells)
    has_age = cells["start"].to_numpy() >= 0
    overlapping = overlapping_series(family[has_age], low[has_age], high[has_age])
    if not len(overlapping):
        return np.arange(len(cells)), family

    kind, weight = _classify_shapes(cells)
    is_overlapping = np.isin(family, overlapping)
    positions, tables = [np.flatnonzero(~is_overlapping)], [family[~is_overlapping]]
    members = np.flatnonzero(is_overlapping)
    members = members[np.argsort(family[members], kind="stable")]
    next_table = int(family.max()) + 1
    for rows in np.split(members, np.flatnonzero(np.diff(family[members])) + 1):
        for chosen in _find_breakdowns(low[rows], high[rows], has_age[rows], kind[rows], weight[rows]):
            positions.append(rows[chosen])
            tables.append(np.full(chosen.sum(), next_table))
            next_table += 1
    position, table = np.concatenate(positions), np.concatenate(tables)
    order = np.argsort(position, kind="stable")
    return position[order], pd.factorize(table[order])[0].astype(np.int64)


def _find_breakdowns(low: Ints, high: Ints, has_age: Bools, kind: Ints, weight: npt.NDArray[Any]) -> list[Bools]:
    """One mask over the cells of a family for each breakdown; a single mask if they cannot be separated.

    Ages reached are separated from ages completed first. Then the finest cells are taken, and removed, in turn.
    """
    undivided = [np.ones(len(low), bool)]
    _, first, inverse = np.unique(np.where(has_age, low * 2 * OPEN_END + high, -1) * 8 + kind, True, True)
    low, high, has_age, kind, weight = low[first], high[first], has_age[first], kind[first], weight[first]
    overlaps = (low[:, None] < high) & (low < high[:, None]) & has_age[:, None] & has_age
    contains = overlaps & (low[:, None] <= low) & (high <= high[:, None]) & ~np.eye(len(low), dtype=bool)

    reached = (kind == _REACHED) | (kind == _REACHED_GROUP)
    sides = [np.ones(len(low), bool)]
    if _at_least_half(overlaps[reached & has_age][:, ~reached].any(axis=1)) and _at_least_half(
        overlaps[~reached & has_age][:, reached].any(axis=1)
    ):
        sides = [~reached, reached]

    found = []
    for remaining in sides:
        while True:
            finest = remaining & ~contains[:, remaining].any(axis=1)
            covered = finest & contains[remaining].any(axis=0)
            found.append(finest)
            if not covered.any():
                break
            if not _at_least_half(covered[finest & has_age]):
                return undivided
            remaining = remaining & ~covered
    names = {np.bincount(kind[part], weight[part], 1).argmax() for part in found}
    complete = np.any(found, axis=0).all()
    return [part[inverse] for part in found] if complete and len(names) == len(found) else undivided


def _at_least_half(conditions: Bools) -> bool:
    return len(conditions) > 0 and bool(conditions.mean() >= 0.5)
