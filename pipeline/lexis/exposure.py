"""Exposure to repeatable events (births, first marriages, divorces), after Calot and Sardon (2004).

Within a year of age the rate is a parabola, and the size of each cohort changes linearly during the year. The exposure
of a Lexis triangle is its person-years, weighted by the rate at each moment relative to the rate of the whole age.
"""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, unknown_with
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.triangles import parallelogram_sums
from lexisdb.pipeline.smoothing import derivatives

# A fixed number, so that no year's result depends on how fast another year converges. Each gains about one digit.
RATE_ITERATIONS = 8
# The bounds below are by judgement. At the ends of a schedule, and with small counts, the neighbouring rates can be
# many times the rate itself, and an unbounded parabola would give a triangle a negative exposure.
_SLOPE_RANGE, _CURVATURE_RANGE = (-2, 2), (-2, 4)
MIN_TIME_IN_TRIANGLE = 1e-3  # years
_NEGLIGIBLE_RATE = 1e-12  # gives two triangles equal weights where neither has an event
_UNIFORM_BIRTHDAYS = Birthdays.even(1)


class RateParabola(NamedTuple):
    """f' / f and f'' / f, each (..., age), where f is the rate in the middle of the age."""

    slope: Floats
    curvature: Floats

    @property
    def mean(self) -> Floats:
        """The mean rate over the year of age, relative to f: 1 + f'' / (24 f)."""
        return 1 + self.curvature / 24

    def before_birthday(self, birthdays: Birthdays) -> Floats:
        """U / f, where U is the integral of the rate from 1 January to the birthday, averaged over the cohort.

        U = f m + f' (m - E[b^2]) / 2 + f'' (m / 8 - E[b^2] / 4 + E[b^3] / 6),  for birthdays b with mean m
        """
        m, variance, third = birthdays
        second_raw_moment = m * m + variance
        third_raw_moment = m * (m * m + 3 * variance) + third
        integral = (
            m
            + self.slope * ((m - second_raw_moment) / 2)
            + self.curvature * (m / 8 - second_raw_moment / 4 + third_raw_moment / 6)
        )
        return np.clip(integral, MIN_TIME_IN_TRIANGLE, self.mean - MIN_TIME_IN_TRIANGLE)


class Exposures(NamedTuple):
    """The denominators of the rates: by completed age, (..., age), and by age reached, (..., age + 1)."""

    completed: Floats
    reached: Floats


def crude_exposures(cohorts: CohortSizes) -> Exposures:
    """The mean of the two bounding populations; a cohort known at one end of the year only keeps that size."""
    start, end = known_or(cohorts.start, cohorts.end), known_or(cohorts.end, cohorts.start)
    return Exposures(cohorts.mean_by_age, (start + end) / 2)


def mean_sizes_in_triangles(cohorts: CohortSizes) -> tuple[Floats, Floats]:
    """lower, upper: the mean size of the cohort while it is in each triangle."""
    change = known_or(cohorts.end - cohorts.start, 0)
    return (cohorts.end - change / 3)[..., :-1], (cohorts.start + change / 3)[..., 1:]


def refined_exposures(squares: Floats, cohorts: CohortSizes) -> tuple[Floats, Floats, Exposures]:
    """The exposures of the lower and upper triangles, (..., age), and those of the refined rates.

    Solves f = squares / (lower + upper) by iteration, since `triangle_exposures` depend on the slope and curvature
    of f. The exposures of the rates are NaN where the population is not known.
    """
    sizes = fill_unknown_sizes(cohorts)
    parabola = RateParabola(np.zeros_like(squares), np.zeros_like(squares))
    for _ in range(RATE_ITERATIONS):
        lower, upper = triangle_exposures(parabola, sizes)
        parabola = fit_rate_parabola(ratio(squares, lower + upper))
    lower, upper = triangle_exposures(parabola, sizes)

    # By age reached, the rate is that of a cohort with uniform birthdays, so that it refers to the exact age.
    rate = ratio(squares, lower + upper) + _NEGLIGIBLE_RATE
    before = parabola.before_birthday(_UNIFORM_BIRTHDAYS)
    expected_events = parallelogram_sums(rate * lower, rate * upper)
    reached = expected_events / parallelogram_sums(rate * (parabola.mean - before), rate * before)
    crude = crude_exposures(cohorts)
    completed = (lower + upper) / parabola.mean
    return lower, upper, Exposures(unknown_with(completed, crude.completed), unknown_with(reached, crude.reached))


def fill_unknown_sizes(cohorts: CohortSizes) -> CohortSizes:
    """Give unknown cohorts the year's mean size (1 if none is known), so that neighbouring rates keep one scale."""
    start, end = known_or(cohorts.start, cohorts.end), known_or(cohorts.end, cohorts.start)
    mean_size = ratio(np.nansum(start, axis=-1, keepdims=True), np.isfinite(start).sum(axis=-1, keepdims=True), 1)
    return CohortSizes(known_or(start, mean_size), known_or(end, mean_size), cohorts.birthdays)


def fit_rate_parabola(rates: Floats) -> RateParabola:
    """The least-squares parabola through five ages, relative to the rate and within bounds."""
    slope, curvature = derivatives(rates)
    return RateParabola(
        np.clip(ratio(slope, rates), *_SLOPE_RANGE), np.clip(ratio(curvature, rates), *_CURVATURE_RANGE)
    )


def triangle_exposures(parabola: RateParabola, cohorts: CohortSizes) -> tuple[Floats, Floats]:
    """lower, upper, each (..., age): the events expected in each triangle, divided by the rate f.

        upper = N1 U1                  - s1 (f + f'' / 40) / 12
        lower = N2 (f + f'' / 24 - U2) + s2 (f + f'' / 40) / 12

    N is the mean size of the older (1) or younger (2) cohort, s its change in the year, and U is given by
    `RateParabola.before_birthday`. The second term may remove at most half of the first.
    """
    size, change = (cohorts.start + cohorts.end) / 2, (cohorts.end - cohorts.start) / 12
    younger, older = slice(None, -1), slice(1, None)
    after = parabola.mean - parabola.before_birthday(cohorts.birthdays.at(younger))
    before = parabola.before_birthday(cohorts.birthdays.at(older))
    lower = size[..., younger] * after + change[..., younger] * (1 + parabola.curvature / 40)
    upper = size[..., older] * before - change[..., older] * (1 + parabola.curvature / 40)
    return np.maximum(lower, size[..., younger] * after / 2), np.maximum(upper, size[..., older] * before / 2)
