"""Counts that are hidden because they are small. That they are hidden is itself evidence of their size."""

import math
from collections.abc import Callable
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.missing_cells.bounded_mean import bounded_mean
from lexisdb.pipeline.corrections.missing_cells.expected_counts import ExpectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution

# All by judgement. A rule that hides small counts is recognised from so many hidden cells, if the smallest count shown
# lies in this range, and no hidden cell is expected to exceed it by more than this factor.
_FEWEST_HIDDEN: Final = 4
_USUAL_LIMITS: Final = (3, 20)
_ABOVE_LIMIT: Final = 2
_ROUNDS: Final = 3  # of expectation and maximisation


class SmallCells(NamedTuple):
    most: Floats  # (hidden cell,)
    likely: Floats  # (hidden cell,)
    expected: ExpectedCounts


def fit_small_cells(
    listed: AgeDistribution, stated: Floats, expected: ExpectedCounts, fit: Callable[[AgeDistribution], ExpectedCounts]
) -> SmallCells | None:
    """The hidden cells of `listed`, if all are small; `stated` (hidden cell,) are their bounds, or infinity.

    A schedule that is fitted to the cells shown is biased, since those are the zeros and the large counts. So the
    hidden ones get their conditional means, and it is fitted again (Dempster, Laird and Rubin, 1977).
    """
    is_hidden = np.isnan(listed.counts)
    hidden, shown = listed.where(is_hidden), listed.counts[~is_hidden]
    smallest = shown[shown > 0].min(initial=math.inf)
    most = stated
    if np.isinf(stated).any():
        believable = expected.by_age(hidden).sum(axis=1).max() < _ABOVE_LIMIT * smallest
        if not (len(stated) >= _FEWEST_HIDDEN and _USUAL_LIMITS[0] <= smallest <= _USUAL_LIMITS[1] and believable):
            return None
        most = np.where(np.isinf(stated), smallest - 1, stated)
    least, counts = int((shown == 0).any()), listed.counts.copy()

    def means() -> Floats:
        pairs = zip(expected.by_age(hidden).sum(axis=1) + 1e-12, most, strict=True)
        return np.array([bounded_mean(mean, bound, least) for mean, bound in pairs])

    for _ in range(_ROUNDS):
        counts[is_hidden] = means()
        refitted = fit(listed.holding(counts))
        # The estimates are no new evidence, so the uncertainty stays that of the first fit, less what the bounds tell.
        expected = expected._replace(model=expected.model._replace(mean=refitted.model.mean))
    return SmallCells(most, means(), expected)
