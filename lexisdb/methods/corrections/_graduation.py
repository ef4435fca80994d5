"""Closed age groups split by Sprague's multipliers, a spline, the Gompertz transformation or a reference."""

from numpy.typing import ArrayLike

from lexisdb.methods._arguments import whole_number
from lexisdb.methods.corrections._inputs import checked_by_age, checked_exposure, checked_groups
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.graduation.gompertz import graduate_gompertz
from lexisdb.pipeline.corrections.graduation.reference_distribution import graduate_by_reference
from lexisdb.pipeline.corrections.graduation.spline import graduate_spline
from lexisdb.pipeline.corrections.graduation.sprague import SPRAGUE_MIN_GROUPS, graduate_sprague, sprague_matrix
from lexisdb.pipeline.corrections.lifespan import LIFESPAN


def sprague_multipliers(groups: int, width: int = 5) -> Floats:
    """Sprague's multipliers M for groups of equal width.

    single ages = M @ counts of the groups

    The cumulated counts are interpolated by Sprague's osculatory polynomial of degree five. The two groups at each
    end use the quartic through the five outermost limits.

    Parameters
    ----------
    groups : int
        The number of groups, at least 5.
    width : int
        The width of each group, in years.

    Returns
    -------
    array (groups * width, groups), without unit.

    References
    ----------
    Sprague (1880), Journal of the Institute of Actuaries 22(4), 270-285.

    Examples
    --------
    >>> sprague_multipliers(5)[12].round(4).tolist()  # the middle age of the middle group
    [0.0064, -0.0336, 0.2544, -0.0336, 0.0064]
    """
    groups = whole_number("groups", groups, SPRAGUE_MIN_GROUPS, LIFESPAN)
    return sprague_matrix(groups, whole_number("width", width, 1, LIFESPAN)).copy()


def split_sprague(counts: ArrayLike, limits: ArrayLike) -> Floats:
    """Split closed age groups by Sprague's multipliers.

    single ages = sprague_multipliers(groups, width) @ counts, on each run of five or more groups of equal width

    `split_monotone` is used for other groups, and for a group where the multipliers give a negative count. If you
    have births or another pyramid, `split_pyramids` is more accurate.

    Parameters
    ----------
    counts : array (group,)
        People or events.
    limits : array (group + 1,)
        Whole years: group k holds limits[k] <= age < limits[k + 1]. Leave out an open group.

    Returns
    -------
    array (age,) of people or events, from limits[0] to limits[-1] - 1. Each group keeps its sum.

    References
    ----------
    Sprague (1880), Journal of the Institute of Actuaries 22(4), 270-285.

    Examples
    --------
    >>> split_sprague([500, 520, 480, 450, 470], range(0, 30, 5))[:5].round(1).tolist()
    [93.2, 97.7, 101.0, 103.4, 104.8]
    """
    return graduate_sprague(*checked_groups(counts, limits))


def split_monotone(counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
    """Split closed age groups by a monotone cubic spline.

    n(x) = (F(x + 1) - F(x)) * exposure(x), scaled to each group's count

    F is the spline through the cumulated rates of the groups; without `exposure`, through their cumulated counts.

    Parameters
    ----------
    counts : array (group,)
        People or events.
    limits : array (group + 1,)
        Whole years: group k holds limits[k] <= age < limits[k + 1]. Leave out an open group.
    exposure : array (age,), optional
        Person-years at each age of the result.

    Returns
    -------
    array (age,) of people or events, from limits[0] to limits[-1] - 1. Each group keeps its sum.

    References
    ----------
    Fritsch and Carlson (1980), Monotone piecewise cubic interpolation, SIAM Journal on Numerical Analysis.

    Examples
    --------
    >>> split_monotone([90, 40, 10], [80, 82, 84, 86]).round(1).tolist()
    [52.5, 37.5, 24.9, 15.1, 7.0, 3.0]
    """
    sums, edges = checked_groups(counts, limits)
    return graduate_spline(sums, edges, checked_exposure(exposure, edges))


def split_gompertz(counts: ArrayLike, limits: ArrayLike, exposure: ArrayLike | None = None) -> Floats:
    """Split births or first marriages in closed age groups by the Gompertz transformation.

    n(x) = (F(x + 1) - F(x)) * exposure(x), scaled to each group's count, where log(-log F) is a polynomial in age

    At the limits, F is the cumulated rates of the groups divided by their sum. Of more than seven inner limits, those
    where F is nearest to 1, 11, 30, 50, 70, 89 and 99% are used. If the polynomial is not monotone, a monotone spline
    through all the points replaces it.

    Parameters
    ----------
    counts : array (group,)
        People or events.
    limits : array (group + 1,)
        Whole years: group k holds limits[k] <= age < limits[k + 1]. Leave out an open group.
    exposure : array (age,), optional
        Person-years at each age of the result. The default is the same at all ages.

    Returns
    -------
    array (age,) of people or events, from limits[0] to limits[-1] - 1. Each group keeps its sum.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> births = split_gompertz([820, 6400, 15900, 18100, 9300, 2100, 120], range(15, 55, 5))
    >>> births[:5].round().tolist()  # ages 15 to 19
    [3.0, 26.0, 103.0, 246.0, 442.0]
    """
    sums, edges = checked_groups(counts, limits)
    return graduate_gompertz(sums, edges, checked_exposure(exposure, edges))


def split_like(counts: ArrayLike, limits: ArrayLike, base: ArrayLike) -> Floats:
    """Split closed age groups like a known age distribution of the same cohorts.

    n(x) = base(x) * r(x), where r minimises |D2 r|^2 + 0.02 |D1 r|^2 and reproduces each group's count

    D1 and D2 take first and second differences. `split_pyramids` builds the base from other pyramids or from births.

    Parameters
    ----------
    counts : array (group,)
        People or events.
    limits : array (group + 1,)
        Whole years: group k holds limits[k] <= age < limits[k + 1]. Leave out an open group.
    base : array (age,)
        At each age of the result, the cohort's births or its size at another date. Where it is NaN, it is continued
        from the nearest known ages by Sprague's multipliers.

    Returns
    -------
    array (age,) of people or events, from limits[0] to limits[-1] - 1. Each group keeps its sum.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.
    They scale the cohorts within each group; the smooth ratio is an addition.

    Examples
    --------
    >>> split_like([270, 360], [0, 3, 6], base=[100, 80, 120, 150, 130, 120]).round(1).tolist()
    [90.0, 72.0, 108.0, 135.0, 117.0, 108.0]
    """
    sums, edges = checked_groups(counts, limits)
    return graduate_by_reference(sums, edges, checked_by_age("base", base, int(edges[-1]), allow_nan=True))
