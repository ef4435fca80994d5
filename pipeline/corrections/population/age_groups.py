"""A pyramid's closed age groups, split into single ages (after Calot and Sardon, chapter 1)."""

import math
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.graduation.reference_distribution import graduate_by_reference
from lexisdb.pipeline.corrections.graduation.sprague import graduate_sprague
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, interpolate_cohorts, survive
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, copy_pyramids
from lexisdb.pipeline.corrections.population.recurring_migration import recurring_migration_factors
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.model import OPEN_AGE

# All by judgement; `python -m benchmarks.corrections` measures the result.
_MAX_YEARS_AWAY: Final = 20  # a more distant pyramid says less about a cohort's size than its births do
_MIN_SINGLE_AGES: Final = 30  # for a pyramid to be a reference for others
_MIN_BIRTH_COHORTS: Final = 5  # for births to be a reference: one five-year group
_MAX_UNKNOWN_SHARE: Final = 0.5  # of the grouped ages; if other pyramids leave more unknown, births are tried
_MIN_COHORT_SURVIVAL: Final = 0.25  # fewer survivors say little about the earlier size of their cohort
_CHILD_AGES: Final = 10
_GROUP: Final = 5  # years of age, in Sprague's multipliers
_MIN_CHILD_SURVIVAL: Final = 0.3  # a lower value means that the births and the deaths do not match


class GroupedPyramid(NamedTuple):
    values: Floats  # (LIFESPAN,), with each group's count spread over its ages in any way
    time: float
    cell: Ints  # (LIFESPAN,): the group of each age, numbered from 1; 0 where there is none
    grouped: Bools  # (LIFESPAN,): in a group of several ages that starts below 100
    open_age: int


class GraduatedPyramid(NamedTuple):
    values: Floats  # (LIFESPAN,)
    method: str  # cohorts, births or sprague
    amount: float  # the people in the groups that were split
    sources: list[int]  # the positions of the other pyramids that were used
    with_reference: Bools  # (LIFESPAN,): the ages that had one


def graduate_pyramids(
    pyramids: list[GroupedPyramid], vital_events: VitalEvents, method: str
) -> dict[int, GraduatedPyramid]:
    """By position in `pyramids`, which are in order of time: those that have closed groups, by single age.

    The reference distribution is the cohorts' sizes in the nearest single-age pyramids, or else their births times a
    standard survival. With neither, Sprague's multipliers are used. `method` names the first of the three to try.
    """
    targets = {index: one for index, one in enumerate(pyramids) if one.grouped[: one.open_age].any()}
    if not targets:
        return {}
    single_ages = {
        index: DatedPyramid(np.where(one.grouped, np.nan, one.values), one.time)
        for index, one in enumerate(pyramids)
        if method == "cohorts" and (np.isfinite(one.values) & ~one.grouped)[:OPEN_AGE].sum() >= _MIN_SINGLE_AGES
    }
    results = {}
    for index, pyramid in targets.items():
        time, survival = pyramid.time, _relative_child_survival(vital_events, pyramid.time)
        nearby = {
            other: DatedPyramid(_without_depleted_cohorts(one, time) / survival, one.time)
            for other, one in single_ages.items()
            if other != index and abs(one.time - time) <= _MAX_YEARS_AWAY
        }
        reference, sources = _cohort_sizes(nearby, time, vital_events.without_deaths())
        used = "cohorts" if sources else "sprague"
        if method != "sprague" and np.isnan(reference[pyramid.grouped]).mean() > _MAX_UNKNOWN_SHARE:
            from_births = vital_events.born(time - 1, 1, LIFESPAN) * STATIONARY
            if np.isfinite(from_births).sum() >= max(np.isfinite(reference).sum() + 1, _MIN_BIRTH_COHORTS):
                reference, used = from_births, "births"
        values, amount = graduate_cells(pyramid.values, pyramid.cell, pyramid.open_age, reference * survival)
        results[index] = GraduatedPyramid(values, used, amount, sources, np.isfinite(reference))
    return results


def _without_depleted_cohorts(pyramid: DatedPyramid, time: float) -> Floats:
    """(LIFESPAN,): its counts, with NaN for the cohorts of which few have survived since `time`."""
    age_then = (np.arange(LIFESPAN) - max(round(pyramid.time - time), 0)).clip(0)
    return np.where(STATIONARY / STATIONARY[age_then] < _MIN_COHORT_SURVIVAL, np.nan, pyramid.values)


