"""A table's counts by age or duration, in the groups and Lexis shapes that it came in."""

from dataclasses import dataclass, replace
from typing import Final, Self

import numpy as np

from lexisdb.pipeline.cells import OLDEST_AGE, Shape
from lexisdb.pipeline.completeness import falls_short
from lexisdb.pipeline.corrections.submitted import Grid, Table, is_subtotal, lay_out, plain_grid, unpack_span
from lexisdb.pipeline.corrections.unknowns import align_margin, ratio, spread_unknowns_two_way
from lexisdb.pipeline.model import OPEN_AGE, Bools, Floats, Ints

# The corrections follow cohorts to their extinction, and gather the ages from 100 on only at the end.
LIFESPAN: Final = OLDEST_AGE + 1
# An open group that was spread and gathered again is rounded to these, so that it comes back as it was sent.
DECIMALS: Final = 8
# The dimensions whose unknowns are spread before those of age, since they tell at which ages the unknown are.
_TELLING: Final = ("order", "marital_order", "marital_status")


@dataclass(frozen=True, slots=True)
class Schedule:
    """Cells in order of age: start <= age < end, where an open group ends at LIFESPAN."""

    start: Ints
    end: Ints
    shape: Ints
    counts: Floats  # (cell,), or (cell, category) in a cross-table

    @classmethod
    def at(cls, places: Ints, counts: Floats) -> Self:
        start, end, shape = unpack_span(places)
        return cls(start, np.minimum(end, LIFESPAN), shape, counts)

    def holding(self, counts: Floats) -> Self:
        return replace(self, counts=counts)

    @property
    def by_age_reached(self) -> bool:
        return 2 * int(np.count_nonzero(self.shape == Shape.PARALLELOGRAM)) > len(self.shape)

    @property
    def coarseness(self) -> float:
        """The width in years of the typical event's cell; a triangle's is a half."""
        width = np.minimum(self.end - self.start, 15) / (
            1 + ((self.shape == Shape.LOWER) | (self.shape == Shape.UPPER))
        )
        weight = self.counts + 1e-9
        return round(float(width @ weight / weight.sum()), 1)


@dataclass(frozen=True, slots=True)
class Margin:
    """What one table says by age. A complete one has had its unknowns spread and reaches its own total."""

    table: Table
    schedule: Schedule
    complete: bool
    own_total: float  # NaN if it has none
    spread: float  # the unknowns, stated or implied by its own total
    unexplained: float  # own total less all cells, the unknown ones included


def own_total(grid: Grid) -> float:
    """Of a grid of one dimension."""
    return float("nan") if grid.missing[-1] else float(grid.counts[-1])


def _is_whole_pyramid(start: Ints, end: Ints) -> bool:
    """One that stops above 100 needs no open group: nobody is older. Holes above 100 are zeros."""
    return bool(start[0] == 0 and end[-1] > OPEN_AGE and not ((start[1:] > end[:-1]) & (end[:-1] < OPEN_AGE)).any())


def _is_complete(table: Table, grid: Grid) -> bool:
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
    return not falls_short(np.array(known), unknown, np.array(total))


def margin(table: Table, axis: str) -> Margin | None:
    """The table by `axis` alone; None if it says nothing of any known age."""
    if plain := plain_grid(table, axis):
        schedule = Schedule.at(plain[0][0], plain[1])
        pyramid = table.measure == "population"
        complete = _is_whole_pyramid(schedule.start, schedule.end) if pyramid else not table.selection
        return Margin(table, schedule, complete, float("nan"), 0.0, 0.0)
    grid = lay_out(table, axis)
    complete = _is_complete(table, grid)
    kept = ~np.isnan(grid.counts[:-2]) & (complete | ~grid.missing[:-2])
    if not kept.any():
        return None
    known, total = grid.counts[:-2][kept], own_total(grid)
    places, reached = grid.labels[0][kept], known.sum()
    if not complete:
        return Margin(table, Schedule.at(places, known), False, total, 0.0, 0.0)
    stated = reached + np.nan_to_num(grid.counts[-2])
    level = stated if np.isnan(total) else total
    telling = next((name for name in _TELLING if name in table.places), None)
    if telling and stated > reached and (cross := cross_table(table, axis, telling)) and cross.whole:
        finer = cross.schedule.counts.sum(axis=1)[kept]
        known = finer if finer.sum() > 0 else known
    counts = align_margin(known, level)
    return Margin(table, Schedule.at(places, counts), True, total, level - reached, level - stated)


