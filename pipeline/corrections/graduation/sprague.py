"""Graduation by Sprague's multipliers (Sprague, 1880)."""

from functools import cache
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.graduation.groups import scale_to_groups
from lexisdb.pipeline.corrections.graduation.spline import graduate_spline

SPRAGUE_MIN_GROUPS: Final = 5  # the formula uses a group and two on each side


@cache
def sprague_matrix(groups: int, width: int) -> Floats:
    """(groups * width, groups): from the counts of equal groups to those of single ages. Cached: do not write to it.

    The cumulated counts are interpolated by the quartic through five limits, plus t^3 (t - 1) (5t - 7) / 24 times
    their fifth difference, for t from 0 to 1 within the group. The two groups at each end use the quartic alone.
    """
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


def graduate_sprague(counts: Floats, limits: Ints) -> Floats:
    """(age,): Sprague's multipliers on each run of five or more groups of equal width.

    The monotone spline is used for the other groups, and for a group where the multipliers give a negative count.
    """
    widths, single = np.diff(limits), graduate_spline(counts, limits, np.ones(limits[-1]))
    for run in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(widths)) + 1):
        width = int(widths[run[0]])
        if len(run) >= SPRAGUE_MIN_GROUPS and width > 1:
            ages = slice(limits[run[0]], limits[run[-1] + 1])
            by_sprague = (sprague_matrix(len(run), width) @ counts[run]).reshape(-1, width)
            negative = (by_sprague < 0).any(axis=1, keepdims=True)
            single[ages] = np.where(negative, single[ages].reshape(-1, width), by_sprague).ravel()
    return scale_to_groups(single, counts, limits)
