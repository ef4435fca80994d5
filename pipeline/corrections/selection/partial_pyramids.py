"""A partial pyramid, with what the other sources know of the same date."""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import join_cells

# The other ages take all of the difference between two sources, so another source's total is used only if the known
# ages are at most this share of it. By judgement: a difference of 1% then moves the other ages by 5%.
_MOST_KNOWN: Final = 0.8


def with_other_sources(ranked: list[SelectedCounts]) -> SelectedCounts:
    """The preferred pyramid. If it is partial, it takes the ages and the total that it lacks from the next ones."""
    best, *others = ranked
    if best.complete or (cells := best.distribution) is None:
        return best
    for other in others:
        merged = best
        if (theirs := other.distribution) is not None:
            apart = ((theirs.end[:, None] <= cells.start) | (theirs.start[:, None] >= cells.end)).all(axis=1)
            if apart.any():
                cells = join_cells(cells, theirs.where(np.flatnonzero(apart)))
                merged = merged._replace(distribution=cells)
        if math.isnan(best.total) and cells.counts.sum() <= _MOST_KNOWN * other.total:
            merged = merged._replace(total=other.total, total_table=other.total_table)
        if merged is not best:
            best = merged._replace(
                lineage=best.lineage + other.lineage, provisional=best.provisional or other.provisional
            )
    return best
