"""The corrections as functions on an analyst's own arrays, with their arguments checked.

A pyramid is (age,) by single year of age from 0, and its last age is an open group. `births` maps a year to its
total or to its twelve months; `deaths` maps a year to its deaths by completed age, in the ages of the pyramids.
"""

import datetime
from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_year, calendar_year, fractions, not_negative, one_number, one_of, require
from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.events.gap_imputation import interpolate_rates
from lexisdb.pipeline.corrections.events.lexis_cells import by_age_reached, halves
from lexisdb.pipeline.corrections.graduation.model_schedules import DEATH_RATES, STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN, group_oldest_ages
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, interpolate_cohorts
from lexisdb.pipeline.corrections.population.intercensal_revision import close_on_census
from lexisdb.pipeline.corrections.population.open_age_group import split_open_stable, split_open_stationary
from lexisdb.pipeline.corrections.population.projection import AnnualBalances, project
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.corrections.totals.unknown_age import add_unknowns_two_way
from lexisdb.pipeline.dates import MONTH_STARTS, decimal_date
from lexisdb.pipeline.model import AGES
from lexisdb.pipeline.submitted.cells import FIRST_YEAR

ByYear = Mapping[int, ArrayLike] | None


def align_margin(counts: ArrayLike, total: float) -> Floats:
    """Scale `counts`, of any shape, so that they add up to `total`."""
    known, level = not_negative("counts", counts), one_number("total", total)
    require(known.any() or not level, "counts are all zero, so they cannot be scaled to a total")
    return scale_to_total(known, level)


def spread_unknowns(counts: ArrayLike, unknown: float) -> Floats:
    """Add `unknown` events or people to `counts`, pro rata."""
    known = not_negative("counts", counts)
    return align_margin(known, known.sum() + one_number("unknown", unknown))


def spread_unknowns_two_way(
    counts: ArrayLike, unknown_column: ArrayLike, unknown_row: ArrayLike, unknown_both: float = 0.0
) -> Floats:
    """Spread the unknowns of a table (row, column), such as age by order, within the dimension that is known.

    `unknown_column` (row,) are of known row only, `unknown_row` (column,) of known column only.
    """
    known, by_row = not_negative("counts", counts), not_negative("unknown_column", unknown_column)
    by_column = not_negative("unknown_row", unknown_row)
    fitting = known.ndim == 2 and (by_row.shape, by_column.shape) == (known.shape[:1], known.shape[1:])
    require(fitting, "give counts as a table, one unknown_column for each row and one unknown_row for each column")
    require(known.any(), "counts are all zero, so they cannot tell where the unknowns belong")
    return add_unknowns_two_way(known, by_row, by_column, one_number("unknown_both", unknown_both))


def split_open_group(
    pyramid: ArrayLike, death_rates: ArrayLike | None = None, method: Literal["stable", "stationary"] = "stable"
) -> Floats:
    """(101,): the pyramid with its open group split up to 100 and over.

    `death_rates` (101,) are those of a suitable life table; without them a standard one serves. `stationary` is
    Calot and Sardon's method; `stable` joins the known ages without a step.
    """
    one_of("method", method, "stable", "stationary")
    counts, rates = _pyramids("pyramid", pyramid, 1), DEATH_RATES
    require(len(counts) <= AGES, "the open group must start at 100 or below")
    if death_rates is not None:
        given = not_negative("death_rates", death_rates)
        require(given.shape == (AGES,) and given.max() <= 3, "give 101 death_rates, as fractions, for ages 0 to 100+")
        rates = np.pad(given, (0, LIFESPAN - AGES), "edge")
    split = split_open_stable if method == "stable" else split_open_stationary
    return group_oldest_ages(np.append(counts[:-1], split(counts[:-1], counts[-1], rates)))


def _pyramids(name: str, values: ArrayLike, dimensions: int) -> Floats:
    counts = not_negative(name, values)
    layout = "(age,)" if dimensions == 1 else "(year, age)"
    require(
        counts.ndim == dimensions and 3 <= counts.shape[-1] <= LIFESPAN, f"{name} must be {layout}, of 3 to 131 ages"
    )
    return counts


def _whole_life(pyramid: Floats) -> Floats:
    return np.append(pyramid[:-1], split_open_stable(pyramid[:-1], pyramid[-1], DEATH_RATES))


def _flows(births: ByYear, deaths: ByYear, ages: int) -> VitalEvents:
    born, died = by_year("births", births), by_year("deaths", deaths)
    years = [*born, *died] or [FIRST_YEAR]
    first, size = min(years), max(years) - min(years) + 1
    months, squares = np.full((size, 12), np.nan), np.full((size, LIFESPAN), np.nan)
    for year, counts in born.items():
        require(counts.shape in ((), (12,)), f"births of {year} must be one total or twelve months")
        months[year - first] = counts if counts.ndim else counts * np.diff(MONTH_STARTS)
    oldest = (STATIONARY * DEATH_RATES)[ages - 1 :]
    for year, counts in died.items():
        require(counts.shape == (ages,), f"deaths of {year} must have the {ages} ages of the pyramids")
        squares[year - first] = np.append(counts[:-1], counts[-1] * oldest / oldest.sum())
    lower = halves("deaths")[::2] / halves("deaths").reshape(-1, 2).sum(axis=1)
    return VitalEvents(
        first, months, by_age_reached(np.stack([squares * lower, squares * (1 - lower)], axis=2).reshape(size, -1))
    )


