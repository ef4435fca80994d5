"""Kannisto's logistic model of old-age mortality, the default closing of a life table."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.mortality.old_age_curve import (
    DECADES_FROM_90,
    FIRST_FITTED_AGE,
    SLOPE_PENALTY,
    SLOPE_RANGE,
    OldAgeCurve,
)

# The HMD's rule: the curve is used from the first age with at most 100 deaths, and from 95 at the latest.
_FEW_DEATHS, _LATEST_START = 100, 95
# The rest are by judgement.
_MIN_DEATHS_TO_FIT = 10  # from age 80 on; with fewer, the fit starts at _YOUNGEST_FITTED_AGE
_YOUNGEST_FITTED_AGE = 30
_REQUIRED_AGES = slice(FIRST_FITTED_AGE, 85)  # a population that lacks one of these gets no curve
_PRIOR_SLOPE = 1.1  # the usual rise of the logit in ten years of age
_INITIAL_INVERSE_ODDS = 4  # (1 - hazard) / hazard at age 90, for the starting value
_ITERATIONS = 7  # fixed, so that no year's result depends on how fast another year converges
_MAX_INTERCEPT_STEP, _MAX_INTERCEPT = 2, 8  # logits; they keep the iteration finite where nearly everybody dies


def fit_kannisto(hazards: Hazards) -> OldAgeCurve:
    """Fit logit(hazard) = intercept + slope * age to ages 80-99, after Thatcher, Kannisto and Vaupel (1998).

    `hazards` is (year, age 0-99). A year with too few deaths from age 80 on is fitted to ages 30-99.
    """
    deaths = hazards.hazard * hazards.exposure
    deaths[np.isnan(deaths[:, _REQUIRED_AGES]).any(axis=1)] = np.nan
    too_few = np.nansum(deaths[:, FIRST_FITTED_AGE:], axis=1) < _MIN_DEATHS_TO_FIT
    curve = _fit_logistic(hazards, deaths, FIRST_FITTED_AGE)
    too_few &= np.nansum(deaths[:, _YOUNGEST_FITTED_AGE:], axis=1) > 0
    if not too_few.any():
        return curve
    wider = _fit_logistic(Hazards(*(values[too_few] for values in hazards)), deaths[too_few], _YOUNGEST_FITTED_AGE)
    added = ((0, 0), (curve.first - wider.first, 0))
    hazard, weight, gain = (np.pad(values, added) for values in (curve.hazard, curve.weight, curve.gain))
    hazard[too_few], curve.start[too_few], weight[too_few], gain[too_few] = wider[1:]
    return OldAgeCurve(wider.first, hazard, curve.start, weight, gain)


def _fit_logistic(hazards: Hazards, deaths: Floats, first: int) -> OldAgeCurve:
    """Maximise the Poisson likelihood of the deaths at ages `first` to 99, with a weak penalty on the slope."""
    exposure, observed = known_or(hazards.exposure[:, first:], 0), known_or(deaths[:, first:], 0)
    x = DECADES_FROM_90[first:OPEN_AGE]
    slope = np.full((len(observed), 1), _PRIOR_SLOPE)
    total = observed.sum(axis=1, keepdims=True)
    initial = (exposure / (1 + _INITIAL_INVERSE_ODDS * np.exp(-_PRIOR_SLOPE * x))).sum(axis=1, keepdims=True)
    intercept = np.log(np.where(total > 0, ratio(total, _INITIAL_INVERSE_ODDS * initial, np.nan), np.nan))
    for _ in range(_ITERATIONS):  # Fisher scoring
        hazard = 1 / (1 + np.exp(-intercept - slope * x))
        complement = 1 - hazard
        expected = exposure * hazard
        score, weight = (observed - expected) * complement, expected * complement * complement
        total_weight = weight.sum(axis=1, keepdims=True)
        centre = (weight * x).sum(axis=1, keepdims=True) / total_weight
        deviation = x - centre
        slope_step = (score * deviation).sum(axis=1, keepdims=True) + SLOPE_PENALTY * (_PRIOR_SLOPE - slope)
        slope_step /= (weight * deviation * deviation).sum(axis=1, keepdims=True) + SLOPE_PENALTY
        slope_step = np.clip(slope + slope_step, *SLOPE_RANGE) - slope
        step = np.clip(score.sum(axis=1, keepdims=True) / total_weight, -_MAX_INTERCEPT_STEP, _MAX_INTERCEPT_STEP)
        intercept = np.minimum(intercept + step - slope_step * centre, _MAX_INTERCEPT)
        slope = slope + slope_step
    hazard = 1 / (1 + np.exp(-intercept - slope * DECADES_FROM_90[first:]))

    few = ~(deaths[:, FIRST_FITTED_AGE : _LATEST_START + 1] > _FEW_DEATHS)
    few[:, -1] = True
    first_empty_age = OPEN_AGE - (exposure[:, ::-1] > 0).argmax(axis=1)
    start = np.minimum(FIRST_FITTED_AGE + few.argmax(axis=1), first_empty_age)
    return OldAgeCurve(first, hazard, start, weight, hazard * (1 - hazard))
