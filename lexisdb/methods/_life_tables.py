"""Life tables as plain functions on arrays."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods import _lexis_arguments
from lexisdb.methods._arguments import calendar_year, one_of, whole_number
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape
from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.cohorts.analysis import cohort_mortality
from lexisdb.pipeline.model import AGES, OPEN_AGE, Counts, Events, Population
from lexisdb.pipeline.mortality.death_rates import crude_mortality, hazard_from_probability
from lexisdb.pipeline.mortality.life_table import LifeTable, Survival
from lexisdb.pipeline.mortality.old_age import OldAge, fit_old_age_curve
from lexisdb.pipeline.mortality.period_life_tables import Mortality, period_mortality, unfit_years
from lexisdb.pipeline.submitted.cells import SEXES

Conversion = Literal["exponential", "linear", "rate"]


class CohortLifeTables(NamedTuple):
    """A row for each of `cohorts`. `share_estimated` is the part of its deaths that is still to come."""

    cohorts: Ints
    table: LifeTable
    share_estimated: Floats


def crude_life_table(
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    sex: str = "T",
    conversion: Conversion = "exponential",
    old_age: OldAge = "kannisto",
) -> LifeTable:
    """Method C: from deaths by completed age and the mean population, each (age,) or (table, age).

    Ages run from 0 to 99 at least; a fitted curve stands for the highest. From age 1 the probability of a death rate
    t is 1 - exp(-t) ("exponential"), 2t / (2 + t) ("linear", method C1) or t ("rate", method C2).
    """
    survival, single = _crude_survival(deaths, exposure, sex, conversion, old_age)
    return _rows(survival.table, 0) if single else survival.table


def life_expectancy_error(
    deaths: ArrayLike, exposure: ArrayLike, age: int = 0, *, sex: str = "T", old_age: OldAge = "kannisto"
) -> Floats:
    """The standard error of `crude_life_table(...).ex` at this age, in years, with deaths as Poisson counts."""
    age = whole_number("age", age, 0, OPEN_AGE)
    survival, single = _crude_survival(deaths, exposure, sex, "exponential", old_age)
    return survival.standard_error(age)[0 if single else slice(None)]


def refined_life_table(
    deaths: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    *,
    sex: str = "T",
    shape: Shape = "square",
    births: ArrayLike | None = None,
    monthly_births: MonthlyCounts | None = None,
    year: int | None = None,
    old_age: OldAge = "kannisto",
) -> LifeTable:
    """Methods A and B: from deaths and the pyramids of 1 January and 31 December, each (age,) or (year, age).

    Ages run from 0 to an open age of 100 or more. `deaths` are by completed age ("square"), by age reached
    ("parallelogram") or a pair of lower and upper triangles ("triangle"). `births` of this sex, one figure a year,
    improve age 0. `monthly_births` maps any years of birth to twelve counts, and needs the `year` of the first row.
    """
    mortality = _refined(deaths, january, december, sex, shape, births, monthly_births, year, old_age)
    return _rows(mortality.table, 0) if np.ndim(january) == 1 else mortality.table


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
    mortality = _refined(deaths, january, december, sex, shape, births, monthly_births, year, old_age)
    with np.errstate(all="ignore"):
        cohorts = cohort_mortality(mortality, old_age)
        born = slice(-len(mortality.provisional), None)
        table, share = _rows(cohorts.survival.table, born), cohorts.share_estimated(slice(None))[born]
    return CohortLifeTables(calendar_year("year", year) + np.arange(len(share)), table, share)


def _rows(table: LifeTable, rows: int | slice) -> LifeTable:
    return LifeTable(*(column[rows] for column in vars(table).values()))


def _check(sex: str, old_age: str, ages: int, least: int) -> None:
    one_of("sex", sex, *SEXES)
    one_of("old_age", old_age, "kannisto", "log-linear")
    if ages < least:
        raise ValueError(f"a life table needs the single ages from 0 to {least - 1}, but there are only {ages} ages")


def _refuse(impossible: Bools, too_small: Bools) -> None:
    if impossible.any():
        raise ValueError(f"row {impossible.argmax()} has more deaths than people: check the order of the arguments")
    if too_small.any():
        raise ValueError(f"row {too_small.argmax()} has too few people or deaths for a life table: pool several years")


def _crude_survival(
    deaths: ArrayLike, exposure: ArrayLike, sex: str, conversion: Conversion, old_age: OldAge
) -> tuple[Survival, bool]:
    died = _lexis_arguments.by_age("deaths", deaths)
    lived = _lexis_arguments.by_age("exposure", exposure, died)
    _check(sex, old_age, died.shape[-1], OPEN_AGE)
    one_of("conversion", conversion, "exponential", "linear", "rate")
    single, died, lived = died.ndim == 1, np.atleast_2d(died), np.atleast_2d(lived)
    forces = crude_mortality(died, lived, sex)
    if conversion != "exponential":
        rate = forces.force[:, 1:]
        forces.force[:, 1:] = hazard_from_probability(2 * rate / (2 + rate) if conversion == "linear" else rate)
    with np.errstate(all="ignore"):
        tail = fit_old_age_curve(forces, old_age)
    impossible, too_small = unfit_years(died, lived)
    _refuse(impossible, too_small | np.isnan(tail.force[:, -1]))
    return Survival(forces, tail, sex, sloped=False), single


def _refined(
    deaths: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    sex: str,
    shape: Shape,
    births: ArrayLike | None,
    monthly_births: MonthlyCounts | None,
    year: int | None,
    old_age: OldAge,
) -> Mortality:
    start = _lexis_arguments.by_age("january", january)
    end = _lexis_arguments.by_age("december", december, start)
    _check(sex, old_age, start.shape[-1], AGES)
    reported = _lexis_arguments.triangles("deaths", deaths, shape, start, open_ended=True)
    years = len(reported.lower)
    born = (
        np.full(years, np.nan)
        if births is None
        else np.atleast_1d(_lexis_arguments.counts("births", births, unknown=True))
    )
    if born.shape != (years,):
        raise ValueError(f"births must have one figure for each of the {years} years, not shape {born.shape}")
    birthdays = _lexis_arguments.birthdays("monthly_births", monthly_births, year, years, np.arange(AGES))

    lower, upper = reported.lower[:, :AGES].copy(), reported.upper[:, :AGES].copy()
    lower[:, -1], upper[:, -1] = reported.squares[:, OPEN_AGE:].sum(axis=1), 0
    events = Events(_counts(lower + upper), lower, upper, *reported.at(slice(None, AGES))[2:])
    with np.errstate(all="ignore"):
        population = Population(_counts(start), _counts(end))
        mortality = period_mortality(events, population, born, birthdays, sex, AnalysisOptions(old_age=old_age))
    _refuse(mortality.impossible, mortality.too_small)
    return mortality


def _counts(values: Floats) -> Counts:
    values = np.atleast_2d(values)
    counts = Counts.unknown(len(values))
    counts.values = np.column_stack([values[:, :OPEN_AGE], values[:, OPEN_AGE:].sum(axis=1)])
    return counts
