"""Graduation that follows a known age distribution of the same cohorts."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, ratio
from lexisdb.pipeline.corrections.graduation.groups import group_membership, roughness_penalty, scale_to_groups
from lexisdb.pipeline.corrections.graduation.sprague import graduate_sprague

# All by judgement.
_FIRST_DIFFERENCE_WEIGHT: Final = 0.02  # small, but it makes the solution unique for a single group
_HALF_WINDOW: Final = 2  # ages on each side over which the reference is compared with Sprague's counts
_MAX_RATIO: Final = 1e12  # avoids overflow where the reference is almost zero


def graduate_by_reference(counts: Floats, limits: Ints, reference: Floats) -> Floats:
    """(age,): reference * r, where the ratios r minimise |D2 r|^2 + 0.02 |D1 r|^2 and reproduce each group's count.

    `reference` (age,) is the cohorts' births, or their sizes at another date; NaN where not known. D1 and D2 take
    first and second differences. A group in which a ratio is not positive is split in proportion to the reference.
    """
    if not np.nansum(reference) > 0:
        return graduate_sprague(counts, limits)
    if np.isnan(reference).any():
        reference = _fill_reference(reference, graduate_sprague(counts, limits))
    size, membership = len(reference), group_membership(limits)
    expected = membership @ reference
    used = expected > 0
    constraints = membership[used] * reference / expected[used, None]
    roughness = roughness_penalty(size, 2) + _FIRST_DIFFERENCE_WEIGHT * roughness_penalty(size, 1)
    lagrangian = np.block([[roughness, constraints.T], [constraints, np.zeros((used.sum(), used.sum()))]])
    group_ratios = np.minimum(counts[used], _MAX_RATIO * expected[used]) / expected[used]
    ratios = np.linalg.solve(lagrangian, np.append(np.zeros(size), group_ratios))[:size]
    positive = np.repeat(np.minimum.reduceat(ratios, limits[:-1]) > 0, np.diff(limits))
    return scale_to_groups(reference * np.where(positive, ratios, 1.0), counts, limits)


def _fill_reference(reference: Floats, by_sprague: Floats) -> Floats:
    """Unknown ages get Sprague's counts, times the ratio of the reference to those counts at the nearest known ages."""
    ages, known = np.arange(len(reference)), ~np.isnan(reference)
    window = np.abs(ages[known, None] - ages[known]) <= _HALF_WINDOW
    factors = ratio(window @ reference[known], window @ by_sprague[known], 1.0)
    return np.where(known, reference, by_sprague * np.interp(ages, ages[known], factors))
