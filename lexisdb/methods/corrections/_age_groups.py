"""The closed and open age groups of pyramids, split into single ages."""

import datetime
from collections.abc import Mapping
from typing import Final, Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import calendar_year, not_negative, one_of, require, whole_number
from lexisdb.methods.corrections._inputs import (
    ByYear,
    by_completed_age,
    checked_pyramids,
    decimal_dates,
    vital_events_from,
)
from lexisdb.pipeline.arrays import Floats, shares_within
from lexisdb.pipeline.corrections.events.lexis_cells import locate_cells, spread_over_triangles
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages
from lexisdb.pipeline.corrections.population.age_groups import GroupedPyramid, graduate_pyramids
from lexisdb.pipeline.corrections.population.forward_survival import OpenPyramid
from lexisdb.pipeline.corrections.population.open_age_group import estimate_oldest_ages
from lexisdb.pipeline.corrections.population.stable_population import split_open_stable, split_open_stationary
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, cells_by_age
from lexisdb.pipeline.model import AGES, OPEN_AGE

ByAgeGroup = Mapping[int, float] | ArrayLike

_MAX_DEATH_RATE: Final = 3  # by judgement: a higher value means that the rates are per 100 or per 1,000


def split_pyramids(
    pyramids: Mapping[datetime.date, ByAgeGroup],
    births: ByYear = None,
    deaths: Mapping[int, ByAgeGroup] | None = None,
    *,
    closed_groups: Literal["cohorts", "births", "sprague"] = "cohorts",
    open_group: Literal["cohorts", "stationary"] = "cohorts",
) -> dict[datetime.date, Floats]:
    """Split the closed and the open age groups of one or more pyramids, as lexisdb itself does.

    Closed groups: P(x) = base(x) * r(x), with a smooth r as in `split_like`. The base is the cohorts' sizes in the
    nearest single-age pyramids within 20 years, or else their births. With neither, Sprague's multipliers are used.

    Open group: P(x, t) = the cohort's deaths from t to t + n, plus its survivors at t + n, scaled to the group's count
    (extinct cohorts). Without later deaths by age, the cohorts of the previous pyramid are survived into the group.
    Without that pyramid, a model population continues the closed ages. The group's people and its death rates are
    fitted together to `deaths`.

    Parameters
    ----------
    pyramids : mapping from date to counts
        People of one sex and territory. The counts are an array (age,) by single age from 0, or a mapping from the
        first age of each group to its count. The last age or group is open. The groups may differ between dates.
    births : mapping from year to a total or an array (12,), optional
        Live births of the same sex, in the year or in each month.
    deaths : mapping from year to counts, optional
        Deaths by completed age, in either form of `pyramids`. Their groups may differ from those of the pyramids.
    closed_groups : {"cohorts", "births", "sprague"}
        The first base to try, as in the setting `grouped_population`.
    open_group : {"cohorts", "stationary"}
        As in the setting `open_population`. For "stationary", see `split_open_group`.

    Returns
    -------
    dict from date to an array (101,) of people at the ages 0 to 99 and 100+. Each group keeps its sum.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.
    Vincent (1951), for extinct cohorts.

    Examples
    --------
    The small cohort aged 2 in 2020 is found again at age 3 in the grouped pyramid of 2021:

    >>> from datetime import date
    >>> single = [1000, 1000, 600] + [1000] * 82 + [6000]
    >>> grouped = {0: 4600, **dict.fromkeys(range(5, 85, 5), 5000), 85: 6200}
    >>> split = split_pyramids({date(2020, 1, 1): single, date(2021, 1, 1): grouped}, births={2020: 1000})
    >>> split[date(2021, 1, 1)][:5].round().tolist()
    [999.0, 998.0, 1001.0, 601.0, 1001.0]
    """
    one_of("closed_groups", closed_groups, "cohorts", "births", "sprague")
    one_of("open_group", open_group, "cohorts", "stationary")
    complaint = "pyramids must map one or more dates to their counts"
    require(isinstance(pyramids, Mapping) and len(pyramids) > 0, complaint)
    dated = sorted(zip(decimal_dates(pyramids, complaint), pyramids, strict=True))
    grouped = [_grouped_pyramid(_age_groups(f"the pyramid of {date}", pyramids[date]), time) for time, date in dated]

    require(deaths is None or hasattr(deaths, "items"), "deaths must map years to counts, as a dict does")
    died = {
        calendar_year("each year of deaths", year): _age_groups(f"deaths of {year}", counts)
        for year, counts in (() if deaths is None else deaths.items())
    }
    triangles = {
        year: spread_over_triangles(locate_cells(one, "deaths"), one.counts, "deaths") for year, one in died.items()
    }
    # The years of the deaths' open ages are those of the vital events, and must start by the first pyramid.
    unknown_year = {dated[0][1].year: np.full(2 * LIFESPAN, np.nan)}
    vital_events = vital_events_from(births, unknown_year | triangles)
    death_open_ages = np.full(len(vital_events.deaths), np.nan)
    for year, one in died.items():
        death_open_ages[year - vital_events.first_year] = one.start[-1]

    for index, graduated in graduate_pyramids(grouped, vital_events, closed_groups).items():
        grouped[index] = grouped[index]._replace(
            values=graduated.values, cell=grouped[index].cell * ~graduated.with_reference
        )
    series = [
        OpenPyramid(one.values, one.time, one.open_age, True, float(one.values.sum()), one.cell) for one in grouped
    ]
    estimates = estimate_oldest_ages(series, vital_events, death_open_ages, open_group)
    return {
        date: group_oldest_ages(estimates.get(index, series[index]).values) for index, (_, date) in enumerate(dated)
    }


