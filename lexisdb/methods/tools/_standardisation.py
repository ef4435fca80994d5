"""Direct and indirect standardisation, and the standard schedule method."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_group, matching, require
from lexisdb.pipeline.arrays import Floats


def direct_standardisation(rates: ArrayLike, standard_population: ArrayLike) -> Floats:
    """The overall rate that a standard population (counts or shares) would have under these rates.

    Groups run along the last axis, so (year, age) rates give one result a year, in the unit of the rates.
    """
    specific, weights = by_group(rates=rates, standard_population=standard_population)
    return _weighted_mean(specific, weights, "standard_population")


def indirect_standardisation(events: ArrayLike, population: ArrayLike, standard_rates: ArrayLike) -> Floats:
    """All events over those that the standard rates would give: for deaths, the standardised mortality ratio.

    Groups run along the last axis of `population` and `standard_rates`; `events` is the total over the groups.
    """
    people, rates = by_group(population=population, standard_rates=standard_rates)
    expected = (people * rates).sum(axis=-1)
    require(expected > 0, "standard_rates give no event in this population, so there is nothing to compare with")
    observed, _ = matching(events=events, population_total=expected)
    require(observed.shape == expected.shape, "events must be one total for each population: sum it over the groups")
    ratio: Floats = observed / expected
    return ratio


def standard_schedule_intensity(events: ArrayLike, cohort_sizes: ArrayLike, schedule: ArrayLike) -> Floats:
    """A period intensity from a year's total events alone: events / sum(schedule * cohort_sizes).

    Along the last axis, `cohort_sizes[d]` is the initial size of the cohort now at age or duration d, and
    `schedule[d]` the part of a cohort's events that falls there, on any scale.
    """
    sizes, weights = by_group(cohort_sizes=cohort_sizes, schedule=schedule)
    mean_size = _weighted_mean(sizes, weights, "schedule")
    require(mean_size > 0, "cohort_sizes are 0 wherever the schedule has events")
    total, _ = matching(events=events, weighted_cohort_size=mean_size)
    require(total.shape == mean_size.shape, "events must be one total for each row of cohort_sizes")
    return total / mean_size


def _weighted_mean(values: Floats, weights: Floats, weights_name: str) -> Floats:
    require(weights.sum(axis=-1) > 0, f"{weights_name} must not be all zeros")
    mean: Floats = np.average(values, axis=-1, weights=weights)
    return mean
