"""The indicator of a year that has a total of events, but no table by age."""

from dataclasses import replace
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import not_negative, one_number, one_of, positive, require, whole_number
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.nowcasts import priors
from lexisdb.pipeline.nowcasts.options import MAX_HORIZON, LifeExpectancyMethod
from lexisdb.pipeline.nowcasts.priors import ErrorModel
from lexisdb.pipeline.nowcasts.total_to_indicator import Conversion, e0_with_scaled_hazards

_DRIFTS = {"births": priors.FERTILITY, "first_marriages": priors.FIRST_MARRIAGE, "marriages": priors.MARRIAGE}
_SMALL_RISE = 1.01  # of a total: the step of a numerical derivative


class Nowcast(NamedTuple):
    """An estimate for a year whose data are incomplete.

    Attributes
    ----------
    value : float
        The estimate.
    std_error : float
        Its standard error, in the same unit.

    Examples
    --------
    >>> value, std_error = Nowcast(1.60, 0.01)
    >>> print(f"95% interval: {value - 1.96 * std_error:.2f} to {value + 1.96 * std_error:.2f}")
    95% interval: 1.58 to 1.62
    """

    value: float
    std_error: float


def scaled_life_expectancy(rates: ArrayLike, factors: ArrayLike) -> Floats:
    """Life expectancy at birth when all death rates are multiplied by one factor.

    The hazard is constant within each age:

        e0 = sum over ages of l * (1 - exp(-k m)) / (k m),  and l / (k m) at the open age

    Parameters
    ----------
    rates : array (age,)
        Deaths per person-year (m), by single year of age from 0. The last age is open.
    factors : number or array
        The factors (k), above 0.

    Returns
    -------
    number or array shaped like `factors`
        Life expectancy at birth, in years.

    Examples
    --------
    >>> rates = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # simulated
    >>> print(scaled_life_expectancy(rates, [0.9, 1, 1.1]).round(1))
    [75.9 74.8 73.8]
    """
    hazards = not_negative("rates", rates)
    require(hazards.ndim == 1 and hazards[-1] > 0, "rates must be one row by age, above 0 at the last, open age")
    return e0_with_scaled_hazards(hazards, positive("factors", factors))


def nowcast_intensity(
    rates: ArrayLike,
    pyramids: ArrayLike,
    total: float | Nowcast,
    *,
    measure: str = "births",
    past_totals: ArrayLike | None = None,
    past_errors: ArrayLike | None = None,
    projected: int = 0,
) -> Nowcast:
    """Total fertility rate or total first marriage rate of a year that has only a total of events.

        intensity = last intensity * total / events expected under the last rates

    The result is corrected by the errors of the same estimate in the last ten years. The standard error comes from up
    to 15 earlier years, pooled with a default (docs/nowcasts.md).

    The database by default uses the refined rates of ages 15-49, with `past_totals`, `past_errors` and `projected`.

    Parameters
    ----------
    rates : array (age,) or (year, age)
        Events per person-year by completed age, in consecutive years.
    pyramids : array (year, age)
        People on 1 January at the same ages, from the first year of `rates` to the year after that of `total`. That is
        2 to 6 rows more than `rates`.
    total : number or Nowcast
        Events in the year to estimate. The error of a `Nowcast` from `complete_year` is added to that of the result.
    measure : {"births", "first_marriages", "marriages"}
        What `total` counts. It chooses the default error. Use "marriages" for first marriage rates with totals of all
        marriages; this requires `past_totals`.
    past_totals : array (year,), optional
        Events in the years of `rates`. The default, rates times mean population, is exact only for crude rates.
    past_errors : array (year,), optional
        The standard errors of the past intensities (`EventRates.intensity_error`). The default is that of crude rates.
    projected : int
        How many of the last pyramids are projections. It widens the standard error.

    Returns
    -------
    Nowcast
        The sum of the rates, in events per person, and its standard error.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> rates = np.full((1, 35), 0.05)  # one year, ages 15-49: 1.75 children per woman
    >>> pyramids = np.full((3, 35), 30_000)  # its 1 January, and the next two
    >>> print(np.round(nowcast_intensity(rates, pyramids, total=48_000), 3))
    [1.6   0.003]
    >>> total = Nowcast(48_000, std_error=600)  # estimated from some months
    >>> print(np.round(nowcast_intensity(rates, pyramids, total, past_totals=[52_500], projected=1), 3))
    [1.6   0.021]
    """
    one_of("measure", measure, *_DRIFTS)
    require(measure != "marriages" or past_totals is not None, 'measure="marriages" needs past_totals of all marriages')
    by_age, stocks = _history(rates, pyramids)
    intensity = by_age.sum(axis=1)
    poisson_error = np.sqrt((by_age / _mean_population(stocks)[: len(by_age)]).sum(axis=1))
    noise = _past("past_errors", past_errors, poisson_error) / intensity
    conversion = _conversion(np.log(intensity), noise, by_age, stocks, past_totals, projected, _DRIFTS[measure])
    level, error = _convert(conversion, len(by_age) - 1, total)
    return Nowcast(float(np.exp(level)), float(np.exp(level) * error))


