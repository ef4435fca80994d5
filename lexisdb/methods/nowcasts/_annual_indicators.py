"""The indicator of a year that has a total of events, but no table by age."""

from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import not_negative, positive, require
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts import phenomena
from lexisdb.pipeline.nowcasts.conversion import Conversion, scaled_expectancy
from lexisdb.pipeline.nowcasts.options import FURTHEST, LifeExpectancyMethod
from lexisdb.pipeline.nowcasts.phenomena import Drift


class Nowcast(NamedTuple):
    value: float
    std_error: float


def scaled_life_expectancy(rates: ArrayLike, factors: ArrayLike) -> Floats:
    """Life expectancy at birth with the death `rates` (by single age, the last open) multiplied by each factor."""
    forces = not_negative("rates", rates)
    require(forces.ndim == 1 and forces[-1] > 0, "rates must be one row by age, above 0 at the last, open age")
    return scaled_expectancy(forces, positive("factors", factors))


def nowcast_intensity(rates: ArrayLike, pyramids: ArrayLike, total: float) -> Nowcast:
    """The sum of the rates, such as total fertility, in a year that has only its `total` of events.

    `rates` are (year, age) for consecutive years. `pyramids` are (year, age) on 1 January, from the first of those
    years to the one after the year of the total.
    """
    by_age, stocks = _history(rates, pyramids)
    intensity = by_age.sum(axis=1)
    noise = np.sqrt((by_age / _mean_population(stocks)[: len(by_age)]).sum(axis=1)) / intensity
    level, error = _convert(np.log(intensity), noise, by_age, stocks, total, phenomena.FERTILITY, "corrected")
    return Nowcast(float(np.exp(level)), float(np.exp(level) * error))


def nowcast_life_expectancy(
    rates: ArrayLike, pyramids: ArrayLike, total: float, method: LifeExpectancyMethod = "corrected"
) -> Nowcast:
    """Life expectancy at birth from a `total` of deaths. As nowcast_intensity, with ages from 0 to an open one."""
    methods = get_args(LifeExpectancyMethod)
    require(method in methods, f"method must be one of {', '.join(methods)}")
    forces, stocks = _history(rates, pyramids)
    require(forces[:, -1] > 0, "rates must be above 0 at the last, open age")
    alive = np.exp(forces / 2 - np.cumsum(forces, axis=1))
    lost = np.cumsum(alive[:, ::-1], axis=1)[:, ::-1] - alive / 2
    noise = np.sqrt((lost**2 * forces / _mean_population(stocks)[: len(forces)]).sum(axis=1))
    level = scaled_expectancy(forces, np.ones(len(forces)))
    return _convert(level, noise, forces, stocks, total, phenomena.MORTALITY, method)


def _convert(
    level: Floats, noise: Floats, rates: Floats, stocks: Floats, total: float, drift: Drift, how: LifeExpectancyMethod
) -> Nowcast:
    require(positive("total", total).ndim == 0, "total must be one number")
    years = len(stocks) - 1

    def padded(values: Floats) -> Floats:
        return np.concatenate([values, np.full((years - len(values), *values.shape[1:]), np.nan)])

    conversion = Conversion(
        level=padded(level),
        noise=padded(noise),
        totals=(padded(rates) * _mean_population(stocks)).sum(axis=1),
        rates=padded(rates),
        january=stocks[:-1],
        december=stocks[1:],
        counted=np.ones(years, bool),
        ages=slice(None),
        drift=drift,
        forces=padded(rates) if drift is phenomena.MORTALITY else None,
        method=how,
    )
    with np.errstate(all="ignore"):
        return Nowcast(*conversion.nowcast(len(rates) - 1, years - 1, float(total)))


def _mean_population(stocks: Floats) -> Floats:
    return (stocks[:-1] + stocks[1:]) / 2


def _history(rates: ArrayLike, pyramids: ArrayLike) -> tuple[Floats, Floats]:
    by_age, stocks = np.atleast_2d(not_negative("rates", rates)), positive("pyramids", pyramids)
    require(by_age.ndim == stocks.ndim == 2, "rates and pyramids must have a row for each year")
    require(by_age.shape[1] == stocks.shape[1], "rates and pyramids must have the same ages")
    require(by_age.any(axis=1), "rates are all 0 in this year")
    complaint = f"pyramids must have 2 to {FURTHEST + 1} rows more than rates: the last closes the year of the total"
    require(1 <= len(stocks) - len(by_age) - 1 <= FURTHEST, complaint)
    return by_age, stocks
