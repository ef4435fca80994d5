"""Check the arguments that several corrections share, and convert them to the pipeline's types."""

import datetime
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import by_year, floats, not_negative, require
from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.events.lexis_cells import TRIANGLES, by_age_reached, provisional_triangle_weights
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.stable_population import split_open_stable
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.dates import MONTH_STARTS, decimal_date
from lexisdb.pipeline.submitted.cells import FIRST_YEAR, Shape

ByYear = Mapping[int, ArrayLike] | None


def checked_groups(counts: ArrayLike, limits: ArrayLike) -> tuple[Floats, Ints]:
    """The counts of closed groups, and their limits less the first."""
    sums, edges = floats("counts", counts), floats("limits", limits)
    if sums.ndim != 1 or not len(sums) or edges.shape != (len(sums) + 1,):
        raise ValueError("give one count for each group, and one limit more than there are groups")
    if not np.isfinite(edges).all() or (np.diff(edges) <= 0).any() or (edges % 1).any():
        raise ValueError("limits must be whole ages that increase; leave out an open group")
    if not (np.isfinite(sums) & (sums >= 0)).all():
        raise ValueError("counts must be finite and not negative")
    if edges[0] < 0 or edges[-1] > LIFESPAN:
        raise ValueError(f"limits must lie between 0 and {LIFESPAN}; leave out an open group")
    return sums, (edges - edges[0]).astype(np.int64)


def checked_by_age(name: str, values: ArrayLike | None, ages: int, *, allow_nan: bool = False) -> Floats:
    by_age = floats(name, values)
    valid = ((by_age >= 0) & (by_age < np.inf)) | (np.isnan(by_age) & allow_nan)
    if by_age.shape != (ages,) or not valid.all():
        raise ValueError(f"{name} needs one value, finite and not negative, for each of the {ages} ages in the groups")
    return by_age


def checked_exposure(exposure: ArrayLike | None, limits: Ints) -> Floats:
    return np.ones(limits[-1]) if exposure is None else checked_by_age("exposure", exposure, int(limits[-1]))


def checked_pyramids(name: str, values: ArrayLike, dimensions: int) -> Floats:
    counts = not_negative(name, values)
    layout = "(age,)" if dimensions == 1 else "(year, age)"
    valid = counts.ndim == dimensions and 3 <= counts.shape[-1] <= LIFESPAN
    require(valid, f"{name} must be {layout}, of 3 to {LIFESPAN} ages")
    return counts


def decimal_dates(dates: Iterable[object], complaint: str) -> list[float]:
    times = []
    for date in dates:
        if not isinstance(date, datetime.date):
            raise ValueError(complaint)
        times.append(decimal_date(date.year, date.month, date.day))
    return times


def by_completed_age(counts: Floats, limits: Ints) -> AgeDistribution:
    """A last limit of LIFESPAN makes the last group open."""
    return AgeDistribution(limits[:-1], limits[1:], np.full(len(counts), Shape.SQUARE, np.int64), counts)


def extend_to_lifespan(pyramid: Floats) -> Floats:
    """(LIFESPAN,): the open group is split as a stable population with the standard death rates."""
    return np.append(pyramid[:-1], split_open_stable(pyramid[:-1], pyramid[-1], STANDARD_DEATH_RATES))


def death_triangles(deaths: ByYear, ages: int) -> dict[int, Floats]:
    """By year, (TRIANGLES,) from deaths in the `ages` of the pyramids. The open group follows a standard table."""
    oldest, shares = (
        (STATIONARY * STANDARD_DEATH_RATES)[ages - 1 :],
        provisional_triangle_weights("deaths").reshape(-1, 2),
    )
    triangles = {}
    for year, counts in by_year("deaths", deaths).items():
        require(counts.shape == (ages,), f"deaths of {year} must have the {ages} ages of the pyramids")
        squares = np.append(counts[:-1], counts[-1] * oldest / oldest.sum())
        triangles[year] = (squares[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel()
    return triangles


def vital_events_from(births: ByYear, triangles: dict[int, Floats]) -> VitalEvents:
    born = by_year("births", births)
    years = [*born, *triangles] or [FIRST_YEAR]
    first, size = min(years), max(years) - min(years) + 1
    months, chains = np.full((size, 12), np.nan), np.full((size, TRIANGLES), np.nan)
    for year, counts in born.items():
        require(counts.shape in ((), (12,)), f"births of {year} must be one total or twelve months")
        months[year - first] = counts if counts.ndim else counts * np.diff(MONTH_STARTS)
    for year, chain in triangles.items():
        chains[year - first] = chain
    return VitalEvents(first, months, by_age_reached(chains))
