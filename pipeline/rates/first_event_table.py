"""Period tables of an event among those who have not had it yet: a first marriage, a first birth."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.hazards import Hazards, crude_hazards, refined_hazards
from lexisdb.pipeline.lexis.triangles import parallelogram_sums
from lexisdb.pipeline.rates.event_rates import RateSchedule


def forces_among(schedule: RateSchedule, spared: CohortSizes, *, refined: bool) -> Hazards:
    """The force of the event among the `spared`. A year with more events than they could have had gets none."""
    squares = schedule.triangles.squares
    forces = refined_hazards(schedule.triangles, spared)[1] if refined else crude_hazards(squares, spared.mean_by_age)
    absurd = squares.sum(axis=1) > spared.mean_by_age.sum(axis=1)
    absent = np.where(absurd, np.nan, 0)[:, None] + 0 * schedule.completed.rate * spared.mean_by_age
    return Hazards(forces.force + absent, forces.exposure + absent)


def spared_from_rates(schedule: RateSchedule) -> tuple[CohortSizes, Floats]:
    """Each cohort less its cumulated rates; and (year,), how much of that cumulation was assumed and not observed.

    Before the series starts, or after a gap, cohorts are taken to have lived under the rates of the first known year.
    The second result is the assumed part of a cohort, averaged over the year's events.
    """
    rates = parallelogram_sums(*schedule.triangle_rates())
    start, end, assumed = np.zeros((3, *rates.shape))
    for reached in range(rates.shape[1]):  # each age rests on the one before
        if reached:
            last_year = np.append(np.nan, end[:-1, reached - 1])
            known = np.isfinite(last_year)
            start[:, reached] = np.where(known, last_year, end[:, reached - 1])
            assumed[:, reached] = np.where(known, np.append(0, assumed[:-1, reached - 1]), end[:, reached - 1])
        end[:, reached] = start[:, reached] + rates[:, reached]
    everyone = schedule.at_risk.cohorts
    absent = np.where(end.max(axis=1) < 1, 0, np.nan)[:, None]
    spared = CohortSizes(everyone.start * (1 - start) + absent, everyone.end * (1 - end) + absent, everyone.birthdays)
    return spared, ratio((assumed * rates).sum(axis=1), rates.sum(axis=1))
