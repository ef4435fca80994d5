"""A table summed over every dimension but age or duration, as it was submitted."""

import math
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.cross_table import cross_table
from lexisdb.pipeline.corrections.tables.table import Table

# The dimensions whose unknowns are spread before those of age, since they tell at which ages the unknown are.
_INFORMATIVE: Final = ("order", "marital_order", "marital_status")


@dataclass(frozen=True, slots=True)
class MarginalTable:
    table: Table
    distribution: AgeDistribution  # NaN in a hidden cell
    least: Floats  # (cell,): the known part of a hidden sum
    most: Floats  # (cell,): the bound that is stated for a hidden cell, or infinity
    unknown: float = 0.0  # of unknown age
    own_total: float = math.nan
    with_unknowns: Floats | None = None  # (cell,): with the unknowns spread within each birth order or marital status


def marginal_table(table: Table, axis: str) -> MarginalTable | None:
    """The table by `axis` alone; None if it has no whole count of any known age."""
    if regular := regular_grid(table, axis):
        (places,), counts = regular
        return MarginalTable(table, AgeDistribution.at(places, counts), counts, counts)
    grid = cell_grid(table, axis)
    hidden, least = grid.missing[:-2], np.nan_to_num(grid.counts[:-2])
    if hidden.all():
        return None
    most = np.full(len(least), np.inf)
    if hidden.any() and not np.isnan(table.bounds).all():
        at_bounds = cell_grid(replace(table, values=np.where(np.isnan(table.values), table.bounds, table.values)), axis)
        most = np.where(at_bounds.missing[:-2], np.inf, at_bounds.counts[:-2])
    distribution = AgeDistribution.at(grid.labels[0], np.where(hidden, np.nan, least))
    unknown = float(np.nan_to_num(grid.counts[-2]))
    marginal = MarginalTable(table, distribution, least, most, unknown, own_total(grid))
    category = next((name for name in _INFORMATIVE if name in table.places), None)
    if category and unknown > 0 and not hidden.any() and (cross := cross_table(table, axis, category)) and cross.whole:
        return replace(marginal, with_unknowns=cross.distribution.counts.sum(axis=1))
    return marginal
