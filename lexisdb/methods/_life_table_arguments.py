"""From an analyst's arrays to the inputs of the life tables, for period and cohort tables alike."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods import _lexis_arguments
from lexisdb.methods._arguments import not_negative, one_of
from lexisdb.methods._lexis_arguments import MonthlyCounts, Shape
from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.model import AGES, OPEN_AGE, Counts, Events, Population
from lexisdb.pipeline.mortality.death_rates import crude_mortality, hazard_from_probability
from lexisdb.pipeline.mortality.life_table import LifeTable, LifeTableModel
from lexisdb.pipeline.mortality.old_age import OldAgeModel, fit_old_age_curve
from lexisdb.pipeline.mortality.period_life_tables import PeriodMortality, period_mortality, years_without_life_table
from lexisdb.pipeline.submitted.cells import SEXES

Conversion = Literal["exponential", "linear", "rate"]


def select_rows(table: LifeTable, rows: int | slice) -> LifeTable:
    return LifeTable(*(column[rows] for column in vars(table).values()))


def crude_survival_from_arrays(
    deaths: ArrayLike, exposure: ArrayLike, sex: str, conversion: Conversion, old_age: OldAgeModel
) -> tuple[LifeTableModel, bool]:
    died = _lexis_arguments.by_age("deaths", deaths)
    lived = _lexis_arguments.by_age("exposure", exposure, died)
    _check_options(sex, old_age, died.shape[-1], OPEN_AGE)
    one_of("conversion", conversion, "exponential", "linear", "rate")
    single, died, lived = died.ndim == 1, np.atleast_2d(died), np.atleast_2d(lived)
    forces = crude_mortality(died, lived, sex)
    if conversion != "exponential":
        rate = forces.hazard[:, 1:]
        forces.hazard[:, 1:] = hazard_from_probability(2 * rate / (2 + rate) if conversion == "linear" else rate)
    with np.errstate(all="ignore"):
        tail = fit_old_age_curve(forces, old_age)
    impossible, too_small = years_without_life_table(died, lived)
    _refuse_unusable_rows(impossible, too_small | np.isnan(tail.hazard[:, -1]))
    return LifeTableModel(forces, tail, sex, sloped=False), single


def refined_mortality_from_arrays(
    deaths: ArrayLike,
    january: ArrayLike,
    december: ArrayLike,
    sex: str,
    shape: Shape,
    births: ArrayLike | None,
    monthly_births: MonthlyCounts | None,
    year: int | None,
    old_age: OldAgeModel,
) -> PeriodMortality:
    start = _lexis_arguments.by_age("january", january)
    end = _lexis_arguments.by_age("december", december, start)
    _check_options(sex, old_age, start.shape[-1], AGES)
    reported = _lexis_arguments.triangles("deaths", deaths, shape, start, open_ended=True)
    years = len(reported.lower)
    born = np.full(years, np.nan) if births is None else np.atleast_1d(not_negative("births", births, unknown=True))
    if born.shape != (years,):
        raise ValueError(f"births must have one figure for each of the {years} years, not shape {born.shape}")
    birthdays = _lexis_arguments.birthdays("monthly_births", monthly_births, year, years, np.arange(AGES))

    lower, upper = reported.lower[:, :AGES].copy(), reported.upper[:, :AGES].copy()
    lower[:, -1], upper[:, -1] = reported.squares[:, OPEN_AGE:].sum(axis=1), 0
    events = Events(_with_open_age(lower + upper), lower, upper, *reported.at(slice(None, AGES))[2:])
    with np.errstate(all="ignore"):
        population = Population(_with_open_age(start), _with_open_age(end))
        mortality = period_mortality(events, population, born, birthdays, sex, AnalysisOptions(old_age=old_age))
    _refuse_unusable_rows(mortality.impossible, mortality.too_small)
    return mortality


def _check_options(sex: str, old_age: str, ages: int, least: int) -> None:
    one_of("sex", sex, *SEXES)
    one_of("old_age", old_age, "kannisto", "log-linear")
    if ages < least:
        raise ValueError(f"a life table needs the single ages from 0 to {least - 1}, but there are only {ages} ages")


def _refuse_unusable_rows(impossible: Bools, too_small: Bools) -> None:
    if impossible.any():
        raise ValueError(f"row {impossible.argmax()} has more deaths than people: check the order of the arguments")
    if too_small.any():
        raise ValueError(f"row {too_small.argmax()} has too few people or deaths for a life table: pool several years")


def _with_open_age(values: Floats) -> Counts:
    values = np.atleast_2d(values)
    counts = Counts.unknown(len(values))
    counts.values = np.column_stack([values[:, :OPEN_AGE], values[:, OPEN_AGE:].sum(axis=1)])
    return counts
