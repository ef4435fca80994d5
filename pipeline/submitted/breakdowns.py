"""Which cells make one table, where a file gives the same events under several breakdowns of age.

Cells are compared on the chain of triangles lower(0), upper(0), lower(1), ... where each is one interval.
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
_CHAIN_END: Final = 2 * OPEN


def chain(cells: pd.DataFrame) -> tuple[Ints, Ints]:
    """Each cell's interval [low, high) on the chain. Meaningless for a cell that has no age."""
    start, end, shape = (cells[name].to_numpy(np.int64) for name in ("start", "end", "shape"))
    parallelogram = shape == Shape.PARALLELOGRAM
    low = np.maximum(2 * start + (shape == Shape.UPPER) - parallelogram, 0)
    high = np.where(end == OPEN, _CHAIN_END, 2 * end - parallelogram)
    return low, np.where(shape == Shape.LOWER, low + 1, high)


def reach_before(series: Ints, high: Ints) -> Ints:
    """For intervals sorted by series and start: how far the earlier ones of the series reach; -1 for its first."""
    offset = series * (2 * _CHAIN_END)
    reach = np.maximum.accumulate(offset + high)
    return np.asarray(np.maximum(np.concatenate([[-1], reach[:-1]])[: len(reach)] - offset, -1))


def main_shape(table: Ints, cells: pd.DataFrame, tables: int) -> Ints:
    """For each table, the index into SHAPE_NAMES of most of its cells; the finer one in a tie."""
    kind, weight = _kinds(cells)
    votes = np.bincount(table * len(SHAPE_NAMES) + kind, weight, tables * len(SHAPE_NAMES))
    return np.asarray(votes.reshape(tables, len(SHAPE_NAMES)).argmax(axis=1))


def _kinds(cells: pd.DataFrame) -> tuple[Ints, npt.NDArray[np.float64]]:
    start, end, shape = (cells[name].to_numpy() for name in ("start", "end", "shape"))
    closed = (start >= 0) & (end != OPEN)
    triangle = (shape == Shape.LOWER) | (shape == Shape.UPPER)
    wide = closed & (end > start + 1)
    reached = shape == Shape.PARALLELOGRAM
    kind = np.select([triangle, wide & reached, wide, reached], [_TRIANGLE, _REACHED_GROUP, _GROUP, _REACHED], _SINGLE)
    # Open, unknown and total cells fit any breakdown: they decide only where there is nothing else.
    return kind, np.where(closed, np.where(triangle, 0.5, 1.0), 1e-9)


def separate(family: Ints, cells: pd.DataFrame) -> tuple[Ints, Ints]:
    """Divide each family of cells (alike in all but the shape of their ages) into tables.

    Returns positions in `cells` and the table of each. A cell that two breakdowns share, such as age 0 or the
    unknown age, is in both. Cells that overlap without making whole breakdowns stay together, to be rejected.
    """
    low, high = chain(cells)
    aged = cells["start"].to_numpy() >= 0
    span = 2 * _CHAIN_END
    intervals = np.sort(pd.unique(((family * span + low) * span + high)[aged]))
    owner = intervals // span**2
    crowded = np.unique(owner[intervals // span % span < reach_before(owner, intervals % span)])
    if not len(crowded):
        return np.arange(len(cells)), family

    kind, weight = _kinds(cells)
    is_crowded = np.isin(family, crowded)
    positions, tables = [np.flatnonzero(~is_crowded)], [family[~is_crowded]]
    members = np.flatnonzero(is_crowded)
    members = members[np.argsort(family[members], kind="stable")]
    next_table = int(family.max()) + 1
    for rows in np.split(members, np.flatnonzero(np.diff(family[members])) + 1):
        for chosen in _breakdowns(low[rows], high[rows], aged[rows], kind[rows], weight[rows]):
            positions.append(rows[chosen])
            tables.append(np.full(chosen.sum(), next_table))
            next_table += 1
    position, table = np.concatenate(positions), np.concatenate(tables)
    order = np.argsort(position, kind="stable")
    return position[order], pd.factorize(table[order])[0].astype(np.int64)


def _breakdowns(low: Ints, high: Ints, aged: Bools, kind: Ints, weight: npt.NDArray[Any]) -> list[Bools]:
    whole = [np.ones(len(low), bool)]
    _, first, inverse = np.unique(np.where(aged, low * 2 * _CHAIN_END + high, -1) * 8 + kind, True, True)
    low, high, aged, kind, weight = low[first], high[first], aged[first], kind[first], weight[first]
    meets = (low[:, None] < high) & (low < high[:, None]) & aged[:, None] & aged
    holds = meets & (low[:, None] <= low) & (high <= high[:, None]) & ~np.eye(len(low), dtype=bool)

    reached = (kind == _REACHED) | (kind == _REACHED_GROUP)
    sides = [np.ones(len(low), bool)]
    if _mostly(meets[reached & aged][:, ~reached].any(axis=1)) and _mostly(
        meets[~reached & aged][:, reached].any(axis=1)
    ):
        sides = [~reached, reached]

    found = []
    for left in sides:
        while True:
            finest = left & ~holds[:, left].any(axis=1)
            covered = finest & holds[left].any(axis=0)
            found.append(finest)
            if not covered.any():
                break
            if not _mostly(covered[finest & aged]):
                return whole
            left = left & ~covered
    names = {np.bincount(kind[part], weight[part], 1).argmax() for part in found}
    complete = np.any(found, axis=0).all()
    return [part[inverse] for part in found] if complete and len(names) == len(found) else whole


def _mostly(truths: Bools) -> bool:
    return len(truths) > 0 and bool(truths.mean() >= 0.5)
