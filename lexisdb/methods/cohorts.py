"""Rates and life tables by year of birth, from arrays by calendar year."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import calendar_year, not_negative, one_of, require
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape, single_ages
from lexisdb.methods._life_table_arguments import refined_mortality_from_arrays, select_rows
from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.cohorts.analysis import cohort_mortality, share_estimated
from lexisdb.pipeline.cohorts.completion import Completion, cohort_numbers, complete_rates
from lexisdb.pipeline.mortality.life_table import LifeTable
from lexisdb.pipeline.mortality.old_age import OldAgeModel

__all__ = ["CohortLifeTables", "CompletedCohorts", "cohort_life_tables", "complete_cohorts"]


class CompletedCohorts(NamedTuple):
    """Rates by year of birth, with estimates for the ages not yet reached.

    Attributes
    ----------
    cohorts : array (cohort,)
        Years of birth.
    rates : array (cohort, age)
        Events per person: by age reached from parallelograms, by completed age from triangles.
    intensity : array (cohort,)
        The sum of the rates. For births it is completed fertility.
    share_estimated : array (cohort,)
        The fraction of `intensity` that is not yet observed.

    Examples
    --------
    >>> completed = complete_cohorts([[0.1, 0.3], [0.1, 0.3]], year=2020, first_age=30)
    >>> print(completed.cohorts, completed.intensity, completed.share_estimated.round(2))
    [1990 1991] [0.4 0.4] [0.   0.75]
    """

    cohorts: Ints
    rates: Floats
    intensity: Floats
    share_estimated: Floats


def complete_cohorts(
    rates: ArrayLike,
    year: int,
    first_age: int,
    method: Completion = "remainders",
    *,
    shape: Literal["parallelogram", "triangle"] = "parallelogram",
) -> CompletedCohorts:
    """Rearrange period rates by cohort, and estimate the rates of the ages not yet reached.

        intensity of cohort c = sum over ages reached x of rate[year c + x, x]

    The database by default completes the `triangle_rates` of ages 15-49, and publishes the indicators of the cohorts
    whose `share_estimated` is at most 0.15.

    Parameters
    ----------
    rates : array (year, age) or (2, year, age)
        Events per person in consecutive years, NaN where unknown.
    year : int
        The calendar year of the first row.
    first_age : int
        The age of the first column, in years.
    method : {"remainders", "freeze", "trend", "shift"}
        "remainders" extrapolates the sum that the five previous cohorts had left at the same age. "freeze" repeats the
        latest rates. "trend" extends each age's five-year trend for five years. "shift" takes the remaining sum from
        the period in which the cohort reaches the mean age of those events.
    shape : {"parallelogram", "triangle"}
        The rates are by age reached (`EventRates.reached`), or are those of `triangle_rates`.

    Returns
    -------
    CompletedCohorts
        Every cohort observed from `first_age` on without a gap, however few of its ages are observed.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Myrskylä, Goldstein and Cheng (2013), for "trend".

    Examples
    --------
    Simulated births of 1980-2019, which fall by 1% a year:

    >>> women = np.full((40, 35), 10_000)
    >>> births = 1800 * np.exp(-(((np.arange(15, 50) - 29) / 6) ** 2)) * 0.99 ** np.arange(40)[:, None]
    >>> from lexisdb.methods.fertility import triangle_rates
    >>> rates = triangle_rates(births, women, women, first_age=15)
    >>> completed = complete_cohorts(rates, 1980, first_age=15, shape="triangle")
    >>> for row in (0, 20):
    ...     print(completed.cohorts[row], completed.intensity[row].round(2), completed.share_estimated[row].round(2))
    1965 1.66 0.0
    1985 1.35 0.11
    """
    one_of("method", method, "freeze", "remainders", "trend", "shift")
    period = not_negative("rates", rates, unknown=True)
    one_of("shape", shape, "parallelogram", "triangle")
    if shape == "parallelogram":
        require(period.ndim == 2, f"rates must be (year, age), not of shape {period.shape}")
        reached = single_ages(first_age, period.shape[1])
    else:
        require(period.ndim == 3 and len(period) == 2, f"rates must be (2, year, age), not of shape {period.shape}")
        # The triangles in the order of a cohort's life. It is in the upper one of age x when it reaches x + 1.
        reached = (single_ages(first_age, period.shape[2])[:, None] + np.arange(2)).ravel()
        period = np.moveaxis(period, 0, -1).reshape(-1, len(reached))
    cohorts = calendar_year("year", year) + cohort_numbers(len(period), reached)
    filled, future = complete_rates(period, reached, method)
    intensity = filled.sum(axis=1)
    seen = np.isfinite(intensity) & ~future[:, 0]
    share = share_estimated(filled * future, filled, future)
    by_age = filled if shape == "parallelogram" else filled[:, ::2] + filled[:, 1::2]
    return CompletedCohorts(cohorts[seen], by_age[seen], intensity[seen], share[seen])


class CohortLifeTables(NamedTuple):
    """Life tables by year of birth.

    Attributes
    ----------
    cohorts : array (cohort,)
        Years of birth.
    table : LifeTable
        Columns (cohort, 101).
    share_estimated : array (cohort,)
        The fraction of the table's deaths that is not yet observed.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> people = np.tile(women, (3, 1))
    >>> tables = cohort_life_tables(people * hazard, people, people, year=2020)
    >>> print(tables.cohorts, tables.table.qx.shape)
    [2020 2021 2022] (3, 101)
    """

    cohorts: Ints
    table: LifeTable
    share_estimated: Floats


def cohort_life_tables(
    deaths: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    year: int,
    *,
    sex: str = "T",
    shape: Shape = "square",
    births: ArrayLike | None = None,
    monthly_births: MonthlyCounts | None = None,
    old_age: OldAgeModel = "kannisto",
) -> CohortLifeTables:
    """Life tables of the cohorts born in the years of the data.

    A cohort's probability of dying at an age joins its two Lexis triangles, in consecutive years:

        q = 1 - (1 - q_lower) * (1 - q_upper)

    Ages not yet reached take the mortality of the last year. The database publishes the indicators of the cohorts whose
    `share_estimated` is at most 0.15.

    Parameters
    ----------
    deaths : array (age,) or (year, age)
        Deaths at ages from 0 to an open age of 100 or more. Triangles have an extra first axis of length 2.
    january, december : array (age,) or (year, age)
        People by completed age on 1 January and on 31 December, at the same ages.
    year : int
        The calendar year of the first row. The years are consecutive.
    sex : {"T", "F", "M"}
        Both sexes, female or male. It chooses the formula for the mean age at death of infants.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    births : number or array (year,), optional
        Live births of this sex in each year, NaN if unknown. Without them, q0 comes from the death rate at age 0.
    monthly_births : mapping of year to array (12,), optional
        Births by month, for any of the cohorts at risk. Birthdays are uniform in the other cohorts.
    old_age : {"kannisto", "log-linear"}
        The curve that replaces the highest ages: a logistic curve fitted to ages 80-99, or a line through log qx at
        ages 80-89.

    Returns
    -------
    CohortLifeTables
        One table for each year of the data.

    Raises
    ------
    ValueError
        If a row has more deaths than people, or too few of either for a life table.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> people = np.tile(women, (90, 1))  # 1930-2019
    >>> tables = cohort_life_tables(people * hazard, people, people, year=1930, sex="F")
    >>> print(tables.cohorts[0], tables.table.ex[0, 0].round(1), tables.share_estimated[0].round(2))
    1930 74.8 0.11
    """
    mortality = refined_mortality_from_arrays(
        deaths, january, december, sex, shape, births, monthly_births, year, old_age
    )
    with np.errstate(all="ignore"):
        cohorts = cohort_mortality(mortality, old_age)
        born = slice(-len(mortality.provisional), None)
        table, share = select_rows(cohorts.survival.table, born), cohorts.share_estimated(slice(None))[born]
    return CohortLifeTables(calendar_year("year", year) + np.arange(len(share)), table, share)
