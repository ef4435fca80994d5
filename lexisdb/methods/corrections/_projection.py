"""A pyramid projected beyond the end of a series."""

from typing import Final, Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import calendar_year, one_of, require, whole_number
from lexisdb.methods.corrections._inputs import (
    ByYear,
    checked_pyramids,
    death_triangles,
    extend_to_lifespan,
    vital_events_from,
)
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages
from lexisdb.pipeline.corrections.population.projection import AnnualBalances, project_backward, project_forward
from lexisdb.pipeline.model import AGES

_PAST_YEARS: Final = 2  # from which migration and survival ratios are taken (Calot and Sardon, chapter 1)


def project_pyramid(
    pyramids: ArrayLike,
    first_year: int,
    births: ByYear = None,
    deaths: ByYear = None,
    method: Literal["components", "ratios", "cohorts", "ageing"] = "components",
    *,
    years_ahead: int = 1,
) -> Floats:
    """Project a series of pyramids beyond its last year, or before its first.

    P(x + 1, t + 1) = P(x, t) - the cohort's deaths + the mean net migration at that age in the last two years

    Parameters
    ----------
    pyramids : array (year, age)
        People on each 1 January, by single age from 0. The last age is an open group, at 100 or below.
    first_year : int
        The year of the first row.
    births : mapping from year to a total or an array (12,), optional
        Live births of the same sex, in the year or in each month.
    deaths : mapping from year to array (age,), optional
        Deaths by completed age, in the ages of the pyramids. Without them, a standard life table is used.
    method : {"components", "ratios", "cohorts", "ageing"}
        "components" is the equation above. "ratios" repeats the mean apparent survival ratios of the last two years.
        "cohorts" repeats each cohort's last change. "ageing" subtracts deaths only. Where an input is missing,
        "ratios" is used, and then "ageing".
    years_ahead : int
        Years after the last pyramid. A negative number gives the years before the first pyramid, for which each
        cohort's deaths are added back, with no migration.

    Returns
    -------
    array (age,) of people on 1 January.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> pyramids = [[100, 100, 100, 100, 5000], [100, 110, 100, 100, 5050]]
    >>> project_pyramid(pyramids, 2020, births={2020: 100, 2021: 90}, method="ratios")[:4].round().tolist()
    [90.0, 110.0, 110.0, 100.0]
    """
    one_of("method", method, "components", "ratios", "cohorts", "ageing")
    counts = checked_pyramids("pyramids", pyramids, 2)
    require(counts.shape[1] <= AGES, "the open group must start at 100 or below")
    first_year, years_ahead = (
        calendar_year("first_year", first_year),
        whole_number("years_ahead", years_ahead, -AGES, AGES),
    )
    require(years_ahead != 0, "years_ahead must not be 0")
    vital_events = vital_events_from(births, death_triangles(deaths, counts.shape[1]))

    def births_of(year: int) -> float:
        return float(vital_events.born(year, 1, 1)[0])

    def deaths_of(year: int) -> Floats:
        died = vital_events.died(year, year + 1, year + 1, LIFESPAN)
        return np.full(AGES, np.nan) if died is None else group_oldest_ages(died)

    if years_ahead < 0:
        values = group_oldest_ages(extend_to_lifespan(counts[0]))
        for year in reversed(range(first_year + years_ahead, first_year)):
            values = project_backward(values, deaths_of(year))
    else:
        recent = group_oldest_ages(np.array([extend_to_lifespan(one) for one in counts[-_PAST_YEARS - 1 :]]))
        values, last_year = recent[-1], first_year + len(counts) - 1
        years = range(last_year - len(recent) + 1, last_year)
        born, died = np.array([births_of(year) for year in years]), np.array([deaths_of(year) for year in years])
        past = AnnualBalances(recent[:-1], recent[1:], born, died.reshape(-1, AGES))
        for year in range(last_year, last_year + years_ahead):
            values = project_forward(values, births_of(year), deaths_of(year), past, method)
    return group_oldest_ages(values, counts.shape[1] - 1)
