"""Graduation that follows a known age distribution of the same cohorts."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.graduation.groups import (
    checked_by_age,
    checked_groups,
    roughness_penalty,
    scale_to_groups,
)
from lexisdb.pipeline.corrections.graduation.sprague import split_sprague


def split_like(counts: ArrayLike, limits: ArrayLike, base: ArrayLike) -> Floats:
    """Split after `base` (age,): the cohorts' births, or their sizes at another date; NaN where not known.

    The ratio of counts to base is made as smooth over single ages as the groups allow, then multiplied back.
    Where the base is not known it goes on from the nearest known ages in the shape that Sprague gives.
    """
    sums, edges = checked_groups(counts, limits)
    shape = checked_by_age(base, edges, "base")
    unknown = np.isnan(shape)
    if unknown.all() or not np.nansum(shape) > 0:
        return split_sprague(sums, edges)
    if unknown.any():
        plain, ages = split_sprague(sums, edges), np.arange(len(shape))
        window = np.abs(ages[~unknown, None] - ages[~unknown]) <= 2
        level = ratio(window @ shape[~unknown], window @ plain[~unknown], 1.0)
        shape = np.where(unknown, plain * np.interp(ages, ages[~unknown], level), shape)
    member = np.repeat(np.arange(len(sums)), np.diff(edges)) == np.arange(len(sums))[:, None]
    expected = member @ shape
    used = expected > 0
    # The ratios have the least squared second differences, and a trace of first ones so that one group suffices.
    means = member[used] * shape / expected[used, None]
    roughness = roughness_penalty(len(shape), 2) + 0.02 * roughness_penalty(len(shape), 1)
    system = np.block([[roughness, means.T], [means, np.zeros((used.sum(), used.sum()))]])
    group_ratios = np.minimum(sums[used], 1e12 * expected[used]) / expected[used]
    ratios = np.linalg.solve(system, np.append(np.zeros(len(shape)), group_ratios))[: len(shape)]
    sound = np.repeat(np.minimum.reduceat(ratios, edges[:-1]) > 0, np.diff(edges))
    return scale_to_groups(shape * np.where(sound, ratios, 1.0), sums, edges)
