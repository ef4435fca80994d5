"""The log-linear closing of a life table."""

import numpy as np

from lexisdb.pipeline.lexis.hazards import MAX_HAZARD, Hazards
from lexisdb.pipeline.mortality.old_age_curve import DECADES_FROM_90, FIRST_FITTED_AGE, SLOPE_RANGE, OldAgeCurve

_FIRST_EXTRAPOLATED_AGE = 90  # Calot and Sardon (2004)
_EQUAL_WEIGHT = 1e6  # so large that SLOPE_PENALTY has no effect on the standard error
_ROUNDING_ERROR = 1e-9


def fit_log_linear(hazards: Hazards, kannisto: OldAgeCurve) -> OldAgeCurve:
    """From age 90, the least-squares line through log qx at ages 80-89, after Calot and Sardon (2004).

    In a year where one of those qx is 0, all ten come from the `kannisto` curve, which is then used below 90 too.
    """
    first = kannisto.first
    fitted_ages = slice(FIRST_FITTED_AGE - first, _FIRST_EXTRAPOLATED_AGE - first)
    observed = hazards.hazard[:, FIRST_FITTED_AGE:_FIRST_EXTRAPOLATED_AGE]
    usable = observed.min(axis=1, keepdims=True) > 0
    logs = np.log(-np.expm1(-np.where(usable, observed, kannisto.hazard[:, fitted_ages])))
    deviation = DECADES_FROM_90[first:] - DECADES_FROM_90[FIRST_FITTED_AGE:_FIRST_EXTRAPOLATED_AGE].mean()
    slope = np.clip(
        (logs * deviation[fitted_ages]).sum(axis=1, keepdims=True) / (deviation[fitted_ages] ** 2).sum(), *SLOPE_RANGE
    )
    probability = np.minimum(np.exp(logs.mean(axis=1, keepdims=True) + slope * deviation), -np.expm1(-MAX_HAZARD))
    hazard = -np.log1p(-probability)
    hazard[:, : fitted_ages.stop] = kannisto.hazard[:, : fitted_ages.stop]
    weight = np.zeros_like(kannisto.weight)
    weight[:, fitted_ages] = _EQUAL_WEIGHT
    gain = np.where(hazard < MAX_HAZARD - _ROUNDING_ERROR, np.expm1(hazard), 0)
    start = np.where(usable[:, 0], _FIRST_EXTRAPOLATED_AGE, np.minimum(kannisto.start, _FIRST_EXTRAPOLATED_AGE))
    return OldAgeCurve(
        first, hazard, start, np.where(usable, weight, kannisto.weight), np.where(usable, gain, kannisto.gain)
    )
