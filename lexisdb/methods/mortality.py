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
from lexisdb.pipeline.mortality.old_age import OldAge

__all__ = ["LifeTable", "crude_life_table", "life_expectancy_error", "refined_life_table"]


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
    survival, single = crude_survival_from_arrays(deaths, exposure, sex, conversion, old_age)
    return select_rows(survival.table, 0) if single else survival.table


def life_expectancy_error(
    deaths: ArrayLike, exposure: ArrayLike, age: int = 0, *, sex: str = "T", old_age: OldAge = "kannisto"
) -> Floats:
    """The standard error of `crude_life_table(...).ex` at this age, in years, with deaths as Poisson counts."""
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
    old_age: OldAge = "kannisto",
) -> LifeTable:
    """Methods A and B: from deaths and the pyramids of 1 January and 31 December, each (age,) or (year, age).

    Ages run from 0 to an open age of 100 or more. `deaths` are by completed age ("square"), by age reached
    ("parallelogram") or a pair of lower and upper triangles ("triangle"). `births` of this sex, one figure a year,
    improve age 0. `monthly_births` maps any years of birth to twelve counts, and needs the `year` of the first row.
    """
    mortality = refined_mortality_from_arrays(
        deaths, january, december, sex, shape, births, monthly_births, year, old_age
    )
    return select_rows(mortality.table, 0) if np.ndim(january) == 1 else mortality.table
