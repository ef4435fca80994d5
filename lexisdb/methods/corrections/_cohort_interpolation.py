"""A pyramid at another date: conversion to 1 January, missing years, and changes of territory."""

import datetime
from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_year, calendar_year, one_number, one_of, positive, require
from lexisdb.methods.corrections._inputs import (
    ByYear,
    checked_pyramids,
    death_triangles,
    decimal_dates,
    extend_to_lifespan,
    vital_events_from,
)
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, interpolate_cohorts, survive
from lexisdb.pipeline.corrections.population.recurring_migration import recurring_migration_factors
from lexisdb.pipeline.corrections.population.territory_changes import (
    TerritoryChange,
    cohort_factors,
    convert_vital_events,
    estimate_change,
)
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents


def interpolate_pyramid(
    pyramids: Mapping[datetime.date, ArrayLike],
    on: datetime.date,
    births: ByYear = None,
    deaths: ByYear = None,
    method: Literal["closure", "linear"] = "closure",
    *,
    extrapolate: bool = False,
    territorial_factors: Mapping[int, ArrayLike | None] | None = None,
    birth_factors: Mapping[int, float] | None = None,
) -> Floats:
    """The pyramid on another date, interpolated along cohorts.

    This converts mid-year pyramids to 1 January, and builds the years between any two pyramids, censuses or not.
    Give all the pyramids of the series, as lexisdb itself does: with "closure", those around a gap of whole years
    show at which ages migration recurs, and that pattern is applied within the gap.

    P = (1 - w) * F + w * B for each cohort, where F comes from the nearest earlier pyramid and B from the next one

    Parameters
    ----------
    pyramids : mapping from date to array (age,)
        People by single age from 0, with an open last age. Two or more, with the same ages.
    on : date
        The date of the result.
    births : mapping from year to a total or an array (12,), optional
        Live births of the same sex, in the year or in each month.
    deaths : mapping from year to array (age,), optional
        Deaths by completed age, in the ages of the pyramids. In years without them, a standard life table is used.
    method : {"closure", "linear"}
        "closure": F and B are survived to the date by their deaths, and w is the share of the cohort's person-years
        lived before it. "linear": F and B are the cohort's two counts, and w is the share of the time.
    extrapolate : bool
        Allow a date less than a year before the first pyramid or after the last. The two nearest pyramids give the
        migration. One pyramid is then enough, and is survived without migration; lexisdb does that if the two are
        more than about two years apart, or if the later one is a census.
    territorial_factors : mapping from year to a number, an array (age,) or None, optional
        For each change of borders on 1 January of a year: the new territory's population over the old one's on that
        day. None estimates it from the ratio of the totals. All counts, and the result, are within the borders of
        their own year.
    birth_factors : mapping from year to a number, optional
        For such a change, the same ratio for the births of the year before. By default it is the factor at age 0.

    Returns
    -------
    array (age,) of people. Use `align_margin` if the total is known. Cohorts that reach the open group may differ
    slightly from lexisdb's own, because the group is divided here as in `split_open_group`.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Wilmoth et al. (2021), Methods Protocol for the Human Mortality Database, version 6, section 5.2 and appendix D.

    Examples
    --------
    The small cohort is aged 1 in 2020 and 3 in 2022:

    >>> from datetime import date
    >>> pyramids = {date(2020, 1, 1): [100, 60, 100, 100, 5000], date(2022, 1, 1): [100, 100, 100, 70, 5100]}
    >>> interpolate_pyramid(pyramids, date(2021, 1, 1), method="linear")[:3].round().tolist()
    [100.0, 100.0, 65.0]

    If the territory grew by a quarter on 1 January 2022, that cohort had 56 members within the old borders:

    >>> interpolate_pyramid(pyramids, date(2021, 1, 1), method="linear", territorial_factors={2022: 1.25})[2:3].round()
    array([58.])
    """
    one_of("method", method, "closure", "linear")
    complaint = "pyramids must map two or more dates to their counts, and `on` must be a date"
    require(isinstance(pyramids, Mapping) and len(pyramids) >= (1 if extrapolate else 2), complaint)
    time, *times = decimal_dates((on, *pyramids), complaint)
    require(len(set(times)) == len(times), "pyramids of 31 December and of the next 1 January have one date: give one")
    dates, times = sorted(pyramids), sorted(times)
    if extrapolate:
        require(times[0] - 1 < time < times[-1] + 1, "`on` must be less than a year outside the dates of the pyramids")
    else:
        require(
            times[0] <= time <= times[-1], "`on` must lie between the dates of the pyramids, unless you extrapolate"
        )
    counts = [checked_pyramids(f"the pyramid of {date}", pyramids[date], 1) for date in dates]
    ages = len(counts[0])
    require(all(len(one) == ages for one in counts), "the pyramids must have the same ages")
    series = [DatedPyramid(extend_to_lifespan(one), when) for one, when in zip(counts, times, strict=True)]
    vital_events = vital_events_from(births, death_triangles(deaths, ages))
    changes = _checked_changes(
        territorial_factors, birth_factors, dict(zip(dates, series, strict=True)), ages, vital_events
    )
    vital_events = convert_vital_events(vital_events, changes, on.year)
    factors = [cohort_factors(changes, when, date.year, on.year) for date, when in zip(dates, times, strict=True)]
    if time in times and (factors[times.index(time)] == 1).all():
        return counts[times.index(time)]
    series = [DatedPyramid(one.values * own, one.time) for one, own in zip(series, factors, strict=True)]
    later = min(int(np.searchsorted(times, time)), len(series) - 1)
    if time in times:
        values = series[later].values
    elif len(series) == 1:
        values = np.maximum(survive(series[0], time, vital_events), 0)
    else:
        first = max(later - 1, 0)
        values = interpolate_cohorts(series[first], series[first + 1], time, vital_events, method)
        if method == "closure":
            values = values * recurring_migration_factors(series, time, vital_events)
    # A cohort that is in no pyramid, as the newborn are without births, is given the count at its age.
    return group_oldest_ages(np.where(np.isnan(values), series[later].values, values), ages - 1)


def _checked_changes(
    factors: Mapping[int, ArrayLike | None] | None,
    birth_factors: Mapping[int, float] | None,
    series: dict[datetime.date, DatedPyramid],
    ages: int,
    vital_events: VitalEvents,
) -> list[TerritoryChange]:
    require(factors is None or hasattr(factors, "items"), "territorial_factors must map years to factors")
    given = {calendar_year("each year of territorial_factors", year): own for year, own in (factors or {}).items()}
    of_births, changes = by_year("birth_factors", birth_factors), []
    require(of_births.keys() <= given.keys(), "each year of birth_factors must be in territorial_factors too")
    for year, own in given.items():
        if own is None:
            old = [pyramid for date, pyramid in series.items() if date.year < year]
            new = [pyramid for date, pyramid in series.items() if date.year >= year]
            change = estimate_change(year, old[-1], new[0], vital_events) if old and new else None
            if change is None:
                raise ValueError(f"the factor of {year} can be estimated only from a pyramid with people on each side")
        else:
            by_age = positive(f"the territorial factor of {year}", own)
            require(by_age.shape in ((), (ages,)), f"the territorial factor of {year} must be one number or {ages}")
            by_age = np.pad(np.broadcast_to(by_age, ages), (0, LIFESPAN - ages), "edge")
            change = TerritoryChange(year, by_age, float(by_age[0]))
        name = f"the birth factor of {year}"
        birth_factor = one_number(name, positive(name, of_births.get(year, change.birth_factor)))
        changes.append(change._replace(birth_factor=birth_factor))
    return changes
