"""Rates of repeatable events (births, first marriages, divorces), after Calot and Sardon.

Within an age the rate is taken as a parabola, and each cohort as changing evenly in size. The exposure of a triangle
is then its person-years, weighted by the rate at each moment relative to the rate of the whole age.
"""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, share
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.triangles import Triangles, parallelogram_sums
from lexisdb.pipeline.smoothing import derivatives

# Fixed, so that no year depends on how fast another converges. Each round gains about a digit.
ROUNDS = 8
_EVEN = Birthdays.even(1)


class Curve(NamedTuple):
    """The slope and the curvature of the rate in the middle of each age, as multiples of the rate there."""

    slope: Floats
    curvature: Floats

    @property
    def mean(self) -> Floats:
        return 1 + self.curvature / 24

    def before_birthday(self, birthdays: Birthdays) -> Floats:
        """What a member of a cohort gathers of this curve from 1 January to the birthday that ends the age."""
        m, variance, third = birthdays
        square = m * m + variance
        cube = m * (m * m + 3 * variance) + third
        gathered = m + self.slope * ((m - square) / 2) + self.curvature * (m / 8 - square / 4 + cube / 6)
        return np.clip(gathered, 1e-3, self.mean - 1e-3)


class Exposures(NamedTuple):
    """What events are divided by: by completed age (..., age) and by age reached (..., age + 1)."""

    completed: Floats
    reached: Floats


def crude_exposures(cohorts: CohortSizes) -> Exposures:
    """The mean of the two bounding populations; a cohort known at one end of the year only keeps that size."""
    start, end = known_or(cohorts.start, cohorts.end), known_or(cohorts.end, cohorts.start)
    return Exposures(cohorts.mean_by_age, (start + end) / 2)


def triangle_sizes(cohorts: CohortSizes) -> tuple[Floats, Floats]:
    """lower, upper: the mean size of the cohort while it is in each triangle."""
    change = known_or(cohorts.end - cohorts.start, 0)
    return (cohorts.end - change / 3)[..., :-1], (cohorts.start + change / 3)[..., 1:]


def split_into_triangles(events: Triangles, cohorts: CohortSizes) -> tuple[Triangles, Exposures]:
    """The events split into triangles, and the exposures that turn them into refined rates.

    Without a population the events are still split, as if all cohorts were of one size.
    """
    if events.in_parallelogram.any():
        events = events.split_parallelograms(_parallelogram_shares(events, cohorts))
    squares = events.squares
    sizes = _sizes_or_ones(cohorts)
    curve = Curve(np.zeros_like(squares), np.zeros_like(squares))
    for _ in range(ROUNDS):
        lower, upper = _exposures(curve, sizes)
        curve = _curve(ratio(squares, lower + upper))
    lower, upper = _exposures(curve, sizes)
    events = events.split_squares(share(lower, upper))

    # By age reached, the rate is that of a cohort with even birthdays, so that it belongs to the exact age.
    level = ratio(squares, lower + upper) + 1e-12  # equal weights where there is no event
    even = curve.before_birthday(_EVEN)
    reached = parallelogram_sums(level * lower, level * upper) / parallelogram_sums(
        level * (curve.mean - even), level * even
    )
    crude = crude_exposures(cohorts)
    return events, Exposures(
        np.where(np.isnan(crude.completed), np.nan, (lower + upper) / curve.mean),
        np.where(np.isnan(crude.reached), np.nan, reached),
    )


def _sizes_or_ones(cohorts: CohortSizes) -> CohortSizes:
    """Unknown cohorts take the year's mean size, which keeps the rates around them on one scale."""
    start, end = known_or(cohorts.start, cohorts.end), known_or(cohorts.end, cohorts.start)
    usual = ratio(np.nansum(start, axis=-1, keepdims=True), np.isfinite(start).sum(axis=-1, keepdims=True), 1)
    return CohortSizes(known_or(start, usual), known_or(end, usual), cohorts.birthdays)


def _curve(rates: Floats) -> Curve:
    """Bounded, since at the ends of a schedule and in small counts the neighbours can dwarf the rate itself."""
    slope, curvature = derivatives(rates)
    return Curve(np.clip(ratio(slope, rates), -2, 2), np.clip(ratio(curvature, rates), -2, 4))


def _exposures(curve: Curve, cohorts: CohortSizes) -> tuple[Floats, Floats]:
    """lower, upper: the events expected in each triangle if the rate in the middle of its age were 1."""
    size, change = (cohorts.start + cohorts.end) / 2, (cohorts.end - cohorts.start) / 12
    younger, older = slice(None, -1), slice(1, None)
    after = curve.mean - curve.before_birthday(cohorts.birthdays.at(younger))
    before = curve.before_birthday(cohorts.birthdays.at(older))
    lower = size[..., younger] * after + change[..., younger] * (1 + curve.curvature / 40)
    upper = size[..., older] * before - change[..., older] * (1 + curve.curvature / 40)
    return np.maximum(lower, size[..., younger] * after / 2), np.maximum(upper, size[..., older] * before / 2)


def _parallelogram_shares(events: Triangles, cohorts: CohortSizes) -> Floats:
    """(..., age - 1): the lower triangle's share of each whole parallelogram, from a parabola around the birthday."""
    counts = events.parallelograms[..., 1:-1]
    sizes = _sizes_or_ones(cohorts)
    size, change = (sizes.start + sizes.end)[..., 1:-1] / 2, (sizes.end - sizes.start)[..., 1:-1] / 12
    m, variance, third = sizes.birthdays.at(slice(1, -1))
    lower, upper = size * (1 - m), size * m
    for _ in range(ROUNDS):
        slope, curvature = _curve(ratio(counts, lower + upper))
        # The parabola spans two years of age here, so it may be only half as steep.
        slope, curvature = np.clip(slope, -1.2, 1.2), np.maximum(curvature, -0.5)
        lower = size * _gathered(1 - m, variance, -third, slope, curvature) + change
        upper = size * _gathered(m, variance, third, -slope, curvature) - change
        lower, upper = np.maximum(lower, size * 1e-3), np.maximum(upper, size * 1e-3)
    return share(lower, upper)


def _gathered(time: Floats, variance: Floats, third: Floats, slope: Floats, curvature: Floats) -> Floats:
    """The mean integral of a parabola from the birthday over a `time` with these moments."""
    return time + slope * (time * time + variance) / 2 + curvature * (time * (time * time + 3 * variance) + third) / 6
