"""A table summed over every dimension but age or duration."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.cell_grid import CellGrid, cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.cross_table import cross_table
from lexisdb.pipeline.corrections.tables.table import Table, unpack_span
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.completeness import is_below_total

# The dimensions whose unknowns are spread before those of age, since they tell at which ages the unknown are.
_INFORMATIVE: Final = ("order", "marital_order", "marital_status")


@dataclass(frozen=True, slots=True)
class MarginalTable:
    """What one table says by age. A complete one has had its unknowns spread and reaches its own total."""

    table: Table
    distribution: AgeDistribution
    complete: bool
    own_total: float  # NaN if it has none
    unknowns: float  # the unknowns, stated or implied by its own total
    unexplained: float  # own total less all cells, the unknown ones included


def _is_whole_pyramid(start: Ints, end: Ints) -> bool:
    """One that stops above 100 needs no open group: nobody is older. Holes above 100 are zeros."""
    return bool(start[0] == 0 and end[-1] > OPEN_AGE and not ((start[1:] > end[:-1]) & (end[:-1] < OPEN_AGE)).any())


def _is_complete(table: Table, grid: CellGrid) -> bool:
    known, unknown, total = np.nansum(grid.counts[:-2]), np.nan_to_num(grid.counts[-2]), own_total(grid)
    if table.selection or np.isnan(grid.counts[:-2]).all() or (known <= 0 and (unknown > 0 or total > 0)):
        return False
    if table.measure == "population":
        start, end, _ = unpack_span(grid.labels[0][~np.isnan(grid.counts[:-2])])
        if not _is_whole_pyramid(start, end):
            return False
        if not grid.missing[:-2][unpack_span(grid.labels[0])[0] < OPEN_AGE].any():
            return True
    if np.isnan(total):
        return not grid.missing[:-2].any()
    return not is_below_total(np.array(known), unknown, np.array(total))


def marginal_table(table: Table, axis: str) -> MarginalTable | None:
    """The table by `axis` alone; None if it says nothing of any known age."""
    if plain := regular_grid(table, axis):
        distribution = AgeDistribution.at(plain[0][0], plain[1])
        pyramid = table.measure == "population"
        complete = _is_whole_pyramid(distribution.start, distribution.end) if pyramid else not table.selection
        return MarginalTable(table, distribution, complete, float("nan"), 0.0, 0.0)
    grid = cell_grid(table, axis)
    complete = _is_complete(table, grid)
    kept = ~np.isnan(grid.counts[:-2]) & (complete | ~grid.missing[:-2])
    if not kept.any():
        return None
    known, total = grid.counts[:-2][kept], own_total(grid)
    places, reached = grid.labels[0][kept], known.sum()
    if not complete:
        return MarginalTable(table, AgeDistribution.at(places, known), False, total, 0.0, 0.0)
    stated = reached + np.nan_to_num(grid.counts[-2])
    target = stated if np.isnan(total) else total
    category = next((name for name in _INFORMATIVE if name in table.places), None)
    if category and stated > reached and (cross := cross_table(table, axis, category)) and cross.whole:
        finer = cross.distribution.counts.sum(axis=1)[kept]
        known = finer if finer.sum() > 0 else known
    counts = scale_to_total(known, target)
    return MarginalTable(table, AgeDistribution.at(places, counts), True, total, target - reached, target - stated)
