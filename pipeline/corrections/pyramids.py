"""The submitted pyramids of one sex in order of date, and the splitting of their closed age groups."""

import math
from dataclasses import dataclass, field
from typing import Final, Self

import numpy as np

from lexisdb.pipeline.corrections.age_pattern import recurring_pattern
from lexisdb.pipeline.corrections.choice import Choice
from lexisdb.pipeline.corrections.cohorts import NO_FLOWS, Dated, Flows, between, carry, decimal_date
from lexisdb.pipeline.corrections.lexis import shares_within
from lexisdb.pipeline.corrections.schedules import LIFESPAN, Schedule
from lexisdb.pipeline.corrections.splitting import split_like, split_sprague
from lexisdb.pipeline.corrections.standards import STATIONARY
from lexisdb.pipeline.corrections.submitted import Lineage
from lexisdb.pipeline.model import OPEN_AGE, Floats, Ints, Qualities, Quality

# How many years away a pyramid by single ages still says more of a cohort than its births do.
_REACH: Final = 20
_CHILDHOOD: Final = 10


@dataclass(slots=True)
class Pyramid:
    """A count of the population at one date. It may have a total and no ages."""

    year: int
    time: float
    closing: bool  # dated 31 December
    choice: Choice
    values: Floats  # (LIFESPAN,)
    quality: Qualities  # (LIFESPAN,)
    cell: Ints  # (LIFESPAN,): the submitted cell of each age, numbered from 1; 0 where there is none
    total: float
    lineage: Lineage
    provisional: bool
    open_age: int = LIFESPAN  # from this age on it is known only as a sum, or not at all
    corrections: dict[str, float] = field(default_factory=dict)
    total_quality: int = Quality.OBSERVED

    @classmethod
    def of(cls, choice: Choice) -> Self:
        year, date = choice.lead.year, choice.lead.date
        values, quality, cell = np.full(LIFESPAN, np.nan), np.zeros(LIFESPAN, np.int8), np.zeros(LIFESPAN, np.int64)
        open_age = LIFESPAN
        if (schedule := choice.schedule) is not None:
            cell = cells_by_age(schedule)
            nothing = 0.0 if choice.complete else np.nan
            values = np.append(nothing, schedule.counts)[cell] * shares_within(STATIONARY, cell)
            grouped = (schedule.end > schedule.start + 1) & (schedule.start < OPEN_AGE)
            quality = (np.append(False, grouped)[cell] * Quality.ESTIMATED).astype(np.int8)
            if schedule.end[-1] == LIFESPAN:
                open_age = int(schedule.start[-1])
            elif not choice.complete:
                open_age = int(schedule.end[-1])
            if schedule.end[-1] > OPEN_AGE and not np.isnan(values[OPEN_AGE]):
                values[OPEN_AGE:] = np.nan_to_num(values[OPEN_AGE:])
        time = decimal_date(year, *date)
        lineage, corrections = choice.lineage, {"unknowns": choice.spread, "margin": choice.aligned}
        closing = date == (12, 31)
        return cls(
            year,
            time,
            closing,
            choice,
            values,
            quality,
            cell,
            choice.total,
            lineage,
            choice.provisional,
            open_age,
            corrections,
        )

    @property
    def dated(self) -> Dated:
        return Dated(self.values, self.time)

    @property
    def has_ages(self) -> bool:
        return self.choice.schedule is not None

    @property
    def complete(self) -> bool:
        return not np.isnan(self.values.sum())

    @property
    def census(self) -> bool:
        return self.choice.basis == "census"

    def rests_on(self, *others: "Pyramid") -> None:
        self.lineage += tuple((table_id, "neighbour") for other in others for table_id, _ in other.choice.lineage)


def cells_by_age(schedule: Schedule) -> Ints:
    """(LIFESPAN,): the cell that holds each age, numbered from 1; 0 where there is none."""
    cell = np.searchsorted(schedule.start, np.arange(LIFESPAN), "right")
    return np.where(np.arange(LIFESPAN) < np.append(0, schedule.end)[cell], cell, 0)


def split_closed_groups(pyramids: list[Pyramid], flows: Flows, method: str) -> None:
    """Split after the cohorts' sizes in the nearest pyramids by single ages, or their births, or by Sprague."""
    grouped = [pyramid for pyramid in pyramids if pyramid.quality[: pyramid.open_age].any()]
    single = [(one, np.where(one.quality == 0, one.values, np.nan)) for one in pyramids if grouped]
    single = [pair for pair in single if method == "cohorts" and np.isfinite(pair[1][:OPEN_AGE]).sum() >= 30]
    births_only = Flows(flows.first_year, flows.births, NO_FLOWS.deaths)
    for pyramid in grouped:
        time, survival = pyramid.time, _child_survival(flows, pyramid.time)
        others = [pair for pair in single if pair[0] is not pyramid and abs(pair[0].time - time) <= _REACH]
        near = [Dated(values / survival, one.time) for one, values in others]
        later = sum(one.time <= time for one in near)
        chosen = slice(max(later - 1, 0), later + 1)
        base, name = np.full(LIFESPAN, np.nan), "sprague"
        if sides := near[chosen]:
            base = between(sides[0], sides[1], time, births_only) if sides[1:] else carry(sides[0], time, births_only)
            base, name = base * recurring_pattern(near, time, births_only), "cohorts"
            pyramid.rests_on(*(one for one, _ in others[chosen]))
        if method != "sprague" and np.isnan(base[pyramid.quality > 0]).mean() > 0.5:
            born = flows.born(time - 1, 1, LIFESPAN) * STATIONARY
            if np.isfinite(born).sum() > max(np.isfinite(base).sum(), 4):
                base, name = born, "births"
        amount = split_runs(pyramid.values, pyramid.cell, pyramid.open_age, base * survival)
        pyramid.corrections[f"split_{name}"] = amount


def _child_survival(flows: Flows, time: float) -> Floats:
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
