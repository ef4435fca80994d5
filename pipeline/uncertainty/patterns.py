"""Patterns of error: arrays (pattern, AGES + 1) of people or events, by age and then in the total."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, ratio
from lexisdb.pipeline.corrections.graduation.model_schedules import (
    STANDARD_DEATH_RATES,
    STANDARD_SCHEDULES,
    STATIONARY,
)
from lexisdb.pipeline.corrections.graduation.schedule_model import smooth_departures
from lexisdb.pipeline.model import AGES

PATTERNS: Final = 6  # kept for each year of a series
NO_ERROR: Final = np.zeros((0, AGES + 1))
_AGE: Final = np.arange(AGES)
# The years of life that a unit more of the death rate costs at each age, in the standard life table.
_YEARS_LOST: Final = np.cumsum(STATIONARY[::-1])[::-1][:AGES]
_FERTILITY: Final = STANDARD_SCHEDULES["births"][:AGES]


def with_totals(by_age: Floats) -> Floats:
    """Patterns from (pattern, AGES): each changes the total by its sum."""
    return np.column_stack([by_age, by_age.sum(axis=1)])


def at_fixed_total(by_age: Floats) -> Floats:
    """Patterns from (pattern, AGES) that leave the total as it is."""
    return np.column_stack([by_age, np.zeros(len(by_age))])


def independent(deviations: Floats) -> Floats:
    """(pattern, AGES): an error of its own at each age."""
    return np.diag(deviations)[deviations > 0]


def smooth(deviations: Floats, length: float) -> Floats:
    """(pattern, AGES): errors that are correlated over `length` years of age."""
    return np.asarray(smooth_departures(length, AGES) * deviations)


def within_groups(by_age: Floats, counts: Floats, group: Ints) -> Floats:
    """What is left of the errors `by_age` once each `group` of ages (AGES,) is scaled back to its count."""
    member = group == np.unique(group)[:, None]
    shares = ratio(member * (counts + 1e-9), (member * (counts + 1e-9)).sum(axis=1, keepdims=True))
    return np.asarray(by_age - by_age @ member.T @ shares)


def summarise(patterns: Floats, kind: str, people: Floats) -> Floats:
    """PATTERNS patterns that give the same variance as all of them to the main figures, and so nearly to any other.

    `kind` is a measure, or "population". `people` (AGES,) are those at risk; NaN where not known.
    """
    known = np.isfinite(people)
    scale = np.nansum(people) / STATIONARY[:AGES][known].sum() if np.nansum(people) > 0 else 1.0
    people = np.where(known, people, 0) + np.where(known, 0.01, 1) * scale * STATIONARY[:AGES]
    effects = np.column_stack([patterns[:, :AGES] @ (_sensitivities(kind) / people).T, patterns[:, AGES]])
    effects = ratio(effects, np.sqrt((effects**2).sum(axis=0)))
    # A figure that no pattern moves, or that others determine, gets no pattern. The signs make all results rise.
    gram = effects.T @ effects + 1e-9 * np.eye(PATTERNS)
    return np.asarray(np.linalg.solve(np.linalg.cholesky(gram), effects.T @ patterns))


def _sensitivities(kind: str) -> Floats:
    """(PATTERNS - 1, AGES): roughly how each main figure depends on the rate, or the relative size, at each age."""
    if kind == "deaths":
        return np.array([_AGE == 0, *(_YEARS_LOST * (first <= _AGE) for first in (1, 60, 80, 90))])
    if kind == "population":
        deaths = _YEARS_LOST * STANDARD_DEATH_RATES[:AGES]
        return np.array([_FERTILITY, _FERTILITY * _AGE, *(deaths * (first <= _AGE) for first in (0, 60, 80))])
    published = np.clip(_AGE, 15, 49) if kind == "births" else _AGE
    counted = (50 if kind == "first_marriages" else AGES) > _AGE
    return np.array([*(counted * (published / 30) ** power for power in range(4)), ~counted])
