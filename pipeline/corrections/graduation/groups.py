"""Arithmetic on age groups that the methods of graduation share."""

from functools import cache

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio


def group_membership(limits: Ints) -> Bools:
    """(group, age): whether the age is in the group."""
    groups = np.arange(len(limits) - 1)
    return np.asarray(np.repeat(groups, np.diff(limits)) == groups[:, None])


def summed_group_rates(counts: Floats, limits: Ints, exposure: Floats) -> Floats:
    """(group,): each group's rate times its width, which estimates the sum of its single-age rates."""
    return np.asarray(ratio(counts, np.add.reduceat(exposure, limits[:-1])) * np.diff(limits))


def scale_to_groups(weights: Floats, counts: Floats, limits: Ints) -> Floats:
    """Scale `weights` (age,) within each group to the group's count. A group with no weight is split equally."""
    widths = np.diff(limits)
    weights = np.where(np.repeat(np.add.reduceat(weights, limits[:-1]) > 0, widths), weights, 1.0)
    return np.asarray(weights / np.repeat(np.add.reduceat(weights, limits[:-1]), widths) * np.repeat(counts, widths))


@cache
def roughness_penalty(size: int, order: int) -> Floats:
    """D'D (size, size), so that x' D'D x is the sum of the squared differences of x of this order."""
    differences = np.diff(np.eye(size), order, axis=0)
    return np.asarray(differences.T @ differences)
