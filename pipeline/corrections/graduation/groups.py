"""Counts in age groups, split into single ages.

Groups are given by their `limits`: group k holds the ages limits[k] <= age < limits[k + 1]. Every function
returns the counts at the ages limits[0] to limits[-1] - 1, none negative, and keeps each group's sum.
An open group has no upper limit: leave it out, or see `split_open_group`.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import floats
from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.lifespan import LIFESPAN


def checked_groups(counts: ArrayLike, limits: ArrayLike) -> tuple[Floats, Ints]:
    """The counts, and the limits counted from the first."""
    sums, edges = floats("counts", counts), floats("limits", limits)
    if sums.ndim != 1 or not len(sums) or edges.shape != (len(sums) + 1,):
        raise ValueError("give one count for each group, and one limit more than there are groups")
    if not np.isfinite(edges).all() or (np.diff(edges) <= 0).any() or (edges % 1).any():
        raise ValueError("limits must be whole ages that increase; leave out an open group")
    if not (np.isfinite(sums) & (sums >= 0)).all():
        raise ValueError("counts must be finite and not negative")
    if edges[0] < 0 or edges[-1] > LIFESPAN:
        raise ValueError(f"limits must lie between 0 and {LIFESPAN}; leave out an open group")
    return sums, (edges - edges[0]).astype(np.int64)


def checked_by_age(values: ArrayLike | None, edges: Ints, name: str) -> Floats:
    by_age = np.ones(edges[-1]) if values is None and name == "exposure" else floats(name, values)
    if (
        by_age.shape != (edges[-1],)
        or not (((by_age >= 0) & (by_age < np.inf)) | (np.isnan(by_age) & (name == "base"))).all()
    ):
        raise ValueError(
            f"{name} needs one value, finite and not negative, for each of the {edges[-1]} ages in the groups"
        )
    return by_age


def scale_to_groups(shape: ArrayLike, counts: ArrayLike, limits: ArrayLike) -> Floats:
    """Scale `shape` (age,) within each group to the group's count; evenly where the shape is empty."""
    sums, edges = checked_groups(counts, limits)
    widths, weights = np.diff(edges), checked_by_age(shape, edges, "shape")
    weights = np.where(np.repeat(np.add.reduceat(weights, edges[:-1]) > 0, widths), weights, 1.0)
    return np.asarray(weights / np.repeat(np.add.reduceat(weights, edges[:-1]), widths) * np.repeat(sums, widths))


@cache
def roughness_penalty(size: int, order: int) -> Floats:
    differences = np.diff(np.eye(size), order, axis=0)
    return np.asarray(differences.T @ differences)
