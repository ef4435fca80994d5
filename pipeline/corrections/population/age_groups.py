"""A pyramid's closed age groups, split into single ages."""

import math
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.graduation.reference_distribution import split_like
from lexisdb.pipeline.corrections.graduation.sprague import split_sprague
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, interpolate_cohorts, survive
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.recurring_migration import recurring_pattern
from lexisdb.pipeline.corrections.population.vital_events import NO_VITAL_EVENTS, VitalEvents
from lexisdb.pipeline.model import OPEN_AGE

# How many years away a pyramid by single ages still says more of a cohort than its births do.
_REACH: Final = 20
_CHILDHOOD: Final = 10


def split_closed_groups(pyramids: list[Pyramid], flows: VitalEvents, method: str) -> list[Pyramid]:
    """Split after the cohorts' sizes in the nearest pyramids by single ages, or their births, or by Sprague."""
    grouped = [pyramid for pyramid in pyramids if pyramid.quality[: pyramid.open_age].any()]
    single = [(one, np.where(one.quality == 0, one.values, np.nan)) for one in pyramids if grouped]
    single = [pair for pair in single if method == "cohorts" and np.isfinite(pair[1][:OPEN_AGE]).sum() >= 30]
    births_only = VitalEvents(flows.first_year, flows.births, NO_VITAL_EVENTS.deaths)
    for pyramid in grouped:
        time, survival = pyramid.time, _child_survival(flows, pyramid.time)
        others = [pair for pair in single if pair[0] is not pyramid and abs(pair[0].time - time) <= _REACH]
        near = [DatedPyramid(values / survival, one.time) for one, values in others]
        later = sum(one.time <= time for one in near)
        chosen = slice(max(later - 1, 0), later + 1)
        base, name = np.full(LIFESPAN, np.nan), "sprague"
        if sides := near[chosen]:
            base = (
                interpolate_cohorts(sides[0], sides[1], time, births_only)
                if sides[1:]
                else survive(sides[0], time, births_only)
            )
            base, name = base * recurring_pattern(near, time, births_only), "cohorts"
            pyramid.rests_on(*(one for one, _ in others[chosen]))
        if method != "sprague" and np.isnan(base[pyramid.quality > 0]).mean() > 0.5:
            born = flows.born(time - 1, 1, LIFESPAN) * STATIONARY
            if np.isfinite(born).sum() > max(np.isfinite(base).sum(), 4):
                base, name = born, "births"
        amount = split_runs(pyramid.values, pyramid.cell, pyramid.open_age, base * survival)
        pyramid.corrections[f"split_{name}"] = amount
    return pyramids


def _child_survival(flows: VitalEvents, time: float) -> Floats:
    """(LIFESPAN,): survival from birth to each age over the standard's, as far as the deaths of children show it.

    Where a quarter of them die, the first ages fall off far more steeply than any smooth curve through groups does.
    """
    for year in (math.ceil(time) - 1, math.ceil(time)):
        deaths, births = flows.died(year, year + 1, year + 1, _CHILDHOOD), flows.born(year, 1, _CHILDHOOD)
        if deaths is not None and births[0] > 0:
            alive = 1 - np.cumsum(deaths / np.where(births > 0, births, births[0]))
            if alive[-1] > 0.3:
                return np.pad(alive / STATIONARY[:_CHILDHOOD], (0, LIFESPAN - _CHILDHOOD), "edge")
    return np.ones(LIFESPAN)


def split_runs(values: Floats, cell: Ints, stop: int, base: Floats) -> float:
    """Split, in place, the groups of each unbroken run of cells below the age `stop`. Returns the number in them."""
    ages = np.flatnonzero(cell[:stop] > 0)
    amount = 0.0
    for run in np.split(ages, np.flatnonzero(np.diff(ages) > 1) + 1) if len(ages) else []:
        limits = np.append(run[np.diff(cell[run], prepend=-1) != 0], run[-1] + 1)
        sums = np.add.reduceat(values[run], limits[:-1] - run[0])
        if len(sums) < len(run):
            known = not np.isnan(base[run]).all()
            split = split_like(sums, limits, base[run]) if known else split_sprague(sums, limits)
            values[run] = split
            amount += sums[np.diff(limits) > 1].sum()
    return amount
