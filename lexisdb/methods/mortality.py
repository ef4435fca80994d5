"""Period life tables from arrays of deaths and population."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import whole_number
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape
from lexisdb.methods._life_table_arguments import (
    Conversion,
    crude_survival_from_arrays,
    refined_mortality_from_arrays,
    select_rows,
)
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.mortality.life_table import LifeTable
from lexisdb.pipeline.mortality.old_age import OldAgeModel

__all__ = [
    "LifeTable",
    "crude_life_table",
    "life_expectancy_error",
    "refined_life_expectancy_error",
    "refined_life_table",
]


def crude_life_table(
    deaths: ArrayLike,
    exposure: ArrayLike,
    *,
    sex: str = "T",
    conversion: Conversion = "exponential",
    old_age: OldAgeModel = "kannisto",
) -> LifeTable:
    """Period life table from deaths and exposure (the crude method, C).

    With the death rate m = deaths / exposure, the probability of dying from age 1 on is

        "exponential"    q = 1 - exp(-m)
        "linear"         q = 2m / (2 + m)
        "rate"           q = m

    It assumes uniform birthdays. The database publishes `refined_life_table` by default.

    Parameters
    ----------
    deaths : array (age,) or (table, age)
        Deaths by completed age, from 0 to 99 at least. Higher ages are replaced by the fitted curve.
    exposure : array shaped like `deaths`
        Person-years lived, usually the mean population.
    sex : {"T", "F", "M"}
        Both sexes, female or male. It chooses the formula for the mean age at death of infants.
    conversion : {"exponential", "linear", "rate"}
        The formula above: methods C, C1 and C2 of Calot and Sardon.
    old_age : {"kannisto", "log-linear"}
        The curve that replaces the highest ages: a logistic curve fitted to ages 80-99, or a line through log qx at
        ages 80-89.

    Returns
    -------
    LifeTable
        Columns (101,) or (table, 101), for ages 0 to 100 and over.

    Raises
    ------
    ValueError
        If a row has more deaths than people, or too few of either for a life table.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Andreev and Kingkade (2015), *Demographic Research* 33(13), 363-390, for age 0.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> table = crude_life_table(women * hazard, women, sex="F")
    >>> print(table.ex[[0, 65]].round(1))
    [74.8 14.9]
    """
    survival, single = crude_survival_from_arrays(deaths, exposure, sex, conversion, old_age)
    return select_rows(survival.table, 0) if single else survival.table


def life_expectancy_error(
    deaths: ArrayLike, exposure: ArrayLike, age: int = 0, *, sex: str = "T", old_age: OldAgeModel = "kannisto"
) -> Floats:
    """Standard error of the life expectancy of `crude_life_table`.

    Deaths are Poisson counts. This is Chiang's formula, extended to the curve fitted at old ages:

        variance = sum over ages of (d ex / d m)² * m / exposure

    Parameters
    ----------
    deaths : array (age,) or (table, age)
        Deaths by completed age, from 0 to 99 at least. Higher ages are replaced by the fitted curve.
    exposure : array shaped like `deaths`
        Person-years lived, usually the mean population.
    age : int
        The exact age of the life expectancy, from 0 to 100 years.
    sex : {"T", "F", "M"}
        Both sexes, female or male. It chooses the formula for the mean age at death of infants.
    old_age : {"kannisto", "log-linear"}
        The curve that replaces the highest ages: a logistic curve fitted to ages 80-99, or a line through log qx at
        ages 80-89.

    Returns
    -------
    number or array (table,)
        The standard error, in years.

    Raises
    ------
    ValueError
        If a row has more deaths than people, or too few of either for a life table.

    Examples
    --------
    A population 100 times smaller has about 10 times the error.

    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> print(life_expectancy_error(women * hazard, women).round(2))
    0.14
    >>> print(life_expectancy_error(women * hazard / 100, women / 100).round(2))
    1.37
    """
    age = whole_number("age", age, 0, OPEN_AGE)
    survival, single = crude_survival_from_arrays(deaths, exposure, sex, "exponential", old_age)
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
    old_age: OldAgeModel = "kannisto",
) -> LifeTable:
    """Period life table corrected for uneven birthdays and migration (methods A and B).

    At each age it finds the hazard h for which the expected deaths of the two Lexis triangles equal the observed deaths
    (docs/methods.md has the equations). Then

        q = 1 - exp(-h)

    With `births` and `monthly_births`, this is the table that the database publishes by default for each sex. For both
    sexes together, the database first adds the triangles of each sex, so it can differ slightly unless the deaths are
    given by triangle.

    Parameters
    ----------
    deaths : array (age,) or (year, age)
        Deaths at ages from 0 to an open age of 100 or more. Triangles have an extra first axis of length 2.
    january, december : array (age,) or (year, age)
        People by completed age on 1 January and on 31 December, at the same ages.
    sex : {"T", "F", "M"}
        Both sexes, female or male. It chooses the formula for the mean age at death of infants.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    births : number or array (year,), optional
        Live births of this sex in each year, NaN if unknown. Without them, q0 comes from the death rate at age 0.
    monthly_births : mapping of year to array (12,), optional
        Births by month, for any of the cohorts at risk. Birthdays are uniform in the other cohorts.
    year : int, optional
        The calendar year of the first row. Monthly counts require it.
    old_age : {"kannisto", "log-linear"}
        The curve that replaces the highest ages: a logistic curve fitted to ages 80-99, or a line through log qx at
        ages 80-89.

    Returns
    -------
    LifeTable
        Columns (101,) or (year, 101), for ages 0 to 100 and over.

    Raises
    ------
    ValueError
        If a row has more deaths than people, or too few of either for a life table.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Andreev and Kingkade (2015), *Demographic Research* 33(13), 363-390, for age 0.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> table = refined_life_table(women * hazard, women, women, sex="F", births=10_000)
    >>> print(table.ex[[0, 65]].round(1), table.qx[60].round(4))
    [74.8 14.9] 0.0128

    If the cohort of 1960 was born early in the year, it spends more of 2020 at age 60. The same deaths then mean a
    lower risk.

    >>> months = {1960: [200] * 6 + [50] * 6}
    >>> table = refined_life_table(women * hazard, women, women, sex="F", monthly_births=months, year=2020)
    >>> print(table.qx[60].round(4))
    0.0112
    """
    mortality = refined_mortality_from_arrays(
        deaths, january, december, sex, shape, births, monthly_births, year, old_age
    )
    return select_rows(mortality.table, 0) if np.ndim(january) == 1 else mortality.table


def refined_life_expectancy_error(
    deaths: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    age: int = 0,
    *,
    sex: str = "T",
    shape: Shape = "square",
    births: ArrayLike | None = None,
    monthly_births: MonthlyCounts | None = None,
    year: int | None = None,
    old_age: OldAgeModel = "kannisto",
) -> Floats:
    """Standard error of the life expectancy of `refined_life_table`, as the database publishes it.

    The formula is that of `life_expectancy_error`, with the refined hazards and exposures.

    Parameters
    ----------
    deaths : array (age,) or (year, age)
        Deaths at ages from 0 to an open age of 100 or more. Triangles have an extra first axis of length 2.
    january, december : array (age,) or (year, age)
        People by completed age on 1 January and on 31 December, at the same ages.
    age : int
        The exact age of the life expectancy, from 0 to 100 years.
    sex : {"T", "F", "M"}
        Both sexes, female or male. It chooses the formula for the mean age at death of infants.
    shape : {"square", "parallelogram", "triangle"}
        The counts are by completed age, by age reached in the year, or a pair of lower and upper Lexis triangles.
    births : number or array (year,), optional
        Live births of this sex in each year, NaN if unknown. Without them, q0 comes from the death rate at age 0.
    monthly_births : mapping of year to array (12,), optional
        Births by month, for any of the cohorts at risk. Birthdays are uniform in the other cohorts.
    year : int, optional
        The calendar year of the first row. Monthly counts require it.
    old_age : {"kannisto", "log-linear"}
        The curve that replaces the highest ages: a logistic curve fitted to ages 80-99, or a line through log qx at
        ages 80-89.

    Returns
    -------
    number or array (year,)
        The standard error, in years.

    Raises
    ------
    ValueError
        If a row has more deaths than people, or too few of either for a life table.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> print(refined_life_expectancy_error(women * hazard, women, women, age=65, sex="F").round(3))
    0.087
    """
    age = whole_number("age", age, 0, OPEN_AGE)
    mortality = refined_mortality_from_arrays(
        deaths, january, december, sex, shape, births, monthly_births, year, old_age
    )
    return mortality.survival.standard_error(age)[0 if np.ndim(january) == 1 else slice(None)]
