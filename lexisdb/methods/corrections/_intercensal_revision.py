"""The pyramids between two censuses, revised to agree with the later one."""

import datetime
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import calendar_year, not_negative, one_of, require
from lexisdb.methods.corrections._inputs import (
    ByYear,
    checked_pyramids,
    death_triangles,
    decimal_dates,
    extend_to_lifespan,
    vital_events_from,
)
from lexisdb.methods.corrections._totals import align_margin
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, interpolate_cohorts
from lexisdb.pipeline.corrections.population.intercensal_revision import close_on_census


def revise_intercensal(
    pyramids: ArrayLike,
    first_year: int,
    totals: ArrayLike | None = None,
    births: ByYear = None,
    deaths: ByYear = None,
    method: Literal["closure", "linear"] = "closure",
    *,
    dates: Sequence[datetime.date] | None = None,
) -> Floats:
    """Revise the population estimates between two censuses, along cohorts.

    revised(t) = old(t) + s(t) * (second census - old series continued to that census), for each cohort

    s(t) is the share of the cohort's time in the period that lies before t.

    Parameters
    ----------
    pyramids : array (year, age)
        People by single age from 0, with an open last age. The first and last rows are based on censuses.
    first_year : int
        The year of the first row.
    totals : array (year - 2,), optional
        The revised total population of each row between the censuses, to which the row is scaled.
    births : mapping from year to a total or an array (12,), optional
        Live births of the same sex, in the year or in each month.
    deaths : mapping from year to array (age,), optional
        Deaths by completed age, in the ages of the pyramids. Without them, a standard life table is used.
    method : {"closure", "linear"}
        "closure" is the equation above. "linear" ignores the old estimates, and interpolates between each cohort's
        two census counts. This is Calot and Sardon's method.
    dates : sequence (year,) of dates, optional
        The date of each row, for censuses or estimates within the year. The default is each 1 January.

    Returns
    -------
    array (year, age) of people. The first and last rows are unchanged. Cohorts that reach the open group may differ
    slightly from lexisdb's own, because the group is divided here as in `split_open_group`.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    The census of 2022 finds 20 more people than expected in the cohort aged 1 in 2020. Half are added in 2021:

    >>> pyramids = [[100] * 6 + [5000], [100] * 6 + [5050], [100, 100, 100, 120, 100, 100, 5100]]
    >>> revise_intercensal(pyramids, 2020)[1, :4].round().tolist()
    [100.0, 100.0, 110.0, 100.0]
    """
    one_of("method", method, "closure", "linear")
    counts = checked_pyramids("pyramids", pyramids, 2)
    require(len(counts) > 2, "give the two censuses and at least one year between them")
    first_year = calendar_year("first_year", first_year)
    times: Sequence[float] = range(first_year, first_year + len(counts))
    if dates is not None:
        complaint = "dates must have one date for each pyramid, in increasing order, starting in first_year"
        times = decimal_dates(dates if np.iterable(dates) else (), complaint)
        require(
            len(times) == len(counts) and (np.diff(times) > 0).all() and next(iter(dates)).year == first_year, complaint
        )
    vital_events = vital_events_from(births, death_triangles(deaths, counts.shape[1]))
    *old, census = (DatedPyramid(extend_to_lifespan(one), time) for one, time in zip(counts, times, strict=True))
    if method == "closure":
        revised = close_on_census(old, times[0], census, vital_events)[1:]
    else:
        revised = [interpolate_cohorts(old[0], census, pyramid.time, vital_events, "linear") for pyramid in old[1:]]
    counts[1:-1] = group_oldest_ages(np.array(revised), counts.shape[1] - 1)
    if totals is not None:
        targets = not_negative("totals", totals)
        require(targets.shape == (len(revised),), f"give {len(revised)} totals, one for each year between the censuses")
        counts[1:-1] = [align_margin(pyramid, total) for pyramid, total in zip(counts[1:-1], targets, strict=True)]
    return counts
