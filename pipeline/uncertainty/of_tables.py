"""The error in a table's counts by single age: from missing cells, unknown ages and age groups.

The constants are standard deviations relative to the counts. They were chosen with `benchmarks.damage`.
"""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import cells_by_age
from lexisdb.pipeline.model import AGES, OPEN_AGE
from lexisdb.pipeline.mortality.old_age_curve import FIRST_FITTED_AGE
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
_UNKNOWNS_DIFFER: Final = (0.6, 18.0)  # from the others, and over how many years of age
# Within an age group of events: at each age by itself; smoothly, and over how many years.
_EVENTS_IRREGULAR: Final = 0.04
_EVENTS_SMOOTH: Final = (0.1, 6.0)
_INFANT_SHARE: Final = 0.3  # of the deaths of infants, where they are grouped with older children
# In an open group of deaths, for each year that it opens below 100: the slope of the rates over ten years of age.
_OPEN_DEATHS_SLOPE: Final = 0.0035
# Within an age group of a pyramid: at each age by itself, by what was known of the cohorts' sizes.
_PYRAMID_IRREGULAR: Final = {"split_sprague": 0.04, "split_births": 0.02, "split_cohorts": 0.005}
# The share of a cohort that has come, left or died since that was known: their number has the error of chance.
_TURNOVER: Final = {"split_sprague": 1.0, "split_births": 1.1 - STATIONARY[:AGES] / STATIONARY[0], "split_cohorts": 0.3}
# Likewise smoothly, and over how many years: most among children, and where the pyramid falls steeply.
_PYRAMID_SMOOTH: Final = (0.01 + 0.04 * (_AGE < 5) + 0.03 * np.clip((_AGE - 70) / 20, 0, None), 3.0)
# In the open group of a pyramid: smoothly, for cohorts that rest on a model alone and for the others; over how long.
_OPEN_UNCOUNTED, _OPEN_COUNTED, _OPEN_LENGTH = 0.23, 0.025, 10.0
# Where a pyramid stops with no open group: at so many last ages, by itself and as a multiple of their error by chance.
_LAST_AGES, _EXTENDED = 3, (0.02, 2.5)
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
        slope = _OPEN_DEATHS_SLOPE * years * counts * (cell == cell[OPEN_AGE]) * _AGE / 10
        parts.append(_at_fixed_groups(slope[None], counts, cell))
    return np.vstack(parts)


def errors_of_pyramid(pyramid: Pyramid) -> Floats:
    """At its own date."""
    counts, cell = np.nan_to_num(group_oldest_ages(pyramid.values)), pyramid.cell[:AGES]
    parts = [_of_missing_and_unknown(pyramid.selected, counts)]
    closed = counts * (pyramid.open_age > _AGE)
    for method, amount in pyramid.corrections.items():
        if method in _PYRAMID_IRREGULAR:
            parts.append(
                _at_fixed_groups(_of_closed_groups(closed, method, pyramid.with_reference[:AGES]), counts, cell)
            )
        elif method.startswith("intercensal") and counts.any():
            parts.append(with_totals(smooth(_REVISED[0] * amount * counts / counts.sum(), _REVISED[1])))
    if any(method.startswith("open_group") for method in pyramid.corrections):
        oldest = counts - closed
        deviations = np.hypot(_OPEN_UNCOUNTED * pyramid.uncounted[:AGES], _OPEN_COUNTED) * oldest
        by_age = np.vstack([smooth(deviations, _OPEN_LENGTH), independent(np.sqrt(oldest))])
        # Where the table stopped with no open group, nothing fixes the number of the oldest.
        parts.append(_at_fixed_groups(by_age, counts, cell) if cell[-1] else with_totals(by_age))
    if np.isnan(pyramid.values[OPEN_AGE]) and FIRST_FITTED_AGE < pyramid.open_age < OPEN_AGE:
        parts.append(at_fixed_total(_of_extended_curve(closed, pyramid.open_age)))
    return np.vstack(parts)


def _of_extended_curve(counts: Floats, stop: int) -> Floats:
    """A life table is extended from a pyramid's last ages, so its error is that of a change in those ages."""
    last = counts * (stop - _LAST_AGES <= _AGE)
    return np.asarray(last * np.hypot(_EXTENDED[0], _EXTENDED[1] / np.sqrt(last.sum() + 1)))[None]


def _of_closed_groups(counts: Floats, method: str, with_reference: Bools) -> Floats:
    irregular, turnover = (
        np.where(with_reference, by[method], by["split_sprague"]) for by in (_PYRAMID_IRREGULAR, _TURNOVER)
    )
    deviations = np.sqrt((irregular * counts) ** 2 + turnover * counts)
    bends = _PYRAMID_SMOOTH[0] * irregular / _PYRAMID_IRREGULAR["split_sprague"] * counts
    return np.vstack([independent(deviations), smooth(bends, _PYRAMID_SMOOTH[1])])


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
