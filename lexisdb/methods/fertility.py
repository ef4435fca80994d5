"""Rates of births, first marriages and divorces from arrays of counts."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods import _lexis_arguments
from lexisdb.methods._arguments import one_of
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape, single_ages
from lexisdb.pipeline.arrays import Floats, Ints, ratio
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.exposure import crude_exposures, split_into_triangles
from lexisdb.pipeline.lexis.hazards import refined_hazards
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.smoothing import smoothed

__all__ = ["EventRates", "age_specific_rates", "duration_specific_rates", "first_event_probabilities", "smoothed_rates"]

Method = Literal["refined", "crude"]


class EventRates(NamedTuple):
    """Ages or durations run along the last axis.

    `completed` and `reached` are the rates under the two definitions of age; `reached` has one more, for the age
    after the last. `lower` and `upper` are the events by Lexis triangle.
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
) -> EventRates:
    """Rates of births or first marriages, from the people aged `first_age` and up on 1 January and 31 December.

    Each is (age,) or (year, age). `events` are by completed age ("square"), by age reached ("parallelogram", with
    one more age) or a pair of lower and upper triangles ("triangle"). `monthly_births` maps any years of birth of
    the people at risk to twelve counts, and needs the `year` of the first row.
    """
    reported, cohorts = _events_and_cohorts(events, january, december, first_age, shape, monthly_births, year)
    return _event_rates(reported, cohorts, first_age, method, single=np.ndim(january) == 1)


def duration_specific_rates(
    events: ArrayLike,
    marriages: ArrayLike,
    *,
    shape: Shape = "square",
    method: Method = "refined",
    monthly_marriages: MonthlyCounts | None = None,
    year: int | None = None,
) -> EventRates:
    """Rates of divorces or births by duration of marriage from 0 on, over the initial size of each cohort.

    `marriages[..., k]` are those of k years before, and are one more than the completed durations. The other
    arguments are as for `age_specific_rates`.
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
) -> Floats:
    """The probability between two birthdays of a first marriage or birth, among the single or the childless.

    `january` and `december` count only those; the arguments are as for `age_specific_rates`.
    """
    reported, cohorts = _events_and_cohorts(events, january, december, first_age, shape, monthly_births, year)
    probabilities: Floats = -np.expm1(-refined_hazards(reported, cohorts)[1].force)
    return probabilities.reshape(np.shape(january))


def smoothed_rates(rates: ArrayLike) -> Floats:
    """Weights (-3, 12, 17, 12, -3) / 35 along the ages, floored at 0. The two ages at each end are kept."""
    return smoothed(_lexis_arguments.by_age("rates", rates))


def _events_and_cohorts(
    events: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    first_age: int,
    shape: Shape,
    monthly_births: MonthlyCounts | None,
    year: int | None,
) -> tuple[Triangles, CohortSizes]:
    start = _lexis_arguments.by_age("january", january)
    end = _lexis_arguments.by_age("december", december, start)
    reported = _lexis_arguments.triangles("events", events, shape, start, open_ended=False)
    years, ages = reported.lower.shape
    birthdays = _lexis_arguments.birthdays(
        "monthly_births", monthly_births, year, years, single_ages(first_age, ages + 1)
    )
    return reported, CohortSizes.crossing(np.atleast_2d(start), np.atleast_2d(end), range(ages), birthdays)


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
