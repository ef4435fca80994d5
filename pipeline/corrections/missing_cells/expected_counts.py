"""The counts that a table's cells are expected to hold: those at risk, times a schedule fitted to its known cells."""

import math
from collections.abc import Callable
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.model_schedules import INFANT_LOWER_SHARE, STATIONARY
from lexisdb.pipeline.corrections.graduation.schedule_model import ScheduleModel, smooth_departures, standard_model
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells.expectation import Expectation
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution

# The territory's own schedule is that of so many sound years, at most so far away. Both by judgement.
_OWN_YEARS: Final = 4
_MAX_YEARS_APART: Final = 10
# Standard deviations of the change in a log rate over a year: at all ages alike, and as a share of the
# standard model's departures. They grow with the square root of the years. Chosen with `benchmarks.damage`.
_LEVEL_DRIFT: Final = 0.05
_SHAPE_DRIFT: Final = {"deaths": 0.2}
_OTHER_SHAPE_DRIFT: Final = 0.11
# How far a real population departs from a stationary one, in logs, and over how many years of age. By judgement.
_UNKNOWN_POPULATION: Final = (0.4, 25.0)


class Exposure(NamedTuple):
    person_years: Floats  # (LIFESPAN,)
    known: bool  # or else it is only a stationary population


# For a year and a sex: those at risk.
Exposures = Callable[[int, str], Exposure]


def stationary_exposure(year: int, sex: str) -> Exposure:
    return Exposure(STATIONARY, known=False)


class ExpectedCounts(NamedTuple):
    model: ScheduleModel
    person_years: Floats  # (LIFESPAN,)
    kind: str

    def by_age(self, cells: AgeDistribution) -> Floats:
        """(cell, LIFESPAN)"""
        return _share_of_ages(cells, self.kind) * self.person_years * self.model.rates

    def in_all(self, cells: AgeDistribution) -> Expectation:
        by_cell = self.by_age(cells)
        events = by_cell.sum(axis=0)
        total = max(float(events.sum()), 1e-12)
        irregular = self.model.irregularity * by_cell.sum(axis=1) / total
        variance = ((self.model.departures @ events / total) ** 2).sum() + irregular @ irregular
        return Expectation(total, max(float(variance), 1e-6))


def _share_of_ages(cells: AgeDistribution, kind: str) -> Floats:
    """(cell, LIFESPAN): the share of each age's events that falls in each cell."""
    low, high = cells.triangles
    lower = np.full(LIFESPAN, 0.5)
    lower[0] = INFANT_LOWER_SHARE if kind == "deaths" else 0.5
    position = 2 * np.arange(LIFESPAN)
    has_lower, has_upper = ((low[:, None] <= at) & (at < high[:, None]) for at in (position, position + 1))
    return np.asarray(has_lower * lower + has_upper * (1 - lower))


class Schedules:
    """The models of one kind of count. `sound` gives a year's table of one sex if it has all its cells, else None."""

    def __init__(self, kind: str, exposures: Exposures, sound: Callable[[int, str], AgeDistribution | None]) -> None:
        self.kind, self._exposures, self._sound = kind, exposures, sound

    def standard(self, year: int, sex: str, known: AgeDistribution) -> ExpectedCounts:
        """A standard schedule, fitted to the `known` cells."""
        return self._fitted(self._standard_model(year, sex, known), year, sex, known)

    def own_or_standard(self, year: int, sex: str, known: AgeDistribution) -> ExpectedCounts:
        """The schedule of the nearest sound years, fitted to the `known` cells; without any, the standard one."""
        years: dict[int, AgeDistribution] = {}
        for other in (year + sign * gap for gap in range(1, _MAX_YEARS_APART + 1) for sign in (-1, 1)):
            if len(years) < _OWN_YEARS and (table := self._sound(other, sex)):
                years[other] = table
        model = self._standard_model(year, sex, known)
        if not years or len({self._exposures(one, sex).known for one in (year, *years)}) > 1:
            return self._fitted(model, year, sex, known)
        shape_drift = _SHAPE_DRIFT.get(self.kind, _OTHER_SHAPE_DRIFT) * model.departures
        drift = np.vstack([np.full(LIFESPAN, _LEVEL_DRIFT), shape_drift])
        counts = np.concatenate([table.counts for table in years.values()])
        own = model.given(counts, np.vstack([self._at_risk(other, sex, table) for other, table in years.items()]))
        apart = np.sqrt(np.mean([abs(other - year) for other in years]))
        return self._fitted(own._replace(departures=np.vstack([own.departures, apart * drift])), year, sex, known)

    def _at_risk(self, year: int, sex: str, cells: AgeDistribution) -> Floats:
        return np.asarray(_share_of_ages(cells, self.kind) * self._exposures(year, sex).person_years)

    def _standard_model(self, year: int, sex: str, known: AgeDistribution) -> ScheduleModel:
        at_risk = self._at_risk(year, sex, known)
        if self.kind != "deaths" or self._exposures(year, sex).known:
            schedule = "first_marriages" if self.kind == "marriages" else self.kind
            return standard_model(schedule, sex, known.counts, at_risk)
        size, length = _UNKNOWN_POPULATION
        model = standard_model(self.kind, sex, known.counts[:0], at_risk[:0])
        scale = math.log((known.counts.sum() + 0.5) / (at_risk @ model.rates).sum())
        departures = np.vstack([model.departures, np.ones(LIFESPAN), size * smooth_departures(length)])
        return model._replace(mean=model.mean + scale, departures=departures)

    def _fitted(self, model: ScheduleModel, year: int, sex: str, known: AgeDistribution) -> ExpectedCounts:
        fitted = model.given(known.counts, self._at_risk(year, sex, known))
        return ExpectedCounts(fitted, self._exposures(year, sex).person_years, self.kind)