def _age_groups(name: str, counts: ByAgeGroup) -> AgeDistribution:
    if hasattr(counts, "items"):
        by_start = {whole_number(f"each age of {name}", age, 0, LIFESPAN - 1): count for age, count in counts.items()}
        starts = np.array(sorted(by_start), np.int64)
        values = not_negative(name, [by_start[age] for age in sorted(by_start)])
        require(values.ndim == 1 and len(starts) > 1 and starts[0] == 0, f"{name} needs two or more groups, from age 0")
    else:
        values = checked_pyramids(name, counts, 1)
        starts = np.arange(len(values))
    return by_completed_age(values, np.append(starts, LIFESPAN))


def _grouped_pyramid(groups: AgeDistribution, time: float) -> GroupedPyramid:
    cell = cells_by_age(groups)
    grouped = (groups.end > groups.start + 1) & (groups.start < OPEN_AGE)
    values = groups.counts[cell - 1] * shares_within(STATIONARY, cell)
    return GroupedPyramid(values, time, cell, grouped[cell - 1], int(groups.start[-1]))


def split_open_group(
    pyramid: ArrayLike, death_rates: ArrayLike | None = None, method: Literal["stable", "stationary"] = "stable"
) -> Floats:
    """Split a pyramid's open age group by a model population.

    If you have deaths or other pyramids, use `split_pyramids`: it is lexisdb's own method, and more accurate.

    P(x) = L(x) * k(x), scaled to the group's count, where L is the stationary population of the death rates

    Parameters
    ----------
    pyramid : array (age,)
        People by single age from 0. The last age is the open group, at 100 or below.
    death_rates : array (101,), optional
        Deaths per person-year (not per 1,000) at the ages 0 to 100+. The default is a standard life table.
    method : {"stable", "stationary"}
        "stable": k is the exponential that continues the last three ages and gives the group's count.
        "stationary": k is fitted to the last ten ages as a line and as an exponential, and the smoother result is
        kept. This is Calot and Sardon's method.

    Returns
    -------
    array (101,) of people at the ages 0 to 99 and 100+.

    References
    ----------
    Calot and Sardon, Methodology for the calculation of Eurostat's demographic indicators, chapter 1.

    Examples
    --------
    >>> split_open_group([1000] * 80 + [900, 850, 800, 750, 700, 4500])[85:89].round().tolist()
    [646.0, 590.0, 533.0, 475.0]
    """
    one_of("method", method, "stable", "stationary")
    counts, rates = checked_pyramids("pyramid", pyramid, 1), STANDARD_DEATH_RATES
    require(len(counts) <= AGES, "the open group must start at 100 or below")
    if death_rates is not None:
        given = not_negative("death_rates", death_rates)
        valid = given.shape == (AGES,) and given.max() <= _MAX_DEATH_RATE
        require(valid, "give 101 death_rates, as fractions, for ages 0 to 100+")
        rates = np.pad(given, (0, LIFESPAN - AGES), "edge")
    split = split_open_stable if method == "stable" else split_open_stationary
    return group_oldest_ages(np.append(counts[:-1], split(counts[:-1], counts[-1], rates)))
