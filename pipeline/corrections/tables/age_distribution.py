"""A table's counts by age or duration, in the groups and Lexis shapes that it came in."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.tables.table import unpack_span
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.submitted.cells import Shape


@dataclass(frozen=True, slots=True)
class AgeDistribution:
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

    def where(self, chosen: Bools | Ints) -> "AgeDistribution":
        return AgeDistribution(self.start[chosen], self.end[chosen], self.shape[chosen], self.counts[chosen])

    @property
    def triangles(self) -> tuple[Ints, Ints]:
        """Each cell's interval [low, high) on the chain of triangles lower(0), upper(0), lower(1) ..."""
        start, end, slanted = self.start, self.end, self.shape == Shape.PARALLELOGRAM
        low = np.clip(2 * start + (self.shape == Shape.UPPER) - slanted, 0, 2 * LIFESPAN - 1)
        lower_triangle = (self.shape == Shape.LOWER) & (end == start + 1)
        return low, np.where(lower_triangle, low + 1, 2 * end - (slanted & (end < LIFESPAN)))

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


def join_cells(*parts: AgeDistribution, in_order: bool = True) -> AgeDistribution:
    """In order of age, or else one part after the other."""
    names = ("start", "end", "shape", "counts")
    joined = AgeDistribution(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))
    return joined.where(np.lexsort((joined.shape, joined.start))) if in_order else joined


def cells_by_age(distribution: AgeDistribution) -> Ints:
    """(LIFESPAN,): the cell that holds each age, numbered from 1; 0 where there is none."""
    cell = np.searchsorted(distribution.start, np.arange(LIFESPAN), "right")
    return np.where(np.arange(LIFESPAN) < np.append(0, distribution.end)[cell], cell, 0)


def _ages(distribution: AgeDistribution, reached: bool) -> tuple[Ints, Ints] | None:
    """Each cell's ages under one definition of age; None where the cells do not fit it."""
    if distribution.by_age_reached == reached:
        return distribution.start, distribution.end
    closed = distribution.end < LIFESPAN
    if not reached or (distribution.shape[closed] == Shape.SQUARE).any():
        return None
    older = distribution.shape == Shape.UPPER
    return distribution.start + older, np.minimum(distribution.end + older, LIFESPAN)


def _blocks(*ages: tuple[Ints, Ints]) -> Ints:
    """For each age, the number of the narrowest run of ages that no cell of any schedule reaches out of."""
    inside = np.zeros(LIFESPAN + 2, np.int64)
    for start, end in ages:
        np.add.at(inside, start + 1, 1)
        np.add.at(inside, np.maximum(end, start + 1), -1)
    return np.asarray(np.cumsum(np.cumsum(inside) == 0) - 1)


def combine_distributions(
    detailed: AgeDistribution, grouped: AgeDistribution, *, partial: bool = False
) -> AgeDistribution:
    """The counts of `grouped`, in the cells of `detailed` wherever those are as fine.

    A `partial` detailed is used only in the groups that it covers from end to end. Where one distribution is by age
    reached and the other in squares, only the sum carries over.
    """
    reached = detailed.by_age_reached or grouped.by_age_reached
    fine, coarse = _ages(detailed, reached), _ages(grouped, reached)
    if fine is None or coarse is None:
        return (
            detailed.holding(scale_to_total(detailed.counts, grouped.counts.sum()))
            if detailed.counts.sum() > 0
            else grouped
        )
    blocks = _blocks(fine, coarse)
    size = int(blocks[-1]) + 1
    own, other = blocks[fine[0]], blocks[coarse[0]]
    have, want = np.bincount(own, detailed.counts, size), np.bincount(other, grouped.counts, size)
    finer = (np.bincount(own, minlength=size) >= np.bincount(other, minlength=size)) & ((have > 0) | (want == 0))
    if partial:
        finer &= np.bincount(own, fine[1] - fine[0], size) == np.bincount(blocks, minlength=size)
    scaled = detailed.counts * ratio(want, have)[own]
    start, end, shapes, counts = (
        np.concatenate([first[finer[own]], second[~finer[other]]])
        for first, second in [
            (detailed.start, grouped.start),
            (detailed.end, grouped.end),
            (detailed.shape, grouped.shape),
            (scaled, grouped.counts),
        ]
    )
    order = np.lexsort((shapes, start))
    return AgeDistribution(start[order], end[order], shapes[order], counts[order])
