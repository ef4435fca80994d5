"""Graduation by the penalised composite link model (Eilers, 2007; Rizzi, Gampe and Eilers, 2015)."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.graduation.groups import group_membership, roughness_penalty, scale_to_groups

# Numerical settings, all by judgement.
_FIRST_DIFFERENCE_WEIGHT: Final = 1e-6  # makes the solution unique when there are very few groups
_MIN_EXPOSURE_SHARE: Final = 1e-12  # so that a group with events and no exposure can be fitted
_CONTINUITY_CORRECTION: Final = 0.5  # events; gives an empty group a finite starting value
_TINY: Final = 1e-300  # avoids log(0) and division by zero
_RIDGE: Final = 1e-9  # keeps the information matrix invertible
_MAX_ITERATIONS: Final = 50
_MAX_STEP, _MIN_STEP = 3, 1e-8  # of a log rate in one iteration
_TOLERANCE: Final = 1e-4  # the gain in log-likelihood at which the iterations stop


def graduate_pclm(counts: Floats, limits: Ints, exposure: Floats, smoothing: float, order: int = 2) -> Floats:
    """(age,): exposure * exp(b), scaled to each group, where the log rates b (age,) minimise

        sum(mu - counts * log(mu)) + smoothing * |D b|^2 / 2,   mu = C (exposure * exp(b)).

    C sums ages into groups, and D takes differences of the given `order`. The minimum is found by Fisher scoring
    with step halving. If `exposure` holds the events expected at standard rates, exp(b) multiplies those rates.
    """
    if not counts.sum() > 0 or not exposure.sum() > 0:
        return scale_to_groups(exposure, counts, limits)
    exposure = np.maximum(exposure / exposure.sum(), _MIN_EXPOSURE_SHARE) * counts.sum()
    size, composition = len(exposure), group_membership(limits).astype(float)
    penalty = smoothing * (roughness_penalty(size, order) + _FIRST_DIFFERENCE_WEIGHT * roughness_penalty(size, 1))
    midpoints = (limits[:-1] + limits[1:] - 1) / 2
    group_rates = (counts + _CONTINUITY_CORRECTION) / (composition @ exposure + _CONTINUITY_CORRECTION)
    log_rates = np.interp(np.arange(size), midpoints, np.log(group_rates))

    def objective(candidate: Floats) -> float:
        fitted = composition @ (exposure * np.exp(candidate)) + _TINY
        return float(fitted.sum() - counts @ np.log(fitted) + candidate @ penalty @ candidate / 2)

    current = objective(log_rates)
    for _ in range(_MAX_ITERATIONS):
        single = exposure * np.exp(log_rates)
        fitted = composition @ single + _TINY
        jacobian = composition * single
        score = jacobian.T @ (counts / fitted - 1) - penalty @ log_rates
        information = jacobian.T @ (jacobian / fitted[:, None]) + penalty + _RIDGE * np.eye(size)
        step = np.linalg.solve(information, score)
        step *= min(1.0, _MAX_STEP / max(np.abs(step).max(), _TINY))
        while (tried := objective(log_rates + step)) > current and np.abs(step).max() > _MIN_STEP:
            step /= 2
        log_rates, gain, current = log_rates + step, current - tried, tried
        if gain < _TOLERANCE:
            break
    return scale_to_groups(exposure * np.exp(log_rates), counts, limits)
