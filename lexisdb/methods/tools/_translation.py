"""Demographic translation between period and cohort intensities."""

from numpy.typing import ArrayLike

from lexisdb.methods._arguments import matching, numbers, require
from lexisdb.pipeline.arrays import Floats


def period_intensity(intensity: ArrayLike, mean_age_change: ArrayLike) -> Floats:
    """Period intensity that results from cohorts with a constant intensity and a changing mean age.

        period intensity = cohort intensity * (1 - mean_age_change)

    Parameters
    ----------
    intensity : number or array
        The cohort intensity, in events per person.
    mean_age_change : number or array
        The change of the mean age at the event from one cohort to the next, in years. It is negative when events come
        earlier, and must be below 1.

    Returns
    -------
    number or array
        Events per person, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    When marriages come earlier, a period can show more than one first marriage per person.

    >>> print(period_intensity(0.92, mean_age_change=-0.1).round(3))
    1.012
    """
    level, factor = _translation(intensity, mean_age_change)
    return level * factor


def cohort_intensity(intensity: ArrayLike, mean_age_change: ArrayLike) -> Floats:
    """Cohort intensity that corresponds to a period intensity: the inverse of `period_intensity`.

        cohort intensity = period intensity / (1 - mean_age_change)

    Parameters
    ----------
    intensity : number or array
        The period intensity, in events per person.
    mean_age_change : number or array
        The change of the mean age at the event from one cohort to the next, in years. It is negative when events come
        earlier, and must be below 1.

    Returns
    -------
    number or array
        Events per person, in the shape of the arguments.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    >>> print(cohort_intensity(1.53, mean_age_change=0.15).round(2))
    1.8
    """
    level, factor = _translation(intensity, mean_age_change)
    return level / factor


def _translation(intensity: ArrayLike, mean_age_change: ArrayLike) -> tuple[Floats, ...]:
    change = numbers("mean_age_change", mean_age_change)
    require(change < 1, "mean_age_change must be below 1: give the change from one cohort to the next, in years")
    return matching(intensity=intensity, mean_age_change=1 - change)
