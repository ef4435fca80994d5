"""Direct and indirect standardisation, and the standard schedule method."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_group, matching, require
from lexisdb.pipeline.arrays import Floats


def direct_standardisation(rates: ArrayLike, standard_population: ArrayLike) -> Floats:
    """Overall rate that a standard population would have under the given rates.

        standardised rate = sum(rates * standard_population) / sum(standard_population)

    Parameters
    ----------
    rates : array (..., group)
        Rates by age or other group, in any unit.
    standard_population : array (..., group)
        People in each group, as counts or shares.

    Returns
    -------
    number or array (...)
        The standardised rate, in the unit of `rates`.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    Pressat's example. He prints 9.34, the sum of rounded products.

    >>> print(direct_standardisation([7.4, 12.9, 8.9, 6.4, 15.3], [0.482, 0.210, 0.121, 0.099, 0.088]).round(2))
    9.33
    """
    specific, weights = by_group(rates=rates, standard_population=standard_population)
    return _weighted_mean(specific, weights, "standard_population")


def indirect_standardisation(events: ArrayLike, population: ArrayLike, standard_rates: ArrayLike) -> Floats:
    """Ratio of observed to expected events. For deaths it is the standardised mortality ratio.

        ratio = events / sum(population * standard_rates)

    Parameters
    ----------
    events : number or array (...)
        Observed events, summed over the groups.
    population : array (..., group)
        Person-years by age or other group.
    standard_rates : array (..., group)
        Events per person-year in the standard.

    Returns
    -------
    number or array (...)
        The ratio. It is 1 where the standard rates give the observed events.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    >>> print(indirect_standardisation(150, population=[20_000, 5000], standard_rates=[0.001, 0.02]))
    1.25
    """
    people, rates = by_group(population=population, standard_rates=standard_rates)
    expected = (people * rates).sum(axis=-1)
    require(expected > 0, "standard_rates give no event in this population, so there is nothing to compare with")
    observed, _ = matching(events=events, population_total=expected)
    require(observed.shape == expected.shape, "events must be one total for each population: sum it over the groups")
    ratio: Floats = observed / expected
    return ratio


def standard_schedule_intensity(events: ArrayLike, cohort_sizes: ArrayLike, schedule: ArrayLike) -> Floats:
    """Period intensity from a total of events and a standard schedule.

        intensity = events / (sum(schedule * cohort_sizes) / sum(schedule))

    Parameters
    ----------
    events : number or array (...)
        All events of the year.
    cohort_sizes : array (..., duration)
        The initial size of the cohort that is now at each age or duration.
    schedule : array (..., duration)
        The distribution of a cohort's events by age or duration, on any scale.

    Returns
    -------
    number or array (...)
        Events per initial member of a cohort.

    References
    ----------
    Pressat, R. *L'analyse transversale*, chapter 5 of his textbook of demographic analysis.

    Examples
    --------
    >>> print(standard_schedule_intensity(190, cohort_sizes=[300, 250, 200], schedule=[5, 3, 2]).round(3))
    0.717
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
