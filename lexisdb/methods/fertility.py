"""Rates of births, first marriages and divorces from arrays of counts."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods import _lexis_arguments
from lexisdb.methods._arguments import not_negative, one_of, require
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape, single_ages
from lexisdb.pipeline.arrays import Floats, Ints, ratio
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.exposure import crude_exposures, mean_sizes_in_triangles
from lexisdb.pipeline.lexis.hazards import refined_hazards
from lexisdb.pipeline.lexis.triangle_split import split_into_triangles
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.smoothing import smoothed

__all__ = [
    "EventRates",
    "age_specific_rates",
    "duration_specific_rates",
    "first_event_probabilities",
    "smoothed_rates",
    "triangle_rates",
]

Method = Literal["refined", "crude"]


class EventRates(NamedTuple):
    """Rates of an event under both definitions of age. Ages or durations run along the last axis.

    Attributes
    ----------
    ages : array (age,)
        Completed ages or durations, in years.
    completed : array (age,) or (year, age)
        Events per person-year, by completed age.
    reached : array (age + 1,) or (year, age + 1)
        Events per person-year, by age reached in the year.
    lower, upper : array shaped like `completed`
        Numbers of events in the lower and upper Lexis triangles.
    intensity : number or array (year,)
        The sum of `completed`. For births it is the total fertility rate.
    intensity_error : number or array (year,)
        Its standard error, with events as Poisson counts: sqrt(sum(rate² / events)).
    mean_age : number or array (year,)
        The mean of `ages + 0.5`, weighted by `completed`, in years. NaN where there is no event.

    Examples
    --------
    >>> rates = age_specific_rates([50, 100, 50], [1000] * 3, [1000] * 3, first_age=29)
    >>> print(rates.ages, rates.intensity.round(2), rates.mean_age.round(2))
    [29 30 31] 0.2 30.5
    """

    ages: Ints
    completed: Floats
    reached: Floats
    lower: Floats
    upper: Floats

    @property
    def intensity(self) -> Floats:
        """The sum of the rates: for births, the total fertility rate."""
        total: Floats = self.completed.sum(axis=-1)
        return total

    @property
    def intensity_error(self) -> Floats:
        """The standard error of `intensity`."""
        variance: Floats = ratio(self.completed**2, self.lower + self.upper).sum(axis=-1)
        return np.sqrt(variance)

    @property
    def mean_age(self) -> Floats:
        """NaN where there is no event."""
        return ratio((self.completed * (self.ages + 0.5)).sum(axis=-1), self.intensity, np.nan)[()]


def age_specific_rates(
    events: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    first_age: int,
    *,
    shape: Shape = "square",
    method: Method = "refined",
    monthly_births: MonthlyCounts | None = None,
    year: int | None = None,
    adjacent: ArrayLike | None = None,
) -> EventRates:
    """Age-specific rates of births or first marriages.

        crude rate = events / ((january + december) / 2)

    The refined rate corrects this denominator for uneven birthdays, for migration, and for the slope and curvature of
    the rate within the age (docs/methods.md has the equations).

    The database publishes by default the refined rates of ages 15-49, with `monthly_births` and `adjacent`. It counts
    earlier events at age 15, and later births at age 49.

    Parameters
    ----------
    events : array (age,) or (year, age)
        Numbers of events. Parallelograms have one more age. Triangles have an extra first axis of length 2.
    january, december : array (age,) or (year, age)
        People by completed age on 1 January and on 31 December.
    first_age : int
        The age of the first column, in years.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    method : {"refined", "crude"}
        "crude" divides by the mean of two populations, with no correction.
    monthly_births : mapping of year to array (12,), optional
        Births by month, for any of the cohorts at risk. Birthdays are uniform in the other cohorts.
    year : int, optional
        The calendar year of the first row. Monthly counts require it.
    adjacent : pair of numbers or of arrays (year,), optional
        The people aged `first_age - 1` on 1 January, and those one year above the last age on 31 December. Without
        them, the size of these two cohorts is taken as constant during the year.

    Returns
    -------
    EventRates
        The rates by completed age and by age reached, and the events by Lexis triangle.

    Raises
    ------
    ValueError
        If there are events at an age where nobody is at risk.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> births = [2608, 4306, 5711, 4919, 5221, 4682, 5092]  # Finland, 1966, ages 18-24 (Calot and Sardon)
    >>> january = [48191, 47154, 42481, 34458, 32804, 26224, 37820]
    >>> december = [48133, 47220, 46724, 41692, 34402, 32271, 25854]
    >>> print(age_specific_rates(births, january, december, 18, method="crude").completed.round(4))
    [0.0542 0.0913 0.128  0.1292 0.1554 0.1601 0.1599]

    With simulated months in which most of the cohort of 1945 is born late in the year, its women spend less of 1966 at
    age 21, and more at age 20.

    >>> months = {1945: [2] * 6 + [3] * 6}
    >>> beside = (48485, 37519)
    >>> rates = age_specific_rates(births, january, december, 18, monthly_births=months, year=1966, adjacent=beside)
    >>> print(rates.completed.round(4))
    [0.0543 0.0911 0.1229 0.1363 0.1558 0.16   0.16  ]
    """
    reported, cohorts = _events_and_cohorts(events, january, december, first_age, shape, monthly_births, year, adjacent)
    return _event_rates(reported, cohorts, first_age, method, single=np.ndim(january) == 1)


def triangle_rates(
    events: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    first_age: int,
    *,
    shape: Shape = "square",
    monthly_births: MonthlyCounts | None = None,
    year: int | None = None,
    adjacent: ArrayLike | None = None,
) -> Floats:
    """Events per member of the cohort in each Lexis triangle: the input of `complete_cohorts`.

        rate = events in the triangle / mean size of the cohort while it is in the triangle

    Squares and parallelograms are first split into triangles, as in `age_specific_rates`. A cohort's rate between two
    birthdays is the lower rate of one year plus the upper rate of the next.

    Parameters
    ----------
    events : array (age,) or (year, age)
        Numbers of events. Parallelograms have one more age. Triangles have an extra first axis of length 2.
    january, december : array (age,) or (year, age)
        People by completed age on 1 January and on 31 December.
    first_age : int
        The age of the first column, in years.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    monthly_births : mapping of year to array (12,), optional
        Births by month, for any of the cohorts at risk. Birthdays are uniform in the other cohorts.
    year : int, optional
        The calendar year of the first row. Monthly counts require it.
    adjacent : pair of numbers or of arrays (year,), optional
        The people aged `first_age - 1` on 1 January, and those one year above the last age on 31 December. Without
        them, the size of these two cohorts is taken as constant during the year.

    Returns
    -------
    array (2, age) or (2, year, age)
        Events per person in the lower triangles, then in the upper triangles.

    Raises
    ------
    ValueError
        If there are events where nobody is at risk.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> births = [2608, 4306, 5711, 4919, 5221, 4682, 5092]  # Finland, 1966, ages 18-24 (Calot and Sardon)
    >>> january = [48191, 47154, 42481, 34458, 32804, 26224, 37820]
    >>> december = [48133, 47220, 46724, 41692, 34402, 32271, 25854]
    >>> print(triangle_rates(births, january, december, 18).round(3))
    [[0.024 0.043 0.062 0.063 0.077 0.08  0.08 ]
     [0.031 0.048 0.066 0.066 0.079 0.081 0.08 ]]
    """
    reported, cohorts = _events_and_cohorts(events, january, december, first_age, shape, monthly_births, year, adjacent)
    split = _event_rates(reported, cohorts, first_age, "refined", single=False)
    counts, sizes = np.stack([split.lower, split.upper]), np.stack(mean_sizes_in_triangles(cohorts))
    require((sizes > 0) | (counts == 0), "a Lexis triangle has events, but nobody is at risk in its cohort")
    return ratio(counts, sizes).reshape(2, *np.shape(january))


def duration_specific_rates(
    events: ArrayLike,
    marriages: ArrayLike,
    *,
    shape: Shape = "square",
    method: Method = "refined",
    monthly_marriages: MonthlyCounts | None = None,
    year: int | None = None,
) -> EventRates:
    """Rates of divorces or births by duration of marriage, over the initial size of each marriage cohort.

        crude rate at duration d = events[d] / ((marriages[d] + marriages[d + 1]) / 2)

    The refined rate also allows for the season of weddings, and for the slope and curvature of the rate.

    The database publishes by default the refined rates of durations 0-30, with `monthly_marriages`. Its rate for 31
    years and over is `standard_schedule_intensity(events, marriages[31:51], 0.85 ** np.arange(20))`.

    Parameters
    ----------
    events : array (duration,) or (year, duration)
        Numbers of events from duration 0 on. Parallelograms have one more duration. Triangles have an extra first axis
        of length 2.
    marriages : array (duration + 1,) or (year, duration + 1)
        Column k holds the number of marriages k years before the year of the events.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    method : {"refined", "crude"}
        "crude" divides by the mean of two populations, with no correction.
    monthly_marriages : mapping of year to array (12,), optional
        Marriages by month, for any of the cohorts. Anniversaries are uniform in the other cohorts.
    year : int, optional
        The calendar year of the first row. Monthly counts require it.

    Returns
    -------
    EventRates
        Events per initial marriage. Its `ages` are durations.

    Raises
    ------
    ValueError
        If there are events at a duration without marriages.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> rates = duration_specific_rates([20, 110, 210, 240], marriages=[9000, 10_000, 11_000, 10_000, 10_000])
    >>> print(rates.completed.round(4), rates.intensity.round(3))
    [0.0021 0.0105 0.02   0.024 ] 0.057
    """
    sizes = _lexis_arguments.by_age("marriages", marriages)
    if sizes.shape[-1] < 2:
        raise ValueError("marriages must hold at least those of the year and of the year before")
    reported = _lexis_arguments.triangles("events", events, shape, sizes[..., 1:], open_ended=False)
    years, durations = len(reported.lower), np.arange(sizes.shape[-1])
    anniversaries = _lexis_arguments.birthdays("monthly_marriages", monthly_marriages, year, years, durations)
    cohorts = CohortSizes(np.atleast_2d(sizes), np.atleast_2d(sizes), anniversaries)
    return _event_rates(reported, cohorts, 0, method, single=sizes.ndim == 1)


def first_event_probabilities(
    events: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    first_age: int,
    *,
    shape: Shape = "square",
    monthly_births: MonthlyCounts | None = None,
    year: int | None = None,
    adjacent: ArrayLike | None = None,
) -> Floats:
    """Probability of a first marriage or a first birth between two birthdays.

        q = 1 - exp(-h)

    The hazard h among those who have not had the event is found as in `refined_life_table`.

    Parameters
    ----------
    events : array (age,) or (year, age)
        Numbers of events. Parallelograms have one more age. Triangles have an extra first axis of length 2.
    january, december : array (age,) or (year, age)
        Never-married or childless people by completed age, on 1 January and on 31 December.
    first_age : int
        The age of the first column, in years.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    monthly_births : mapping of year to array (12,), optional
        Births by month, for any of the cohorts at risk. Birthdays are uniform in the other cohorts.
    year : int, optional
        The calendar year of the first row. Monthly counts require it.
    adjacent : pair of numbers or of arrays (year,), optional
        The people aged `first_age - 1` on 1 January, and those one year above the last age on 31 December. Without
        them, the size of these two cohorts is taken as constant during the year.

    Returns
    -------
    array shaped like `january`
        Probabilities, from 0 to 1.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> single = 10_000 * np.exp(-0.1 * np.arange(5))  # a constant hazard of 0.1
    >>> print(first_event_probabilities(0.1 * single, single, single, first_age=25).round(3))
    [0.095 0.095 0.095 0.095 0.095]
    """
    reported, cohorts = _events_and_cohorts(events, january, december, first_age, shape, monthly_births, year, adjacent)
    probabilities: Floats = -np.expm1(-refined_hazards(reported, cohorts)[1].hazard)
    return probabilities.reshape(np.shape(january))


def smoothed_rates(rates: ArrayLike) -> Floats:
    """Smooth rates over five ages, by a moving parabola.

        smoothed[x] = (-3 r[x-2] + 12 r[x-1] + 17 r[x] + 12 r[x+1] - 3 r[x+2]) / 35

    A negative result becomes 0. The two ages at each end are not changed.

    Parameters
    ----------
    rates : array (age,) or (year, age)
        Rates by single year of age, in any unit.

    Returns
    -------
    array shaped like `rates`
        Smoothed rates, in the same unit.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> print(smoothed_rates([0.10, 0.10, 0.10, 0.17, 0.10, 0.10, 0.10]).round(3))
    [0.1   0.1   0.124 0.134 0.124 0.1   0.1  ]
    """
    return smoothed(_lexis_arguments.by_age("rates", rates))


def _events_and_cohorts(
    events: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    first_age: int,
    shape: Shape,
    monthly_births: MonthlyCounts | None,
    year: int | None,
    adjacent: ArrayLike | None,
) -> tuple[Triangles, CohortSizes]:
    start = _lexis_arguments.by_age("january", january)
    end = _lexis_arguments.by_age("december", december, start)
    reported = _lexis_arguments.triangles("events", events, shape, start, open_ended=False)
    years, ages = reported.lower.shape
    birthdays = _lexis_arguments.birthdays(
        "monthly_births", monthly_births, year, years, single_ages(first_age, ages + 1)
    )
    cohorts = CohortSizes.crossing(np.atleast_2d(start), np.atleast_2d(end), range(ages), birthdays)
    if adjacent is not None:
        sizes = not_negative("adjacent", adjacent)
        require(sizes.shape == (2, *start.shape[:-1]), "adjacent must be a pair, each with one number for each year")
        cohorts.start[:, 0], cohorts.end[:, -1] = sizes
    return reported, cohorts


def _event_rates(
    reported: Triangles, cohorts: CohortSizes, first_age: int, method: Method, *, single: bool
) -> EventRates:
    one_of("method", method, "refined", "crude")
    split, exposures = split_into_triangles(reported, cohorts)
    if method == "crude":
        exposures = crude_exposures(cohorts)
    unexposed = (exposures.completed == 0) & (split.squares > 0)
    if unexposed.any():
        raise ValueError(f"there are events but nobody at risk at {first_age + np.argwhere(unexposed)[0, 1]} years")
    columns = ratio(split.squares, exposures.completed), ratio(split.parallelograms, exposures.reached), *split[:2]
    return EventRates(single_ages(first_age, split.lower.shape[1]), *(each[0] if single else each for each in columns))
