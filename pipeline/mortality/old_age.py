"""The fitted end of a life table. Arrays are (year, age); observed ones stop at 99."""

from typing import Literal, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, known_or, ratio
from lexisdb.pipeline.lexis.hazards import MAX_HAZARD, Hazards
from lexisdb.pipeline.model import OPEN_AGE

OldAge = Literal["kannisto", "log-linear"]

LAST_AGE = 130  # from here on the force is constant
FIRST_FITTED_AGE = 80
DECADES_FROM_90 = (np.arange(LAST_AGE + 1) + 0.5 - 90) / 10
ROUNDS = 7
_FEW_DEATHS = 100  # at an age: the fitted curve takes over
_DEATHS_TO_FIT = 10  # from 80 on; with fewer the fit starts at a younger age
_YOUNGEST_FITTED_AGE = 30
# A faint pull towards the usual rise of the logit in ten years. It decides only where there are a handful of deaths.
_USUAL_SLOPE, SLOPE_PULL = 1.1, 2.0
_SLOPES = (0.05, 3.0)


class OldAgeCurve(NamedTuple):
    """Covers the ages from `first` on. The fit is a weighted regression on age of some transform of the force."""

    first: int
    force: Floats  # to LAST_AGE; NaN for a year without enough deaths
    start: Ints  # (year,): the age from which it replaces the observed forces
    weight: Floats  # to 99: each age's weight in that regression
    gain: Floats  # to LAST_AGE: the change in the force for a unit change in the transform


def fit_old_age_curve(forces: Hazards, old_age: OldAge) -> OldAgeCurve:
    tail = _kannisto(forces)
    return tail if old_age == "kannisto" else _log_linear(forces, tail)


def _kannisto(forces: Hazards) -> OldAgeCurve:
    """A logistic curve fitted by Poisson likelihood to ages 80-99 (Thatcher, Kannisto and Vaupel, 1998)."""
    deaths = forces.force * forces.exposure
    deaths[np.isnan(deaths[:, FIRST_FITTED_AGE:85]).any(axis=1)] = np.nan  # a partial pyramid says nothing of the old
    scarce = np.nansum(deaths[:, FIRST_FITTED_AGE:], axis=1) < _DEATHS_TO_FIT
    tail = _logistic(forces, deaths, FIRST_FITTED_AGE)
    scarce &= np.nansum(deaths[:, _YOUNGEST_FITTED_AGE:], axis=1) > 0
    if not scarce.any():
        return tail
    wider = _logistic(Hazards(*(values[scarce] for values in forces)), deaths[scarce], _YOUNGEST_FITTED_AGE)
    added = ((0, 0), (tail.first - wider.first, 0))
    force, weight, gain = (np.pad(values, added) for values in (tail.force, tail.weight, tail.gain))
    force[scarce], tail.start[scarce], weight[scarce], gain[scarce] = wider[1:]
    return OldAgeCurve(wider.first, force, tail.start, weight, gain)


def _logistic(forces: Hazards, deaths: Floats, first: int) -> OldAgeCurve:
    exposure, died = known_or(forces.exposure[:, first:], 0), known_or(deaths[:, first:], 0)
    x = DECADES_FROM_90[first:OPEN_AGE]
    slope = np.full((len(died), 1), _USUAL_SLOPE)
    total = died.sum(axis=1, keepdims=True)
    usual = (exposure / (1 + 4 * np.exp(-_USUAL_SLOPE * x))).sum(axis=1, keepdims=True)
    level = np.log(np.where(total > 0, ratio(total, 4 * usual, np.nan), np.nan))
    for _ in range(ROUNDS):  # Fisher scoring
        force = 1 / (1 + np.exp(-level - slope * x))
        spared = 1 - force
        expected = exposure * force
        score, weight = (died - expected) * spared, expected * spared * spared
        mass = weight.sum(axis=1, keepdims=True)
        centre = (weight * x).sum(axis=1, keepdims=True) / mass
        gap = x - centre
        turn = (score * gap).sum(axis=1, keepdims=True) + SLOPE_PULL * (_USUAL_SLOPE - slope)
        turn /= (weight * gap * gap).sum(axis=1, keepdims=True) + SLOPE_PULL
        turn = np.clip(slope + turn, *_SLOPES) - slope
        level = np.minimum(level + np.clip(score.sum(axis=1, keepdims=True) / mass, -2, 2) - turn * centre, 8)
        slope = slope + turn
    force = 1 / (1 + np.exp(-level - slope * DECADES_FROM_90[first:]))

    few = ~(deaths[:, FIRST_FITTED_AGE:96] > _FEW_DEATHS)
    few[:, -1] = True
    after_the_oldest = OPEN_AGE - (exposure[:, ::-1] > 0).argmax(axis=1)
    start = np.minimum(FIRST_FITTED_AGE + few.argmax(axis=1), after_the_oldest)
    return OldAgeCurve(first, force, start, weight, force * (1 - force))


def _log_linear(forces: Hazards, logistic: OldAgeCurve) -> OldAgeCurve:
    """From 90, the line through the logarithms of the probabilities at 80-89 (Calot and Sardon).

    Where one of those is 0, the ten are read from the logistic curve, which then also serves below 90.
    """
    first = logistic.first
    ten = slice(FIRST_FITTED_AGE - first, 90 - first)
    observed = forces.force[:, FIRST_FITTED_AGE:90]
    usable = observed.min(axis=1, keepdims=True) > 0
    logs = np.log(-np.expm1(-np.where(usable, observed, logistic.force[:, ten])))
    gap = DECADES_FROM_90[first:] - DECADES_FROM_90[FIRST_FITTED_AGE:90].mean()
    slope = np.clip((logs * gap[ten]).sum(axis=1, keepdims=True) / (gap[ten] ** 2).sum(), *_SLOPES)
    probability = np.minimum(np.exp(logs.mean(axis=1, keepdims=True) + slope * gap), -np.expm1(-MAX_HAZARD))
    force = -np.log1p(-probability)
    force[:, : ten.stop] = logistic.force[:, : ten.stop]
    weight = np.zeros_like(logistic.weight)
    weight[:, ten] = 1e6  # equal, and beyond the reach of the pull on the slope
    gain = np.where(force < MAX_HAZARD - 1e-9, np.expm1(force), 0)
    start = np.where(usable[:, 0], 90, np.minimum(logistic.start, 90))
    return OldAgeCurve(
        first, force, start, np.where(usable, weight, logistic.weight), np.where(usable, gain, logistic.gain)
    )
