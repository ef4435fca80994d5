"""A table by age and by birth order or marital status."""

from dataclasses import dataclass

import numpy as np

from lexisdb.pipeline.arrays import Bools, Ints, ratio
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, is_subtotal, regular_grid
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.unknown_age import add_unknowns_two_way
from lexisdb.pipeline.submitted.completeness import is_below_total


@dataclass(frozen=True, slots=True)
class CrossTable:
    """A table by age and by order or marital status."""

    table: Table
    distribution: AgeDistribution  # (cell, category)
    places: Ints  # (cell,)
    categories: Ints
    whole: bool  # the categories take in everyone, and the unknowns have been spread among them
    known: Bools  # (cell,): no category is marked as missing
    unknowns: float


def cross_table(table: Table, axis: str, by: str) -> CrossTable | None:
    """None if no cell has both a known age and a known category."""
    if regular_grid(table, axis) and (plain := regular_grid(table, axis, by)) and plain[1].any():
        (places, categories), cells = plain
        return CrossTable(
            table, AgeDistribution.at(places, cells), places, categories, True, np.ones(len(places), bool), 0.0
        )
    grid = cell_grid(table, axis, by)
    columns = np.flatnonzero(~is_subtotal(by, grid.labels[1]) & ~np.isnan(grid.counts[:-2, :-2]).all(axis=0))
    inner = np.nan_to_num(grid.counts[:-2, columns])
    if not inner.sum() > 0:
        return None
    counts = np.nan_to_num(grid.counts)
    by_age, by_category = counts[:-2, -2], counts[-2, columns]
    stated = inner.sum() + by_age.sum() + by_category.sum() + counts[-2, -2]
    # The table's own margins imply more unknowns than it states wherever its cells fall short of them.
    implied_by_age = np.maximum(counts[:-2, -1] - inner.sum(axis=1), by_age)
    total = max(counts[-1, -1], counts[:-1, -1].sum())
    if total > 0:
        whole = not is_below_total(inner.sum(), stated - inner.sum(), np.array(total))
    else:
        whole = not cell_grid(table, axis).missing[:-2].any()
    known = np.asarray(~grid.missing[:-2, columns].any(axis=1) | whole)
    if whole:
        by_category = np.maximum(counts[-1, columns] - inner.sum(axis=0), by_category)
        spread = add_unknowns_two_way(inner, implied_by_age, by_category, counts[-2, -2])
    else:
        spread = inner * (1 + ratio(by_category, inner.sum(axis=0)))
    distribution = AgeDistribution.at(grid.labels[0], spread)
    return CrossTable(
        table, distribution, grid.labels[0], grid.labels[1][columns], whole, known, float(spread.sum() - inner.sum())
    )