def interpolate_pyramid(
    pyramids: Mapping[datetime.date, ArrayLike],
    on: datetime.date,
    births: ByYear = None,
    deaths: ByYear = None,
    method: Literal["closure", "linear"] = "closure",
) -> Floats:
    """The pyramid `on` a date between those of two `pyramids`, along cohorts.

    This converts mid-year pyramids to 1 January, fills a missing year, and builds the years between two censuses.
    """
    one_of("method", method, "closure", "linear")
    dated = isinstance(pyramids, Mapping) and all(isinstance(date, datetime.date) for date in (*pyramids, on))
    require(dated and len(pyramids) == 2, "pyramids must map two dates to their counts, and `on` must be a date")
    start, end, time = (decimal_date(date.year, date.month, date.day) for date in (*sorted(pyramids), on))
    require(start <= time <= end and start < end, "`on` must lie between the dates of the two pyramids")
    before, after = (_pyramids(f"the pyramid of {date}", pyramids[date], 1) for date in sorted(pyramids))
    require(len(before) == len(after), "the two pyramids must have the same ages")
    if time in (start, end):
        return before if time == start else after
    sides = DatedPyramid(_whole_life(before), start), DatedPyramid(_whole_life(after), end)
    values = interpolate_cohorts(*sides, time, _flows(births, deaths, len(before)), method)
    return group_oldest_ages(np.where(np.isnan(values), sides[1].values, values), len(before) - 1)


def revise_intercensal(
    pyramids: ArrayLike,
    first_year: int,
    totals: ArrayLike | None = None,
    births: ByYear = None,
    deaths: ByYear = None,
    method: Literal["closure", "linear"] = "closure",
) -> Floats:
    """Revise `pyramids` (year, age) of each 1 January from `first_year`, whose first and last rest on censuses.

    `totals` are the revised totals of the years between those two.
    """
    one_of("method", method, "closure", "linear")
    counts = _pyramids("pyramids", pyramids, 2)
    require(len(counts) > 2, "give the two censuses and at least one year between them")
    start, flows = calendar_year("first_year", first_year), _flows(births, deaths, counts.shape[1])
    *old, census = (DatedPyramid(_whole_life(pyramid), start + row) for row, pyramid in enumerate(counts))
    if method == "closure":
        revised = close_on_census(old, start, census, flows)[1:]
    else:
        revised = [interpolate_cohorts(old[0], census, pyramid.time, flows, "linear") for pyramid in old[1:]]
    counts[1:-1] = group_oldest_ages(np.array(revised), counts.shape[1] - 1)
    if totals is not None:
        levels = not_negative("totals", totals)
        require(levels.shape == (len(revised),), f"give {len(revised)} totals, one for each year between the censuses")
        counts[1:-1] = [align_margin(pyramid, total) for pyramid, total in zip(counts[1:-1], levels, strict=True)]
    return counts


def project_pyramid(
    pyramids: ArrayLike,
    first_year: int,
    births: ByYear = None,
    deaths: ByYear = None,
    method: Literal["components", "ratios", "cohorts", "ageing"] = "components",
) -> Floats:
    """The pyramid a year after the last of `pyramids` (year, age), which are of each 1 January from `first_year`."""
    one_of("method", method, "components", "ratios", "cohorts", "ageing")
    counts = _pyramids("pyramids", pyramids, 2)
    require(counts.shape[1] <= AGES, "the open group must start at 100 or below")
    flows, januaries = (
        _flows(births, deaths, counts.shape[1]),
        group_oldest_ages(np.array([_whole_life(one) for one in counts[-3:]])),
    )
    years = calendar_year("first_year", first_year) + np.arange(len(counts))[-3:]
    born = flows.born(int(years[-1]), 1, len(years))[::-1]
    died = [flows.died(year, year + 1, year + 1, LIFESPAN) for year in years.tolist()]
    lost = group_oldest_ages(np.array([np.full(LIFESPAN, np.nan) if one is None else one for one in died]))
    past = AnnualBalances(januaries[:-1], januaries[1:], born[:-1], lost[:-1])
    return group_oldest_ages(project(januaries[-1], born[-1], lost[-1], past, method), counts.shape[1] - 1)


def interpolate_events(
    events: ArrayLike, exposures: ArrayLike | None = None, position: float = 0.5, total: float | None = None
) -> Floats:
    """(age,): the events of a missing year from `events` (2, age) of the years before and after it.

    With `exposures` (3, age), of the year before, the missing year and the year after, rates are interpolated;
    without, counts. `position` runs from 0 at the year before to 1 at the year after.
    """
    counts, weight = not_negative("events", events), one_number("position", fractions("position", position))
    require(counts.ndim == 2 and len(counts) == 2, "events must be (2, age): the years before and after")
    at_risk = np.ones((3, counts.shape[1])) if exposures is None else not_negative("exposures", exposures)
    require(at_risk.shape == (3, counts.shape[1]), "exposures must be (3, age): before, the missing year, after")
    values = interpolate_rates(counts, np.array([1 - weight, weight]), at_risk[::2], at_risk[1], "rates", deaths=False)
    return values if total is None else align_margin(values, total)
