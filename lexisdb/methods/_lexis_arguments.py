"""Arguments by age, by Lexis shape and by month of birth, checked and converted for the pipeline."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_year, calendar_year, not_negative, one_of, whole_number
from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.submitted.cells import OLDEST_AGE

Shape = Literal["square", "parallelogram", "triangle"]
MonthlyCounts = Mapping[int, ArrayLike]


def single_ages(first_age: int, count: int) -> Ints:
    return whole_number("first_age", first_age, 0, OLDEST_AGE) + np.arange(count)


def by_age(name: str, values: ArrayLike, like: Floats | None = None) -> Floats:
    """(age,) or (year, age), and of the shape of `like`."""
    array = not_negative(name, values)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must be (age,) or (year, age), not of shape {array.shape}")
    if like is not None and array.shape != like.shape:
        raise ValueError(f"{name} must have shape {like.shape}, not {array.shape}")
    return array


def triangles(name: str, events: ArrayLike, shape: Shape, like: Floats, *, open_ended: bool) -> Triangles:
    """(year, age) for the ages of `like`. Parallelograms are one more than the ages, unless the last is open."""
    one_of("shape", shape, "square", "parallelogram", "triangle")
    array = not_negative(name, events)
    wanted = {
        "square": like.shape,
        "triangle": (2, *like.shape),
        "parallelogram": (*like.shape[:-1], like.shape[-1] + (not open_ended)),
    }[shape]
    if array.shape != wanted:
        raise ValueError(f"{name} by {shape} must have shape {wanted} to match those at risk, not {array.shape}")
    if shape == "triangle":
        return Triangles.observed(np.atleast_2d(array[0]), np.atleast_2d(array[1]))
    array = np.atleast_2d(array)
    everywhere = np.ones((len(array), like.shape[-1]), bool)
    if shape == "square":
        return Triangles(array / 2, array / 2, everywhere, ~everywhere)
    if open_ended:
        array = np.pad(array, ((0, 0), (0, 1)))
    lower, upper = array[:, :-1] / 2, array[:, 1:] / 2
    lower[:, 0], upper[:, -1] = array[:, 0], array[:, -1]
    return Triangles(lower, upper, ~everywhere, everywhere)


def birthdays(name: str, monthly: MonthlyCounts | None, year: int | None, years: int, reached: Ints) -> Birthdays:
    """(year, age reached) from counts by month for any cohorts; `year` is that of the first row."""
    year = None if year is None else calendar_year("year", year)
    if monthly is None:
        return Birthdays.even((years, len(reached)))
    if year is None:
        raise ValueError(f"{name} needs `year`, the calendar year of the first row of events")
    first = year - int(reached[-1])
    cohorts = np.arange(first, year + years - reached[0])
    months = np.full((len(cohorts), 12), np.nan)
    for cohort, twelve in by_year(name, monthly).items():
        if twelve.shape != (12,):
            raise ValueError(f"{name} must give twelve counts for each year, which {cohort!r} does not")
        if cohort in cohorts:
            months[cohort - first] = twelve
    if np.isnan(months).all():
        raise ValueError(f"{name} has none of the cohorts {first} to {cohorts[-1]}: check `year`")
    return Birthdays.from_months(months, cohorts).at(year + np.arange(years)[:, None] - reached - first)
