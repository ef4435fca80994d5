"""The rates by age that are likely, given the counts of some ages: a relational model with its uncertainty.

    log rate(age) = mean(age) + sum over k of z[k] * departures[k, age],    each z[k] standard normal

Before any count is seen, the mean is a model schedule. Counts of any ages or age groups then update the model, as
Poisson counts with some extra variation (a composite link, by Laplace's approximation).
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, STANDARD_SCHEDULES
from lexisdb.pipeline.corrections.lifespan import LIFESPAN

_AGES: Final = np.arange(LIFESPAN)
_MAX_ROUNDS: Final = 40
_MAX_STEP: Final = 1.0  # in the log of an expected count: a longer step of Fisher scoring can overshoot
_TOLERANCE: Final = 1e-3
_LEVEL_DEVIATION: Final = 20.0  # years of e0: wide, so that the counts alone choose the model life table
_FIRST_LEVEL: Final = 70.0
# Infant mortality departs from the model by this much more than later ages show. Chosen with `benchmarks.damage`.
_INFANT_DEPARTURE: Final = 0.22 * (_AGES == 0)


class _Variation(NamedTuple):
    """Standard deviations of the log rates around a model schedule. They were chosen with `benchmarks.damage`."""

    centre: float  # the age from which the slope and the curvature are measured
    level: float
    slope: float  # in ten years of age
    curvature: float  # likewise
    local: float  # of a smooth departure, which is correlated over `length` years of age
    length: float
    irregular: float  # of one cell beyond chance, as from a cohort's own history


_VARIATIONS: Final = {
    "deaths": _Variation(50, 0.1, 0, 0, 0.07, 7, 0.03),
    "births": _Variation(29, 2, 0.8, 0.35, 0.32, 4, 0.02),
    "first_marriages": _Variation(28, 2, 0.7, 0.05, 0.4, 5, 0.03),
    "divorces": _Variation(10, 2, 0.4, 0.05, 0.3, 4, 0.04),
    "marital_births": _Variation(5, 2, 0.8, 0.1, 0.3, 3, 0.03),
    "population": _Variation(50, 2, 0.2, 0.02, 0.2, 9, 0.06),
}


class ScheduleModel(NamedTuple):
    mean: Floats  # (LIFESPAN,): log rates
    departures: Floats  # (k, LIFESPAN): independent, each one standard deviation in size
    irregularity: float | Floats  # of every cell, or (cell,)

    @property
    def rates(self) -> Floats:
        return np.exp(self.mean)

    def given(self, counts: Floats, exposures: Floats) -> "ScheduleModel":
        """The model after `counts` (cell,), each on its person-years by age: `exposures` is (cell, LIFESPAN)."""
        z, precision = self._most_likely(counts, exposures)
        departures = np.linalg.solve(np.linalg.cholesky(precision), self.departures)
        return ScheduleModel(self.mean + z @ self.departures, departures, self.irregularity)

    def _most_likely(self, counts: Floats, exposures: Floats) -> tuple[Floats, Floats]:
        """z and its precision matrix, by Fisher scoring."""
        at_risk = exposures.any(axis=1)
        irregularity = np.broadcast_to(self.irregularity, counts.shape)[at_risk]
        counts, exposures = counts[at_risk], exposures[at_risk]
        z, identity = np.zeros(len(self.departures)), np.eye(len(self.departures))
        for _ in range(_MAX_ROUNDS):
            events = exposures * np.exp(np.clip(self.mean + z @ self.departures, -200, 50))
            expected = events.sum(axis=1)
            slopes = events @ self.departures.T / expected[:, None]
            weights = expected / (1 + irregularity**2 * expected)
            precision = identity + slopes.T @ (weights[:, None] * slopes)
            step = np.linalg.solve(precision, slopes.T @ (weights * (counts / expected - 1)) - z)
            longest = np.abs(slopes @ step).max(initial=0)
            z = z + step * min(1, _MAX_STEP / max(longest, _TOLERANCE))
            if longest < _TOLERANCE:
                break
        return z, precision


def smooth_departures(length: float, ages: int = LIFESPAN) -> Floats:
    """(k, ages): bell curves whose sum, with random weights, has variance 1 and is correlated over `length` years."""
    centres = np.arange(0, ages + length, length)
    bells = np.exp(-(((np.arange(ages) - centres[:, None]) / length) ** 2))
    return np.asarray(bells / np.sqrt((bells**2).sum(axis=0)))


@cache
def _departures(kind: str) -> Floats:
    variation = _VARIATIONS[kind]
    decades = np.clip((_AGES - variation.centre) / 10, -5, 5)
    trends = [np.full(LIFESPAN, variation.level), variation.slope * decades, variation.curvature * decades**2]
    return np.vstack([trends, variation.local * smooth_departures(variation.length)])


@cache
def _model_life_tables() -> dict[str, Any]:
    """The file's tables at single ages. A group's ratio holds at its middle; age 0 has its own."""
    tables = tomllib.loads(Path(__file__).with_name("model_life_tables.toml").read_text(encoding="utf-8"))
    starts = np.array(tables["ages"][1:])
    middles = (starts + np.append(starts[1:], starts[-1] + 5) - 1) / 2
    for name in ("F", "M", "T", "components"):
        tables[name] = np.array([[row[0], *np.interp(_AGES[1:], middles, row[1:])] for row in tables[name]])
    return tables


def _model_life_table(sex: str, level: float) -> ScheduleModel:
    """The model at a life expectancy. Its first departure is a change in that level."""
    tables = _model_life_tables()
    levels, rows = tables["levels"], tables[sex]
    below = int(np.clip(np.searchsorted(levels, level) - 1, 0, len(levels) - 2))
    slope = (rows[below + 1] - rows[below]) / (levels[below + 1] - levels[below])
    mean = np.log(STANDARD_DEATH_RATES) + rows[below] + slope * (level - levels[below])
    departures = np.vstack([_LEVEL_DEVIATION * slope, tables["components"], _INFANT_DEPARTURE, _departures("deaths")])
    return ScheduleModel(mean, departures, _VARIATIONS["deaths"].irregular)


def standard_model(kind: str, sex: str, counts: Floats, exposures: Floats) -> ScheduleModel:
    """The model schedule at the level of these counts, before they update it. Arguments as for `given`.

    For deaths it is the model life table of the life expectancy that fits best. For "population" the rates are
    multiples of a stationary population, which `exposures` then holds.
    """
    if kind == "deaths":
        level, levels = _FIRST_LEVEL, _model_life_tables()["levels"]
        for _ in range(2):
            z, _ = _model_life_table(sex, level)._most_likely(counts, exposures)
            level = float(np.clip(level + _LEVEL_DEVIATION * z[0], levels[0] - 5, levels[-1] + 3))
        return _model_life_table(sex, level)
    shape = STANDARD_SCHEDULES.get(kind, np.ones(LIFESPAN))
    scale = (counts.sum() + 0.5) / max((exposures @ shape).sum(), 1e-12)
    return ScheduleModel(np.log(shape * scale), _departures(kind), _VARIATIONS[kind].irregular)
