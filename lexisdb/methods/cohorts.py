"""Rates and life tables by year of birth, from arrays by calendar year."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import calendar_year, not_negative, one_of
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape, single_ages
from lexisdb.methods._life_table_arguments import refined_mortality_from_arrays, select_rows
from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.cohorts.analysis import cohort_mortality, share_estimated
from lexisdb.pipeline.cohorts.completion import Completion, cohort_numbers, complete_rates
from lexisdb.pipeline.mortality.life_table import LifeTable
from lexisdb.pipeline.mortality.old_age import OldAge

__all__ = ["CohortLifeTables", "CompletedCohorts", "cohort_life_tables", "complete_cohorts"]


class CompletedCohorts(NamedTuple):
    """A row for each of `cohorts`, the years of birth. `share_estimated` is the part of `intensity` not yet seen."""

    cohorts: Ints
    rates: Floats
    intensity: Floats
    share_estimated: Floats


def complete_cohorts(
    rates: ArrayLike, year: int, first_age: int, method: Completion = "remainders"
) -> CompletedCohorts:
    """From (year, age) rates by age reached, for consecutive years from `year` on; NaN where unknown.

    Gives every cohort that is seen from `first_age` on without a gap, however little of it is observed.
    """
    one_of("method", method, "freeze", "remainders", "trend", "shift")
    period = not_negative("rates", rates, unknown=True)
    if period.ndim != 2:
        raise ValueError(f"rates must be (year, age), not of shape {period.shape}")
    year, ages = calendar_year("year", year), single_ages(first_age, period.shape[1])
    filled, future = complete_rates(period, ages, method)
    intensity = filled.sum(axis=1)
    seen = np.isfinite(intensity) & ~future[:, 0]
    share = share_estimated(filled * future, filled, future)
    return CompletedCohorts(year + cohort_numbers(len(period), ages)[seen], filled[seen], intensity[seen], share[seen])


class CohortLifeTables(NamedTuple):
    """A row for each of `cohorts`. `share_estimated` is the part of its deaths that is still to come."""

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
    old_age: OldAge = "kannisto",
) -> CohortLifeTables:
    """The tables of those born in the consecutive years from `year` on. Arguments as for `refined_life_table`.

    Ages that a cohort has not lived yet take the last year's mortality.
    """
    mortality = refined_mortality_from_arrays(
        deaths, january, december, sex, shape, births, monthly_births, year, old_age
    )
    with np.errstate(all="ignore"):
        cohorts = cohort_mortality(mortality, old_age)
        born = slice(-len(mortality.provisional), None)
        table, share = select_rows(cohorts.survival.table, born), cohorts.share_estimated(slice(None))[born]
    return CohortLifeTables(calendar_year("year", year) + np.arange(len(share)), table, share)