def _cohort_sizes(nearby: dict[int, DatedPyramid], time: float, births: VitalEvents) -> tuple[Floats, list[int]]:
    """(LIFESPAN,) at `time`, from the nearest pyramid on each side; and the keys of the pyramids used."""
    earlier = sum(one.time <= time for one in nearby.values())
    sources = list(nearby)[max(earlier - 1, 0) : earlier + 1]
    if not sources:
        return np.full(LIFESPAN, np.nan), []
    first, last = nearby[sources[0]], nearby[sources[-1]]
    sizes = survive(first, time, births) if first is last else interpolate_cohorts(first, last, time, births)
    return sizes * recurring_migration_factors(list(nearby.values()), time, births), sources


def _relative_child_survival(vital_events: VitalEvents, time: float) -> Floats:
    """(LIFESPAN,): survival from birth, from one year's deaths of children, divided by the standard survival.

    Where child mortality is high, the population falls over the first ages more steeply than any smooth curve.
    """
    for year in (math.ceil(time) - 1, math.ceil(time)):
        deaths = vital_events.died(year, year + 1, year + 1, _CHILD_AGES)
        births = vital_events.born(year, 1, _CHILD_AGES)
        if deaths is not None and births[0] > 0:
            alive = 1 - np.cumsum(deaths / np.where(births > 0, births, births[0]))
            if alive[-1] > _MIN_CHILD_SURVIVAL:
                return np.pad(alive / STATIONARY[:_CHILD_AGES], (0, LIFESPAN - _CHILD_AGES), "edge")
    return np.ones(LIFESPAN)


def graduate_cells(values: Floats, cell: Ints, stop: int, reference: Floats) -> tuple[Floats, float]:
    """`values` with the groups below the age `stop` split like `reference`, and the number of people in those groups.

    All arrays are (LIFESPAN,). Each run of adjacent cells is graduated separately.
    """
    ages, values, amount = np.flatnonzero(cell[:stop] > 0), values.copy(), 0.0
    for run in np.split(ages, np.flatnonzero(np.diff(ages) > 1) + 1) if len(ages) else []:
        limits = np.append(np.flatnonzero(np.diff(cell[run], prepend=-1)), len(run))
        counts = np.add.reduceat(values[run], limits[:-1])
        if len(counts) < len(run):
            values[run] = graduate_by_reference(counts, limits, reference[run])
            amount += counts[np.diff(limits) > 1].sum()
    return values, amount


def join_to_open_group(values: Floats, cell: Ints, open_age: int) -> Floats | None:
    """`values` with the last two closed groups split again, now that the ages above them are estimated.

    Sprague's multipliers for a last group continue the trend of the groups below it. After unusual cohorts that is
    far off. `cell` is 0 at the ages to leave as they are. None unless the last four groups are of five years.
    """
    below = cell[max(open_age - 4 * _GROUP, 0) : open_age]
    if len(below) < 4 * _GROUP or not below.all() or (np.unique(below, return_counts=True)[1] != _GROUP).any():
        return None
    counts = values[open_age - 4 * _GROUP : open_age + 2 * _GROUP].reshape(-1, _GROUP).sum(axis=1)
    joined = graduate_sprague(counts, _GROUP * np.arange(len(counts) + 1))[2 * _GROUP : 4 * _GROUP]
    return np.concatenate([values[: open_age - 2 * _GROUP], joined, values[open_age:]])


def split_closed_groups(pyramids: list[Pyramid], vital_events: VitalEvents, method: str) -> list[Pyramid]:
    """Copies of the pyramids with `graduate_pyramids` applied, and with its corrections and lineage recorded."""
    pyramids = copy_pyramids(pyramids)
    counts = [GroupedPyramid(one.values, one.time, one.cell, one.quality > 0, one.open_age) for one in pyramids]
    for index, graduated in graduate_pyramids(counts, vital_events, method).items():
        pyramid = pyramids[index]
        pyramid.values, pyramid.corrections[f"split_{graduated.method}"] = graduated.values, graduated.amount
        pyramid.with_reference = graduated.with_reference
        pyramid.add_sources(*(pyramids[source] for source in graduated.sources))
    return pyramids
