"""Demographic translation between period and cohort intensities."""

from numpy.typing import ArrayLike

from lexisdb.methods._arguments import matching, numbers, require
from lexisdb.pipeline.arrays import Floats


def period_intensity(intensity: ArrayLike, mean_age_change: ArrayLike) -> Floats:
    """The period intensity that cohorts of constant `intensity` give: intensity * (1 - mean_age_change).

    `mean_age_change` is in years from one cohort to the next, and negative when events come earlier.
    """
    level, factor = _translation(intensity, mean_age_change)
    return level * factor


def cohort_intensity(intensity: ArrayLike, mean_age_change: ArrayLike) -> Floats:
    """The cohorts' intensity behind a period `intensity`: the inverse of `period_intensity`."""
    level, factor = _translation(intensity, mean_age_change)
    return level / factor


def _translation(intensity: ArrayLike, mean_age_change: ArrayLike) -> tuple[Floats, ...]:
    change = numbers("mean_age_change", mean_age_change)
    require(change < 1, "mean_age_change must be below 1: give the change from one cohort to the next, in years")
    return matching(intensity=intensity, mean_age_change=1 - change)
