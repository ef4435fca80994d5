"""The checks of monthly arguments, and their calendar factors."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import calendar_year, not_negative, one_of, require
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts import calendar_adjustment
from lexisdb.pipeline.nowcasts.priors import MONTHLY_PRIORS


def by_month(name: str, values: ArrayLike) -> Floats:
    array = not_negative(name, values, unknown=True)
    require(array.ndim == 2 and array.shape[1] == 12, f"{name} must have 12 months for each year")
    return array


def calendar_factors_of(months: Floats, first_year: int, measure: str, weights: ArrayLike | None) -> Floats:
    one_of("measure", measure, *MONTHLY_PRIORS)
    years = calendar_year("first_year", first_year) + np.arange(len(months))
    if weights is None:
        by_year = calendar_adjustment.weights_from_months(years, months, MONTHLY_PRIORS[measure].weekday_prior_sd)
        return calendar_adjustment.calendar_factors(years, by_year)
    given = not_negative("weights", weights)
    require(given.shape == (7,) and given.any(), "weights must be seven numbers, Monday to Sunday, not all 0")
    return calendar_adjustment.calendar_factors(years, np.tile(given / given.mean(), (len(years), 1)))
