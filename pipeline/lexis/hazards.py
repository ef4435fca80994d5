"""The hazard of a non-repeatable event (death, first marriage): methods A and B of Calot and Franco (2001).

Method A starts from Lexis triangles. Method B starts from squares or parallelograms, and splits them too.
"""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, share, unknown_with
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.smoothing import relative_slope, running_median

# By judgement. Fixed, so that no year's result depends on how fast another year converges.
_ITERATIONS = 8
_MIGRATION_UPDATES = (1, 4)  # the iterations in which migration is recomputed from the new split
# By judgement. Where everybody dies the equations have no root. This leaves 0.7% alive, so later ages stay defined.
MAX_HAZARD = 5.0


class Hazards(NamedTuple):
    """(..., age): the hazard (force of mortality) in the middle of each age, and its person-years of exposure."""

    hazard: Floats
    exposure: Floats


def crude_hazards(events: Floats, exposure: Floats) -> Hazards:
    """events / exposure, at most MAX_HAZARD."""
    hazard = ratio(events, exposure, MAX_HAZARD)
    return Hazards(np.where(events == 0, unknown_with(0.0, exposure), np.minimum(hazard, MAX_HAZARD)), exposure)


def residual_migration(events: Triangles, cohorts: CohortSizes) -> Floats:
    """(..., age + 1): each cohort's net migration, end - start + events; 0 where that is not known."""
    change = known_or(cohorts.end - cohorts.start + events.parallelograms, 0)
    change[..., [0, -1]] = 0  # these two also have events outside the range
    return change


def smoothed_migration(events: Triangles, cohorts: CohortSizes) -> Floats:
    """Net migration from the running median of its rates over five ages.

    A spike at one age is an error in one of the two populations, which does not accumulate during the year.
    """
    size = known_or(cohorts.start + cohorts.end, 0)
    return size * running_median(ratio(residual_migration(events, cohorts), size))


def refined_hazards(events: Triangles, cohorts: CohortSizes) -> tuple[Triangles, Hazards]:
    """The events split into triangles, and the hazards under which the expected events equal the observed ones.

    Iterates q = events / (lower exposure + upper exposure), with the slope of q from five neighbouring ages.
    """
    if events.in_parallelogram.any():
        events = events.split_parallelograms(_parallelogram_shares(events, cohorts))
    squares, migrants = events.squares, smoothed_migration(events, cohorts)
    younger, older = cohorts.birthdays.at(slice(None, -1)), cohorts.birthdays.at(slice(1, None))
    hazard = slope = np.zeros_like(squares)
    resplit = events.in_square.any()
    for iteration in range(_ITERATIONS):
        if resplit and iteration in _MIGRATION_UPDATES:
            migrants = smoothed_migration(events, cohorts)
        entering = cohorts.end[..., :-1] + events.lower - migrants[..., :-1] / 2
        leaving = cohorts.start[..., 1:] - events.upper + migrants[..., 1:] / 2
        lower = _lower_exposure(entering, migrants[..., :-1], hazard, slope, younger)
        upper = _upper_exposure(leaving, migrants[..., 1:], hazard, slope, older)
        hazard = crude_hazards(squares, lower + upper).hazard
        slope = relative_slope(hazard)
        if resplit:
            events = events.split_squares(share(lower, upper))
    return events, Hazards(hazard, lower + upper)


def triangle_probabilities(events: Triangles, cohorts: CohortSizes) -> tuple[Floats, Floats]:
    """lower, upper: the probability of the event from the birthday to 31 December, and from 1 January to it."""
    migrants = residual_migration(events, cohorts)
    entering = cohorts.end[..., :-1] + events.lower - migrants[..., :-1] / 3
    present = cohorts.start[..., 1:] + migrants[..., 1:] / 3
    return ratio(events.lower, np.maximum(entering, events.lower)), ratio(
        events.upper, np.maximum(present, events.upper)
    )


def _lower_exposure(size: Floats, migrants: Floats, hazard: Floats, slope: Floats, birthdays: Birthdays) -> Floats:
    """The events expected in the lower triangle, divided by the hazard q.

        N (1 - exp(-q t)) / q + s / 12,   t = 1 - m - (q' / q) (m (1 - m) - V) / 2 - q V / 2

    N is the cohort's `size` at its birthday, s its net migration, and m and V the mean and variance of its birthdays.
    `slope` is q' / q. By judgement, t is at least a quarter of 1 - m.

    Calot and Franco (2001) have s / 6. But when migration is uniform over the year, those who arrive before their
    birthday are mostly born late in the year, which halves the term.
    """
    m, variance, _ = birthdays
    time = 1 - m - slope * ((m * (1 - m) - variance) / 2) - hazard * (variance / 2)
    return _with_migrants(size * _exponential_integral(-hazard, np.maximum(time, (1 - m) / 4)), migrants / 12)


def _upper_exposure(size: Floats, migrants: Floats, hazard: Floats, slope: Floats, birthdays: Birthdays) -> Floats:
    """The events expected in the upper triangle, divided by the hazard q. Symbols as in `_lower_exposure`.

    N (exp(q t) - 1) / q - s / 12,   t = m + (q' / q) (m (1 - m) - V) / 2 + q V / 2
    """
    m, variance, _ = birthdays
    time = m + slope * ((m * (1 - m) - variance) / 2) + hazard * (variance / 2)
    return _with_migrants(size * _exponential_integral(hazard, time), -migrants / 12)


def _exponential_integral(hazard: Floats, time: Floats) -> Floats:
    """(exp(hazard * time) - 1) / hazard, which is `time` for a hazard of 0."""
    integral = np.array(time)
    np.divide(np.expm1(hazard * time), hazard, out=integral, where=hazard != 0)
    return integral


def _with_migrants(exposure: Floats, migrants: Floats) -> Floats:
    """Add the migrants' exposure. By judgement, emigration removes at most half of `exposure`."""
    return np.maximum(np.maximum(exposure + migrants, exposure / 2), 0)


def _parallelogram_shares(events: Triangles, cohorts: CohortSizes) -> Floats:
    """(..., age - 1): the lower triangle's share of each whole parallelogram, from the hazard at the birthday."""
    counts, migrants = events.parallelograms[..., 1:-1], smoothed_migration(events, cohorts)[..., 1:-1]
    mean_size = (cohorts.start + cohorts.end)[..., 1:-1] / 2
    birthdays = cohorts.birthdays.at(slice(1, -1))
    hazard = slope = np.zeros_like(counts)
    lower_share = 1 - birthdays.mean
    for _ in range(_ITERATIONS):
        size = np.maximum(mean_size + counts * (lower_share - 0.5), counts * lower_share)
        half_year_factor = np.exp(slope / 2)
        lower = half_year_factor * _lower_exposure(size, migrants, hazard * half_year_factor, slope, birthdays)
        upper = _upper_exposure(size, migrants, hazard / half_year_factor, slope, birthdays) / half_year_factor
        hazard = crude_hazards(counts, lower + upper).hazard
        slope = relative_slope(hazard)
        lower_share = share(lower, upper)
    return lower_share
