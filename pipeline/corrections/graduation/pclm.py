"""Graduation by the penalised composite link model."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import one_number, require, whole_number
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.groups import (
    checked_by_age,
    checked_groups,
    roughness_penalty,
    scale_to_groups,
)


def split_pclm(
    counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None, *, smoothing: float = 1.0, order: int = 2
) -> Floats:
    """Penalised composite link model (Eilers, 2007): the smoothest log rates that explain the groups' counts.

    `exposure` (age,) may have been multiplied by standard rates, of which the curve is then a smooth multiple.
    The penalty is `smoothing` times the squared differences of the given `order`.
    """
    sums, edges = checked_groups(counts, limits)
    at_risk = checked_by_age(exposure, edges, "exposure")
    smoothing, order = one_number("smoothing", smoothing), whole_number("order", order, 1, 3)
    require(smoothing > 0, "smoothing must be above 0")
    if not sums.sum() > 0 or not at_risk.sum() > 0:
        return scale_to_groups(at_risk, sums, edges)
    at_risk = np.maximum(at_risk / at_risk.sum(), 1e-12) * sums.sum()
    size, widths = len(at_risk), np.diff(edges)
    member = (np.repeat(np.arange(len(sums)), widths) == np.arange(len(sums))[:, None]).astype(float)
    # The trace of first differences settles what too few groups leave open.
    penalty = smoothing * (roughness_penalty(size, order) + 1e-6 * roughness_penalty(size, 1))
    middles = (edges[:-1] + edges[1:] - 1) / 2
    log_rate = np.interp(np.arange(size), middles, np.log((sums + 0.5) / (member @ at_risk + 0.5)))

    def misfit(candidate: Floats) -> float:
        fitted = member @ (at_risk * np.exp(candidate)) + 1e-300
        return float(fitted.sum() - sums @ np.log(fitted) + candidate @ penalty @ candidate / 2)

    least = misfit(log_rate)
    for _ in range(50):
        single = at_risk * np.exp(log_rate)
        fitted = member @ single + 1e-300
        slopes = member * single
        score = slopes.T @ (sums / fitted - 1) - penalty @ log_rate
        step = np.linalg.solve(slopes.T @ (slopes / fitted[:, None]) + penalty + 1e-9 * np.eye(size), score)
        step *= min(1.0, 3 / max(np.abs(step).max(), 1e-300))
        while (tried := misfit(log_rate + step)) > least and np.abs(step).max() > 1e-8:
            step /= 2
        log_rate, gain, least = log_rate + step, least - tried, tried
        if gain < 1e-4:
            break
    return scale_to_groups(at_risk * np.exp(log_rate), sums, edges)
