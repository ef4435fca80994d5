"""A table by age and by birth order or marital status, with its hidden cells filled and its unknowns spread."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio
from lexisdb.pipeline.corrections.missing_cells.hidden_categories import expected_by_odds, fit_to_remainders
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.cell_grid import (
    CellGrid,
    cell_grid,
    covers_everyone,
    is_subtotal,
    regular_grid,
    upper_bounds,
)
from lexisdb.pipeline.corrections.tables.table import MARRIED, SINGLE, UNMARRIED, Table, unpack_span
from lexisdb.pipeline.corrections.totals.unknown_age import add_unknowns_two_way
from lexisdb.pipeline.submitted.completeness import is_below_total

_ROUNDING: Final = (0.5, 0.001)  # in units, and as a share: a total that is missed by no more is met. By judgement
_MARRIAGEABLE: Final = 15  # younger people are single
_FEW: Final = 5  # by judgement: no category is given up for so few estimated events


@dataclass(frozen=True, slots=True)
class CrossTable:
    table: Table
    distribution: AgeDistribution  # (cell, category)
    places: Ints  # (cell,)
    categories: Ints
    whole: bool  # the categories take in everyone, and the unknowns have been spread among them
    known: Bools  # (cell,): its categories were counted, or could be estimated
    unknowns: float
    filled: Floats  # (cell, category): the counts that were hidden
    estimated: Bools  # (cell,): it has a hidden count that its margin does not give exactly
    unbounded: Floats  # (category,): the filled counts that no margin fixes


def cross_table(table: Table, axis: str, by: str) -> CrossTable | None:
    """None if no cell has both a known age and a known category."""
    if regular_grid(table, axis) and (plain := regular_grid(table, axis, by)) and plain[1].any():
        (places, categories), cells = plain
        known, nothing = np.ones(len(places), bool), np.zeros_like(cells)
        distribution = AgeDistribution.at(places, cells)
        return CrossTable(table, distribution, places, categories, True, known, 0.0, nothing, ~known, nothing[0])
    grid = cell_grid(table, axis, by)
    parts = ~is_subtotal(by, grid.labels[1])
    columns = np.flatnonzero(parts & ~np.isnan(grid.counts[:-2, :-2]).all(axis=0))
    categories, counts, hidden = grid.labels[1][columns], np.nan_to_num(grid.counts), grid.missing[:-2, columns]
    if not counts[:-2, columns].sum() > 0:
        return None
    none_left_out = len(columns) == parts.sum()
    everyone = none_left_out and _lists_everyone(by, categories, table.measure)
    filled, estimated, free = _hidden_counts(table, grid, (axis, by), columns, everyone)
    inner, unbounded = counts[:-2, columns] + filled, (filled * free).sum(axis=0)
    guessed = unbounded > np.maximum(inner.sum(axis=0) / 2, _FEW)
    unseen = inner.sum(axis=1) @ (free & np.isinf(upper_bounds(table, axis, by)[:-2, columns])) if free.any() else 0
    usable = not (hidden.all(axis=0) | guessed | (unseen > inner.sum() / 2)).any()

    by_age, by_category = counts[:-2, -2], counts[-2, columns]
    unknown = by_age.sum() + by_category.sum() + counts[-2, -2]
    total = max(counts[-1, -1], counts[:-1, -1].sum())
    if total > 0:
        met = total - inner.sum() - min(unknown, total / 2) <= _ROUNDING[0] + _ROUNDING[1] * total
        whole = met or (everyone and usable and inner.sum() > total / 2)
    else:
        whole = usable and none_left_out and covers_everyone(by, categories, table.measure)
    if whole:
        # The margins imply unknowns wherever the cells fall short of them. A large remainder lies at absent ages.
        by_age = np.maximum(counts[:-2, -1] - inner.sum(axis=1), by_age)
        implied = np.maximum(counts[-1, columns] - inner.sum(axis=0), by_category)
        if not is_below_total(inner.sum(), by_category.sum(), inner.sum() + implied.sum()):
            by_category = implied
        spread = add_unknowns_two_way(inner, by_age, by_category, counts[-2, -2])
    else:
        spread = inner * (1 + ratio(by_category, inner.sum(axis=0)))
    return CrossTable(
        table,
        AgeDistribution.at(grid.labels[0], spread),
        grid.labels[0],
        categories,
        bool(whole),
        np.asarray(~hidden.any(axis=1) | usable),
        float(spread.sum() - inner.sum()),
        filled,
        estimated,
        unbounded,
    )


def _lists_everyone(by: str, categories: Ints, measure: str) -> bool:
    """Beyond doubt, so that what a margin leaves is not of a category that was left out."""
    if by != "marital_status":
        return covers_everyone(by, categories, measure)
    listed = set(categories.tolist()) | ({MARRIED} if measure in ("marriages", "first_marriages") else set())
    return listed >= {MARRIED, UNMARRIED} or listed >= set(range(UNMARRIED))


def _hidden_counts(
    table: Table, grid: CellGrid, dimensions: tuple[str, str], columns: Ints, everyone: bool
) -> tuple[Floats, Bools, Bools]:
    """`filled` and `estimated` as in `CrossTable`, and (cell, category) the hidden cells that no margin fixes."""
    counts, hidden = np.nan_to_num(grid.counts), grid.missing[:-2, columns]
    if dimensions[1] == "marital_status":
        children = unpack_span(grid.labels[0])[1] <= _MARRIAGEABLE
        hidden = hidden & ~(children[:, None] & ~np.isin(grid.labels[1][columns], (SINGLE, UNMARRIED)))
    if not hidden.any():
        return np.zeros(hidden.shape), np.zeros(len(hidden), bool), hidden
    inner, most = counts[:-2, columns], upper_bounds(table, *dimensions)[:-2, columns]
    margins = np.where(grid.missing, np.nan, grid.counts)
    by_age = margins[:-2, -1] - inner.sum(axis=1) - counts[:-2, -2]
    by_category = margins[-1, columns] - inner.sum(axis=0) - counts[-2, columns]
    if abs(margins[-1, -1] - inner.sum() - counts[-2, :-1].sum() - counts[:-2, -2].sum()) <= _ROUNDING[0]:
        by_age = np.zeros(len(inner))
    expected = expected_by_odds(inner, hidden, most)
    if not everyone:  # an age's margin is then only a limit
        by_age = np.where(by_age < expected.sum(axis=1) + _ROUNDING[0], by_age, np.nan)
    filled = fit_to_remainders(expected, most, by_age, by_category)
    alone = everyone & (hidden.sum(axis=1) == 1) & (counts[:-2, -2] == 0) & np.isclose(filled.sum(axis=1), by_age)
    estimated = hidden.any(axis=1) & ~alone & (by_age != 0)
    return filled, estimated, hidden & np.isnan(by_age)[:, None] & np.isnan(by_category)
