"""Events in age groups, split by the penalised composite link model."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import floats, one_number, one_of, require, whole_number
from lexisdb.methods.corrections._inputs import by_completed_age, checked_by_age, checked_exposure, checked_groups
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.events.lexis_cells import (
    EVENT_KINDS,
    locate_cells,
    spread_over_triangles,
    weights_from_exposure,
    weights_from_reference,
)
from lexisdb.pipeline.corrections.graduation.pclm import graduate_pclm
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages, spread_oldest_ages
from lexisdb.pipeline.model import AGES, OPEN_AGE


def split_pclm(
    counts: ArrayLike,
    limits: ArrayLike,
    exposure: ArrayLike | None = None,
    *,
    smoothing: float = 1.0,
    order: int = 2,
    measure: Literal["deaths", "births", "first_marriages", "divorces", "marital_births"] | None = None,
    reference: ArrayLike | None = None,
    sex: Literal["F", "M", "T"] = "T",
) -> Floats:
    """Split events in age groups by the penalised composite link model.

    Give `measure`, as in ``split_pclm(counts, limits, exposure, measure="deaths")``, to get the method that lexisdb
    itself uses, whose accuracy docs/corrections.md reports. Without `measure` there is no standard schedule, and the
    curve is too smooth for childhood deaths: it puts far too many of the deaths of ages 1-4 at age 1.

    n(x) = exposure(x) * standard(x) * exp(b(x)), scaled to each group's count

    b maximises the Poisson log-likelihood of the groups' counts, less smoothing * |D b|^2 / 2, where D takes
    differences of the given order.

    Parameters
    ----------
    counts : array (group,)
        Events, by completed age or duration of marriage.
    limits : array (group + 1,)
        Whole years: group k holds limits[k] <= age < limits[k + 1]. With `measure`, the last limit may be infinite,
        for an open group that starts at 100 or below.
    exposure : array (age,), optional
        Person-years at each age of the result; by duration, the initial sizes of the marriage cohorts. The default is
        a standard stationary population with `measure`, and the same at all ages without it.
    smoothing : float
        The weight of the penalty. Not with `measure`, which sets its own.
    order : {1, 2, 3}
        The order of the differences. Not with `measure`, which uses 2.
    measure : {"deaths", "births", "first_marriages", "divorces", "marital_births"}, optional
        Selects the standard schedule and the smoothing. The last two are by duration of marriage.
    reference : array (age,), optional
        Events of a nearby year at each age of the result, multiplied by the ratio of this year's exposure to that
        year's. With `measure`, they replace `exposure` and the standard schedule. lexisdb does this for durations.
    sex : {"F", "M", "T"}
        For deaths with an `exposure`: the standard schedule is then the model life table of this sex that fits the
        counts, because the share of infants in ages 0-4 depends on the level of mortality.

    Returns
    -------
    array (age,) of events, from limits[0] to limits[-1] - 1; with an open group, from limits[0] to 100 and over.
    Each group keeps its sum.

    References
    ----------
    Eilers (2007), Statistical Modelling 7(3), 239-254.
    Rizzi, Gampe and Eilers (2015), American Journal of Epidemiology 182(2), 138-147.

    Examples
    --------
    Deaths at ages 0, 1-4, 5-14, 15-44, 45-64, 65-84 and 85+:

    >>> counts, limits = [1000, 170, 220, 6000, 20000, 53000, 52000], [0, 1, 5, 15, 45, 65, 85, float("inf")]
    >>> deaths = split_pclm(counts, limits, measure="deaths")
    >>> len(deaths), deaths[1:5].round().tolist()
    (101, [82.0, 41.0, 27.0, 21.0])

    Births at ages 15-19 to 45-49:

    >>> births = split_pclm([820, 6400, 15900, 18100, 9300, 2100, 120], range(15, 55, 5), measure="births")
    >>> births[:5].round().tolist()
    [11.0, 43.0, 115.0, 237.0, 414.0]
    """
    smoothing, order = one_number("smoothing", smoothing), whole_number("order", order, 1, 3)
    if measure is not None:
        one_of("measure", measure, *EVENT_KINDS)
        require((smoothing, order) == (1.0, 2), "measure sets the smoothing and the order: leave them out")
        require(exposure is None or reference is None, "give either exposure or reference, not both")
        one_of("sex", sex, "F", "M", "T")
        return _split_measure(counts, floats("limits", limits), exposure, reference, measure, sex)
    require(reference is None, "reference needs measure")
    require(smoothing > 0, "smoothing must be above 0")
    require(not np.isposinf(floats("limits", limits)).any(), "an open group needs measure, as in measure='deaths'")
    sums, edges = checked_groups(counts, limits)
    return graduate_pclm(sums, edges, checked_exposure(exposure, edges), smoothing, order)


def _split_measure(
    counts: ArrayLike, limits: Floats, exposure: ArrayLike | None, reference: ArrayLike | None, measure: str, sex: str
) -> Floats:
    is_open = limits.ndim == 1 and len(limits) > 1 and bool(np.isposinf(limits[-1]))
    if is_open:
        require(not limits[-2] > OPEN_AGE, f"the open group must start at {OPEN_AGE} or below")
        limits[-1] = LIFESPAN
    sums, edges = checked_groups(counts, limits)
    first, stop = int(limits[0]), AGES if is_open else int(limits[-1])

    def over_lifespan(name: str, values: ArrayLike, elsewhere: float) -> Floats:
        by_age = np.full(LIFESPAN, elsewhere)
        by_age[first:stop] = checked_by_age(name, values, stop - first)
        require(by_age[first:stop].any(), f"{name} is zero at all ages: leave it out")
        return spread_oldest_ages(by_age[:AGES]) if is_open else by_age

    layout, weights = locate_cells(by_completed_age(sums, edges + first), measure), None
    if exposure is not None:
        by_triangle = np.repeat(over_lifespan("exposure", exposure, np.nan) / 2, 2)
        weights = weights_from_exposure(measure, by_triangle, layout, sums, sex)
    elif reference is not None:
        weights = weights_from_reference(measure, over_lifespan("reference", reference, 0.0))
    single = spread_over_triangles(layout, sums, measure, "pclm", weights).reshape(LIFESPAN, 2).sum(axis=1)
    return (group_oldest_ages(single) if is_open else single)[first:stop]