def nowcast_life_expectancy(
    rates: ArrayLike,
    pyramids: ArrayLike,
    total: float | Nowcast,
    method: LifeExpectancyMethod = "corrected",
    *,
    past_totals: ArrayLike | None = None,
    past_e0: ArrayLike | None = None,
    past_errors: ArrayLike | None = None,
    rates_of_total: ArrayLike | None = None,
    projected: int = 0,
) -> Nowcast:
    """Life expectancy at birth of a year that has only a total of deaths.

        factor = total / deaths expected under the last rates
        e0 = last e0 + change in `scaled_life_expectancy` under that factor

    The database by default takes `rates` and `past_e0` from `refined_life_table`, and `past_errors` from
    `refined_life_expectancy_error`, with `past_totals` and `projected`.

    Parameters
    ----------
    rates : array (age,) or (year, age)
        Deaths per person-year in consecutive years, from age 0 to an open age.
    pyramids : array (year, age)
        People on 1 January at the same ages, from the first year of `rates` to the year after that of `total`. That is
        2 to 6 rows more than `rates`.
    total : number or Nowcast
        Events in the year to estimate. The error of a `Nowcast` from `complete_year` is added to that of the result.
    method : {"corrected", "scaling", "regression"}
        "scaling" is the formula above. "corrected" moves the gain 20% of the way towards the usual 0.18 years per year
        (by 0.1 at most), and corrects it by the past errors. "regression" estimates the gain from the past relation
        between gains and factors, as Calot and Sardon do.
    past_totals : array (year,), optional
        Events in the years of `rates`. The default, rates times mean population, is exact only for crude rates.
    past_e0 : array (year,), optional
        Life expectancy at birth in the years of `rates`, in years. By default it is computed from `rates`.
    past_errors : array (year,), optional
        Its standard errors, in years. By default they are computed from `rates` and `pyramids`.
    rates_of_total : array shaped like `rates`, optional
        The death rates of both sexes, to estimate one sex from the deaths of both. `pyramids`, `total` and
        `past_totals` are then those of both sexes, and `past_errors` is required.
    projected : int
        How many of the last pyramids are projections. It widens the standard error.

    Returns
    -------
    Nowcast
        Life expectancy at birth and its standard error, in years.

    References
    ----------
    Calot, G. and Sardon, J.-P. (2004). *Methodology for the calculation of Eurostat's demographic indicators*.
    Luxembourg: Office for Official Publications of the European Communities.

    Examples
    --------
    >>> hazard = 2e-4 + 3e-5 * np.exp(0.1 * np.arange(0.5, 101))  # a simulated stationary population
    >>> women = 10_000 * np.exp(hazard / 2 - np.cumsum(hazard))
    >>> deaths, pyramids = women * hazard, [women] * 3
    >>> print(np.round(nowcast_life_expectancy(hazard, pyramids, 1.05 * deaths.sum(), "scaling"), 2))
    [74.28  0.21]

    As the database does it:

    >>> from lexisdb.methods.mortality import refined_life_expectancy_error, refined_life_table
    >>> table = refined_life_table(deaths, women, women, sex="F")
    >>> error = refined_life_expectancy_error(deaths, women, women, sex="F")
    >>> past = {"past_totals": deaths.sum(), "past_e0": table.ex[0], "past_errors": error}
    >>> print(np.round(nowcast_life_expectancy(table.mx, pyramids, 1.05 * deaths.sum(), **past), 2))
    [74.38  0.21]
    """
    one_of("method", method, *get_args(LifeExpectancyMethod))
    hazards, stocks = _history(rates, pyramids)
    require(hazards[:, -1] > 0, "rates must be above 0 at the last, open age")
    counted = hazards if rates_of_total is None else np.atleast_2d(not_negative("rates_of_total", rates_of_total))
    require(counted.shape == hazards.shape, "rates_of_total must have the shape of rates")
    require(counted.any(axis=1), "rates_of_total are all 0 in this year")
    require(
        rates_of_total is None or past_errors is not None,
        "rates_of_total needs past_errors, because pyramids are not those of rates",
    )
    alive = np.exp(hazards / 2 - np.cumsum(hazards, axis=1))
    years_lost = np.cumsum(alive[:, ::-1], axis=1)[:, ::-1] - alive / 2
    poisson_error = np.sqrt((years_lost**2 * hazards / _mean_population(stocks)[: len(hazards)]).sum(axis=1))
    level = _past("past_e0", past_e0, e0_with_scaled_hazards(hazards, np.ones(len(hazards))))
    noise = _past("past_errors", past_errors, poisson_error)
    conversion = _conversion(level, noise, counted, stocks, past_totals, projected, priors.MORTALITY)
    conversion = replace(conversion, forces=_padded(hazards, len(stocks) - 1), method=method)
    return _convert(conversion, len(hazards) - 1, total)


