"""Graduation by Sprague's multipliers."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import whole_number
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.groups import (
    checked_groups,
    scale_to_groups,
)
from lexisdb.pipeline.corrections.graduation.spline import split_monotone
from lexisdb.pipeline.corrections.lifespan import LIFESPAN


def sprague_multipliers(groups: int, width: int = 5) -> Floats:
    """(groups * width, groups): single ages from at least five groups of equal width (Sprague, 1880).

    The cumulated counts are interpolated by Sprague's osculatory polynomial of degree five, and in the two
    groups at either end by the quartic through the five outermost limits.
    """
    return _multipliers(whole_number("groups", groups, 5, LIFESPAN), whole_number("width", width, 1, LIFESPAN)).copy()


@cache
def _multipliers(groups: int, width: int) -> Floats:
    cumulate = np.tri(groups + 1, groups, -1)
    rows = []
    for group in range(groups):
        first = min(max(group - 2, 0), groups - 4)
        x = group - first + np.arange(width + 1) / width
        quartic = np.vander(x, 5) @ np.linalg.inv(np.vander(np.arange(5.0), 5))
        curve = quartic @ cumulate[first : first + 5]
        if 2 <= group < groups - 2:
            t = x - 2
            fifth_difference = np.diff(cumulate[first : first + 6], 5, axis=0)
            curve = curve + (t**3 * (t - 1) * (5 * t - 7) / 24)[:, None] * fifth_difference
        rows.append(np.diff(curve, axis=0))
    return np.concatenate(rows)


def split_sprague(counts: ArrayLike, limits: ArrayLike) -> Floats:
    """Sprague's multipliers on each run of five or more equal groups; the monotone spline elsewhere.

    The spline also takes over in a group where Sprague gives a negative count.
    """
    sums, edges = checked_groups(counts, limits)
    widths, single = np.diff(edges), split_monotone(sums, edges)
    for run in np.split(np.arange(len(sums)), np.flatnonzero(np.diff(widths)) + 1):
        width = int(widths[run[0]])
        if len(run) >= 5 and width > 1:
            ages = slice(edges[run[0]], edges[run[-1] + 1])
            split = (_multipliers(len(run), width) @ sums[run]).reshape(-1, width)
            single[ages] = np.where(
                (split < 0).any(axis=1, keepdims=True), single[ages].reshape(-1, width), split
            ).ravel()
    return scale_to_groups(single, sums, edges)
