"""The error in a table's counts by single age: from missing cells, unknown ages and age groups.

The constants are standard deviations relative to the counts. They were chosen with `benchmarks.damage`.
"""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import cells_by_age
from lexisdb.pipeline.model import AGES, OPEN_AGE
from lexisdb.pipeline.uncertainty.patterns import (
    NO_ERROR,
    at_fixed_total,
    independent,
    smooth,
    with_totals,
    within_groups,
)

_AGE: Final = np.arange(AGES)
_FEWEST_UNKNOWNS: Final = 5e-4  # as a share of the total: fewer move no figure by a printed digit
_UNKNOWNS_DIFFER: Final = (0.3, 20.0)  # from the others, and over how many years of age
# Within an age group of events: at each age by itself; smoothly, and over how many years; infants within 0-4.
_EVENTS_IRREGULAR: Final = 0.03
_EVENTS_SMOOTH: Final = (0.1, 6.0)
_INFANT_SHARE: Final = 0.3
# The level of the death rates in an open group, for each year that it opens below 100.
_OPEN_DEATHS_PER_YEAR: Final = 0.002
# Within an age group of a pyramid, by the method that split it.
_PYRAMID_IRREGULAR: Final = {"split_sprague": 0.03, "split_births": 0.012, "split_cohorts": 0.003}
_OPEN_PYRAMID: Final = {
    "open_group_stable": 0.1,
    "open_group_stationary": 0.15,
    "open_group_cohorts": 0.04,
    "open_group_extinct_cohorts": 0.02,
}
_OPEN_PYRAMID_LENGTH: Final = 10.0
_REVISED: Final = (0.3, 8.0)  # of the change that an intercensal revision made, and over how many years of age


def errors_of_events(selected: SelectedCounts, counts: Floats, estimated: Bools, kind: str) -> Floats:
    """`counts` and `estimated` (AGES,) are the corrected table, and its ages that were not observed."""
    assert selected.distribution is not None
    parts = [_of_missing_and_unknown(selected, counts)]
    cell = cells_by_age(selected.distribution)[:AGES]
    grouped = estimated & (cell > 0) & (np.bincount(cell)[cell] > 1)
    if grouped.any():
        split = counts * grouped
        chance = np.sqrt(split + (_EVENTS_IRREGULAR * split) ** 2)
        infants = split * _INFANT_SHARE * (_AGE == 0) * (kind == "deaths")
        by_age = np.vstack([independent(chance), smooth(_EVENTS_SMOOTH[0] * split, _EVENTS_SMOOTH[1]), infants])
        parts.append(at_fixed_total(within_groups(by_age, counts, cell)))
    if kind == "deaths" and (years := int((grouped & (cell == cell[OPEN_AGE]))[:OPEN_AGE].sum())):
        level = _OPEN_DEATHS_PER_YEAR * years * counts * (cell == cell[OPEN_AGE])
        parts.append(at_fixed_total(level[None]))
    return np.vstack(parts)


def errors_of_pyramid(pyramid: Pyramid) -> Floats:
    """At its own date."""
    counts, cell = np.nan_to_num(group_oldest_ages(pyramid.values)), pyramid.cell[:AGES]
    parts = [_of_missing_and_unknown(pyramid.selected, counts)]
    closed = counts * (pyramid.open_age > _AGE)
    for method, amount in pyramid.corrections.items():
        if method in _PYRAMID_IRREGULAR:
            deviations = _PYRAMID_IRREGULAR[method] * closed
            chance = closed * (method == "split_sprague")
            parts.append(_at_fixed_groups(independent(np.sqrt(deviations**2 + chance)), counts, cell))
        elif method in _OPEN_PYRAMID:
            oldest = counts - closed
            by_age = smooth(_OPEN_PYRAMID[method] * oldest, _OPEN_PYRAMID_LENGTH)
            parts.append(_at_fixed_groups(np.vstack([by_age, independent(np.sqrt(oldest))]), counts, cell))
        elif method.startswith("intercensal") and counts.any():
            parts.append(with_totals(smooth(_REVISED[0] * amount * counts / counts.sum(), _REVISED[1])))
    return np.vstack(parts)


def _at_fixed_groups(by_age: Floats, counts: Floats, cell: Ints) -> Floats:
    return at_fixed_total(within_groups(by_age, counts, cell))


def _of_missing_and_unknown(selected: SelectedCounts, counts: Floats) -> Floats:
    """What is added to reach a total is as uncertain as unknown ages are."""
    parts = [NO_ERROR, with_totals(group_oldest_ages(selected.filled.errors))]
    spread = abs(selected.unknowns) + abs(selected.aligned)
    if spread > _FEWEST_UNKNOWNS * counts.sum() > 0:
        added = counts * spread / counts.sum()
        by_age = np.vstack([independent(np.sqrt(added)), smooth(_UNKNOWNS_DIFFER[0] * added, _UNKNOWNS_DIFFER[1])])
        parts.append(_at_fixed_groups(by_age, counts, np.zeros(AGES, np.int64)))
    return np.vstack(parts)