def _conversion(
    level: Floats,
    noise: Floats,
    rates: Floats,
    stocks: Floats,
    past_totals: ArrayLike | None,
    projected: int,
    drift: ErrorModel,
) -> Conversion:
    years = len(stocks) - 1
    totals = _past("past_totals", past_totals, (rates * _mean_population(stocks)[: len(rates)]).sum(axis=1))
    return Conversion(
        level=_padded(level, years),
        noise=_padded(noise, years),
        totals=_padded(totals, years),
        rates=_padded(rates, years),
        january=stocks[:-1],
        december=stocks[1:],
        counted=np.arange(years) < years - whole_number("projected", projected, 0, years),
        ages=slice(None),
        error_model=drift,
    )


def _convert(conversion: Conversion, last_table: int, total: float | Nowcast) -> Nowcast:
    """The level of the last year. The error of an estimated total is added in quadrature."""
    count, count_error = total if isinstance(total, Nowcast) else (total, 0)
    require(positive("total", count).ndim == 0, "total must be one number")
    relative_error = one_number("the std_error of total", count_error) / float(count)
    with np.errstate(all="ignore"):
        level, error = conversion.nowcast(last_table, len(conversion.level) - 1, float(count))
        slope = conversion.response(np.array([last_table]), np.array([_SMALL_RISE]))[0] / np.log(_SMALL_RISE)
    return Nowcast(level, float(np.hypot(error, slope * relative_error)))


def _past(name: str, given: ArrayLike | None, default: Floats) -> Floats:
    values = default if given is None else np.atleast_1d(positive(name, given))
    require(values.shape == default.shape, f"{name} must have one number for each row of rates")
    return values


def _padded(values: Floats, years: int) -> Floats:
    """With rows of NaN for the years that have no table."""
    return np.concatenate([values, np.full((years - len(values), *values.shape[1:]), np.nan)])


def _mean_population(stocks: Floats) -> Floats:
    return (stocks[:-1] + stocks[1:]) / 2


def _history(rates: ArrayLike, pyramids: ArrayLike) -> tuple[Floats, Floats]:
    by_age, stocks = np.atleast_2d(not_negative("rates", rates)), positive("pyramids", pyramids)
    require(by_age.ndim == stocks.ndim == 2, "rates and pyramids must have a row for each year")
    require(by_age.shape[1] == stocks.shape[1], "rates and pyramids must have the same ages")
    require(by_age.any(axis=1), "rates are all 0 in this year")
    message = f"pyramids must have 2 to {MAX_HORIZON + 1} rows more than rates: the last closes the year of the total"
    require(1 <= len(stocks) - len(by_age) - 1 <= MAX_HORIZON, message)
    return by_age, stocks
