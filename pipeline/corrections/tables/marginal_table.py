"""A table summed over every dimension but age or duration, as it was submitted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid, upper_bounds
from lexisdb.pipeline.corrections.tables.cross_table import cross_table
from lexisdb.pipeline.corrections.tables.table import CATEGORIES, Table


@dataclass(frozen=True, slots=True)
class MarginalTable:
    table: Table
    distribution: AgeDistribution  # NaN in a hidden cell
    least: Floats  # (cell,): the known part of a hidden sum
    most: Floats  # (cell,): the bound that is stated for a hidden cell, or infinity
    likely: Floats  # (cell,): a hidden sum with its hidden parts estimated, or NaN
    unknown: float = 0.0  # of unknown age
    own_total: float = math.nan
    with_unknowns: Floats | None = None  # (cell,): with the unknowns spread within each birth order or marital status


def marginal_table(table: Table, axis: str) -> MarginalTable | None:
    """The table by `axis` alone; None if it has no whole count of any known age."""
    if regular := regular_grid(table, axis):
        (places,), counts = regular
        return MarginalTable(table, AgeDistribution.at(places, counts), counts, counts, counts)
    grid = cell_grid(table, axis)
    hidden, least = grid.missing[:-2], np.nan_to_num(grid.counts[:-2])
    if hidden.all():
        return None
    most = upper_bounds(table, axis)[:-2] if hidden.any() else least
    distribution = AgeDistribution.at(grid.labels[0], np.where(hidden, np.nan, least))
    unknown = float(np.nan_to_num(grid.counts[-2]))
    marginal = MarginalTable(table, distribution, least, most, distribution.counts, unknown, own_total(grid))
    category = next((name for name in CATEGORIES if name in table.places), None)
    if category and (unknown > 0 or hidden.any()) and (cross := cross_table(table, axis, category)) and cross.whole:
        if hidden.any():
            return replace(marginal, likely=np.where(least > 0, least + cross.filled.sum(axis=1), np.nan))
        return replace(marginal, with_unknowns=cross.distribution.counts.sum(axis=1))
    return marginal
