"""The force of an event that happens once (death, first marriage), after Calot and Sardon's methods A and B."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio, share
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.smoothing import relative_slope, running_median

ROUNDS = 8
_AFTER_RESPLITTING = (1, 4)  # the rounds in which migration is found anew from the triangles
# Where everybody dies the equations have no root. This force leaves 0.7% alive, so later ages keep a meaning.
MAX_HAZARD = 5.0


class Hazards(NamedTuple):
    """(..., age): the force in the middle of each age, and the person-years that it rests on."""

    force: Floats
    exposure: Floats


def crude_hazards(events: Floats, exposure: Floats) -> Hazards:
    force = ratio(events, exposure, MAX_HAZARD)
    return Hazards(np.where(events == 0, 0 * exposure, np.minimum(force, MAX_HAZARD)), exposure)


def migration(events: Triangles, cohorts: CohortSizes) -> Floats:
    """(..., age + 1): each cohort's change in size that the events do not explain; 0 where it is not known."""
    change = known_or(cohorts.end - cohorts.start + events.parallelograms, 0)
    change[..., [0, -1]] = 0  # these two also have events outside the range
    return change


def steady_migration(events: Triangles, cohorts: CohortSizes) -> Floats:
    """`migration` without its spikes by age, which are errors in one pyramid and do not build up over the year."""
    size = known_or(cohorts.start + cohorts.end, 0)
    return size * running_median(ratio(migration(events, cohorts), size))


def refined_hazards(events: Triangles, cohorts: CohortSizes) -> tuple[Triangles, Hazards]:
    """The events split into triangles, and the forces under which they are the expected ones."""
    if events.in_parallelogram.any():
        events = events.split_parallelograms(_parallelogram_shares(events, cohorts))
    squares, moved = events.squares, steady_migration(events, cohorts)
    younger, older = cohorts.birthdays.at(slice(None, -1)), cohorts.birthdays.at(slice(1, None))
    force = slope = np.zeros_like(squares)
    resplit = events.in_square.any()
    for turn in range(ROUNDS):
        if resplit and turn in _AFTER_RESPLITTING:
            moved = steady_migration(events, cohorts)
        entering = cohorts.end[..., :-1] + events.lower - moved[..., :-1] / 2
        leaving = cohorts.start[..., 1:] - events.upper + moved[..., 1:] / 2
        lower = _after_birthday(entering, moved[..., :-1], force, slope, younger)
        upper = _before_birthday(leaving, moved[..., 1:], force, slope, older)
        force = crude_hazards(squares, lower + upper).force
        slope = relative_slope(force)
        if resplit:
            events = events.split_squares(share(lower, upper))
    return events, Hazards(force, lower + upper)


def triangle_probabilities(events: Triangles, cohorts: CohortSizes) -> tuple[Floats, Floats]:
    """lower, upper: the probability of the event from the birthday to 31 December, and from 1 January to it."""
    moved = migration(events, cohorts)
    entering = cohorts.end[..., :-1] + events.lower - moved[..., :-1] / 3
    present = cohorts.start[..., 1:] + moved[..., 1:] / 3
    return ratio(events.lower, np.maximum(entering, events.lower)), ratio(
        events.upper, np.maximum(present, events.upper)
    )


def _after_birthday(size: Floats, moved: Floats, force: Floats, slope: Floats, birthdays: Birthdays) -> Floats:
    """Expected events in the lower triangle for a force of 1, of a cohort that has this `size` at its birthday.

    Migrants add moved / 12. Calot and Sardon have twice that, but with even migration those who have arrived by
    their birthday are mostly those born late in the year, which takes half of it back.
    """
    m, variance, _ = birthdays
    time = 1 - m - slope * ((m * (1 - m) - variance) / 2) - force * (variance / 2)
    return _with_migrants(size * _growth(-force, np.maximum(time, (1 - m) / 4)), moved / 12)


def _before_birthday(size: Floats, moved: Floats, force: Floats, slope: Floats, birthdays: Birthdays) -> Floats:
    """The same for the upper triangle, counted back from the survivors at the birthday."""
    m, variance, _ = birthdays
    time = m + slope * ((m * (1 - m) - variance) / 2) + force * (variance / 2)
    return _with_migrants(size * _growth(force, time), -moved / 12)


def _growth(force: Floats, time: Floats) -> Floats:
    """(exp(force * time) - 1) / force, which is `time` for a force of 0."""
    growth = np.array(time)
    np.divide(np.expm1(force * time), force, out=growth, where=force != 0)
    return growth


def _with_migrants(exposure: Floats, migrants: Floats) -> Floats:
    return np.maximum(np.maximum(exposure + migrants, exposure / 2), 0)


def _parallelogram_shares(events: Triangles, cohorts: CohortSizes) -> Floats:
    """(..., age - 1): the lower triangle's share of each whole parallelogram, from the force at the birthday."""
    counts, moved = events.parallelograms[..., 1:-1], steady_migration(events, cohorts)[..., 1:-1]
    mean_size = (cohorts.start + cohorts.end)[..., 1:-1] / 2
    birthdays = cohorts.birthdays.at(slice(1, -1))
    force = slope = np.zeros_like(counts)
    lower_share = 1 - birthdays.mean
    for _ in range(ROUNDS):
        size = np.maximum(mean_size + counts * (lower_share - 0.5), counts * lower_share)
        rise = np.exp(slope / 2)
        lower = rise * _after_birthday(size, moved, force * rise, slope, birthdays)
        upper = _before_birthday(size, moved, force / rise, slope, birthdays) / rise
        force = crude_hazards(counts, lower + upper).force
        slope = relative_slope(force)
        lower_share = share(lower, upper)
    return lower_share