@dataclass(frozen=True, slots=True)
class CrossTable:
    """A table by age and by order or marital status."""

    table: Table
    schedule: Schedule  # (cell, category)
    places: Ints  # (cell,)
    categories: Ints
    whole: bool  # the categories take in everyone, and the unknowns have been spread among them
    known: Bools  # (cell,): no category is marked as missing
    spread: float


def cross_table(table: Table, axis: str, by: str) -> CrossTable | None:
    """None if no cell has both a known age and a known category."""
    if plain_grid(table, axis) and (plain := plain_grid(table, axis, by)) and plain[1].any():
        (places, categories), cells = plain
        return CrossTable(table, Schedule.at(places, cells), places, categories, True, np.ones(len(places), bool), 0.0)
    grid = lay_out(table, axis, by)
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
        whole = not falls_short(inner.sum(), stated - inner.sum(), np.array(total))
    else:
        whole = not lay_out(table, axis).missing[:-2].any()
    known = np.asarray(~grid.missing[:-2, columns].any(axis=1) | whole)
    if whole:
        by_category = np.maximum(counts[-1, columns] - inner.sum(axis=0), by_category)
        spread = spread_unknowns_two_way(inner, implied_by_age, by_category, counts[-2, -2])
    else:
        spread = inner * (1 + ratio(by_category, inner.sum(axis=0)))
    schedule = Schedule.at(grid.labels[0], spread)
    return CrossTable(
        table, schedule, grid.labels[0], grid.labels[1][columns], whole, known, float(spread.sum() - inner.sum())
    )


def _ages(schedule: Schedule, reached: bool) -> tuple[Ints, Ints] | None:
    """Each cell's ages under one definition of age; None where the cells do not fit it."""
    if schedule.by_age_reached == reached:
        return schedule.start, schedule.end
    closed = schedule.end < LIFESPAN
    if not reached or (schedule.shape[closed] == Shape.SQUARE).any():
        return None
    older = schedule.shape == Shape.UPPER
    return schedule.start + older, np.minimum(schedule.end + older, LIFESPAN)


def _blocks(*ages: tuple[Ints, Ints]) -> Ints:
    """For each age, the number of the narrowest run of ages that no cell of any schedule reaches out of."""
    inside = np.zeros(LIFESPAN + 2, np.int64)
    for start, end in ages:
        np.add.at(inside, start + 1, 1)
        np.add.at(inside, np.maximum(end, start + 1), -1)
    return np.asarray(np.cumsum(np.cumsum(inside) == 0) - 1)


def combine(shape: Schedule, level: Schedule, *, partial: bool = False) -> Schedule:
    """The counts of `level`, in the cells of `shape` wherever those are as fine.

    A `partial` shape is used only in the groups that it covers from end to end. Where one schedule is by age
    reached and the other in squares, only the sum carries over.
    """
    reached = shape.by_age_reached or level.by_age_reached
    fine, coarse = _ages(shape, reached), _ages(level, reached)
    if fine is None or coarse is None:
        return shape.holding(align_margin(shape.counts, level.counts.sum())) if shape.counts.sum() > 0 else level
    blocks = _blocks(fine, coarse)
    size = int(blocks[-1]) + 1
    own, other = blocks[fine[0]], blocks[coarse[0]]
    have, want = np.bincount(own, shape.counts, size), np.bincount(other, level.counts, size)
    finer = (np.bincount(own, minlength=size) >= np.bincount(other, minlength=size)) & ((have > 0) | (want == 0))
    if partial:
        finer &= np.bincount(own, fine[1] - fine[0], size) == np.bincount(blocks, minlength=size)
    scaled = shape.counts * ratio(want, have)[own]
    start, end, shapes, counts = (
        np.concatenate([first[finer[own]], second[~finer[other]]])
        for first, second in [
            (shape.start, level.start),
            (shape.end, level.end),
            (shape.shape, level.shape),
            (scaled, level.counts),
        ]
    )
    order = np.lexsort((shapes, start))
    return Schedule(start[order], end[order], shapes[order], counts[order])


def fold(counts: Floats, open_age: int = OPEN_AGE) -> Floats:
    """Gather the last axis from `open_age` on."""
    return np.concatenate([counts[..., :open_age], counts[..., open_age:].sum(axis=-1, keepdims=True)], axis=-1)


def unfold(counts: Floats) -> Floats:
    """Spread the open age over the rest of the lifespan, where each age has about 60% of the one before."""
    shares = 0.6 ** np.arange(LIFESPAN - OPEN_AGE)
    return np.concatenate([counts[..., :OPEN_AGE], counts[..., OPEN_AGE:] * shares / shares.sum()], axis=-1)
