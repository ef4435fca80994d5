"""Hazards of a first marriage or a first birth, among the population that has not yet had one."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, unknown_in_rows, unknown_with
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.hazards import Hazards, crude_hazards, refined_hazards
from lexisdb.pipeline.lexis.triangles import parallelogram_sums
from lexisdb.pipeline.rates.event_rates import RateSchedule


def first_event_hazards(schedule: RateSchedule, at_risk: CohortSizes, *, refined: bool) -> Hazards:
    """(year, age): hazards among those `at_risk` of a first event. NaN for a year with more events than people."""
    squares = schedule.triangles.squares
    hazards = (
        refined_hazards(schedule.triangles, at_risk)[1] if refined else crude_hazards(squares, at_risk.mean_by_age)
    )
    impossible = squares.sum(axis=1) > at_risk.mean_by_age.sum(axis=1)
    inputs = unknown_in_rows(schedule.completed.rate + at_risk.mean_by_age, impossible)
    return Hazards(unknown_with(hazards.hazard, inputs), unknown_with(hazards.exposure, inputs))


def at_risk_from_cumulated_rates(schedule: RateSchedule) -> tuple[CohortSizes, Floats]:
    """The population at risk of a first event: cohort size * (1 - the cohort's cumulated rates).

    Before the series starts, and after a gap, cohorts are assumed to have had the rates of the first known year. The
    second result, (year,), is the assumed part of the cumulated rates, averaged over the year's events.
    """
    rates = parallelogram_sums(*schedule.triangle_rates())
    start, end, assumed = np.zeros((3, *rates.shape))
    for reached in range(rates.shape[1]):  # each age depends on the previous one
        if reached:
            last_year = np.append(np.nan, end[:-1, reached - 1])
            known = np.isfinite(last_year)
            start[:, reached] = np.where(known, last_year, end[:, reached - 1])
            assumed[:, reached] = np.where(known, np.append(0, assumed[:-1, reached - 1]), end[:, reached - 1])
        end[:, reached] = start[:, reached] + rates[:, reached]
    everyone = schedule.at_risk.cohorts
    possible = end.max(axis=1) < 1
    at_risk = CohortSizes(
        unknown_in_rows(everyone.start * (1 - start), ~possible),
        unknown_in_rows(everyone.end * (1 - end), ~possible),
        everyone.birthdays,
    )
    return at_risk, ratio((assumed * rates).sum(axis=1), rates.sum(axis=1))
