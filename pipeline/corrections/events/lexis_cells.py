"""A year's events, from cells of any Lexis shape and width to Lexis triangles.

The triangles are put in one sequence, the chain: lower(0), upper(0), lower(1), upper(1) ... Every square,
parallelogram or age group is then one interval of the chain.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, shares_within, unknown_with
from lexisdb.pipeline.corrections.graduation.gompertz import graduate_gompertz
from lexisdb.pipeline.corrections.graduation.model_schedules import INFANT_LOWER_SHARE, STANDARD_SCHEDULES, STATIONARY
from lexisdb.pipeline.corrections.graduation.pclm import graduate_pclm
from lexisdb.pipeline.corrections.graduation.schedule_model import standard_model
from lexisdb.pipeline.corrections.graduation.spline import graduate_spline
from lexisdb.pipeline.corrections.lifespan import DECIMALS, LIFESPAN
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.model import AGES, OPEN_AGE, OPEN_DURATION
from lexisdb.pipeline.submitted.cells import Shape

TRIANGLES: Final = 2 * LIFESPAN
_AGE: Final = np.arange(TRIANGLES) // 2
# Numerical floors, so that every group has some weight and nothing is divided by zero.
_MIN_EXPOSURE: Final = 1e-9
_NEGLIGIBLE: Final = 1e-12
_TINY: Final = 1e-300
# Events at the standard schedule that are added to a reference year. By judgement: enough that no age stays empty.
_PRIOR_EVENTS: Final = 10


@dataclass(frozen=True, slots=True)
class EventKind:
    """How one kind of event is split. Ages up to `first`, and from `last` on, are published as one."""

    first: int
    last: int
    fitted: range  # beyond these ages there are too few events to fit
    smoothing: float  # of the penalised composite link model
    open_age: int = OPEN_AGE


# The published ages follow Calot and Sardon. The fitted ages and the smoothing are by judgement;
# `python -m benchmarks.corrections` measures the result for births and deaths.
EVENT_KINDS: Final = {
    "deaths": EventKind(0, OPEN_AGE, range(111), 100.0),
    "births": EventKind(15, 49, range(12, 56), 10.0),
    "first_marriages": EventKind(15, 50, range(14, 90), 10.0),
    "divorces": EventKind(0, OPEN_DURATION, range(65), 100.0, OPEN_DURATION),
    "marital_births": EventKind(0, OPEN_DURATION, range(36), 100.0),
}


@dataclass(frozen=True, slots=True)
class CellLayout:
    """The positions of a table's cells on the chain. Layouts are cached: do not write to the arrays."""

    owner: Ints  # (cell,): its interval. Cells that overlap, as the two halves of an open group do, share one
    interval: Ints  # (TRIANGLES,): numbered from 1; 0 where there is no cell
    by_age_reached: bool
    in_square: Bools  # (AGES,)
    in_parallelogram: Bools  # (AGES,)
    grouped: Bools  # (TRIANGLES,): in a group of several ages that are published separately
    shares: Floats  # (TRIANGLES,): of its interval, by the standard schedule

    def sums(self, counts: Floats) -> Floats:
        """(interval,) from (cell,)."""
        return np.bincount(self.owner, counts, self.interval.max() + 1).astype(float)

    @property
    def estimated(self) -> Bools:
        """(AGES,): the ages whose counts come from splitting a group."""
        by_age = self.grouped[::2] | self.grouped[1::2]
        return np.append(by_age[:OPEN_AGE], by_age[OPEN_AGE:].any())


def locate_cells(schedule: AgeDistribution, kind: str) -> CellLayout:
    return _layout(np.stack([schedule.start, schedule.end, schedule.shape]).astype(np.int64).tobytes(), kind)


@lru_cache(maxsize=256)
def _layout(cells: bytes, kind: str) -> CellLayout:
    start, end, shape = np.frombuffer(cells, np.int64).reshape(3, -1)
    parallelogram = shape == Shape.PARALLELOGRAM
    low, high = AgeDistribution(start, end, shape, np.zeros(len(start))).triangles
    order = np.argsort(low, kind="stable")
    owner = np.empty(len(low), np.int64)
    owner[order] = np.cumsum(low[order] >= np.append(0, np.maximum.accumulate(high[order])[:-1]))
    position = np.arange(TRIANGLES)
    interval = (((low[:, None] <= position) & (position < high[:, None])) * owner[:, None]).max(axis=0)
    width = np.bincount(interval)[interval] * (interval > 0)
    reached = 2 * int(parallelogram.sum()) > len(shape)

    # A pair of triangles is one reported cell, or lies in a group or a gap, which get the table's main Lexis shape.
    joined = interval[1:] == interval[:-1]
    not_one_cell = width[1:] != 2
    triangles = 2 * int((width[: 2 * OPEN_AGE] == 1).sum()) > len(shape)
    pair_in_group = joined & not_one_cell & ~(triangles & (interval[1:] == 0))
    in_square = ((joined & ~not_one_cell) | (pair_in_group & (not reached)))[::2][:AGES].copy()
    in_parallelogram = np.append(False, ((joined & ~not_one_cell) | (pair_in_group & reached))[1::2][:OPEN_AGE])
    last = EVENT_KINDS[kind].open_age
    in_square[last:], in_parallelogram[last + 1 :] = not in_parallelogram[last], False
    in_square[last + 1 :] = True

    published = np.clip((position + reached) // 2, EVENT_KINDS[kind].first, EVENT_KINDS[kind].last)
    lowest = np.full(interval.max() + 1, LIFESPAN)
    np.minimum.at(lowest, interval, published)
    spans_ages = np.bincount(interval, published > lowest[interval]) > 0
    grouped = spans_ages[interval] & (width > 2)
    weights = np.where(width > 2, standard_weights(kind), provisional_triangle_weights(kind))
    return CellLayout(owner, interval, reached, in_square, in_parallelogram, grouped, shares_within(weights, interval))


def provisional_triangle_weights(kind: str) -> Floats:
    """(TRIANGLES,): weights for a first split of a square or a parallelogram: equal, except for infant deaths."""
    weights = np.full(TRIANGLES, 0.5)
    if kind == "deaths":
        weights[:2] = INFANT_LOWER_SHARE, 1 - INFANT_LOWER_SHARE
        weights[2:4] = weights[1]
    return weights


def standard_weights(kind: str, exposure: Floats | None = None, rates: Floats | None = None) -> Floats:
    """(TRIANGLES,): the events expected, up to a factor, from `exposure` (TRIANGLES,) at `rates` (LIFESPAN,)."""
    at_risk = STATIONARY[_AGE] if exposure is None else exposure + _MIN_EXPOSURE * STATIONARY[_AGE]
    weights = at_risk * (STANDARD_SCHEDULES[kind] if rates is None else rates)[_AGE]
    if kind == "deaths":
        weights[:2] = weights[:2].sum() * provisional_triangle_weights(kind)[:2]
    return np.asarray(weights)


def weights_from_exposure(kind: str, exposure: Floats, layout: CellLayout, counts: Floats, sex: str) -> Floats | None:
    """`standard_weights` for an `exposure` (TRIANGLES,) that may have NaN; None if no exposure is known.

    At unknown ages, the ratio of the exposure to the stationary population is interpolated. For deaths the schedule
    is the model life table that fits the cells' `counts`: the share of infants, for one, depends on the level.
    """
    known = np.flatnonzero(~np.isnan(exposure))
    if not exposure[known].any():
        return None
    stationary = STATIONARY[_AGE]
    exposure = stationary * np.interp(np.arange(TRIANGLES), known, (exposure / stationary)[known])
    if kind != "deaths":
        return standard_weights(kind, exposure)
    sums = layout.sums(counts)
    exposures = np.zeros((len(sums), LIFESPAN))
    np.add.at(exposures, (layout.interval, _AGE), exposure)
    sums, exposures = sums[1:], exposures[1:]
    return standard_weights(kind, exposure, standard_model(kind, sex, sums, exposures).given(sums, exposures).rates)


def weights_from_reference(kind: str, events: Floats, exposure_ratio: Floats | float = 1.0) -> Floats:
    """(TRIANGLES,) from the `events` (LIFESPAN,) of another year, and this year's exposure divided by that year's."""
    events = events + _PRIOR_EVENTS * STANDARD_SCHEDULES[kind] / STANDARD_SCHEDULES[kind].sum()
    return np.repeat(events * exposure_ratio + _NEGLIGIBLE, 2)


def spread_over_triangles(
    layout: CellLayout,
    counts: Floats,
    kind: str,
    method: str = "pclm",
    weights: Floats | None = None,
    *,
    smoothing: float = 0.0,
) -> Floats:
    """(TRIANGLES,) from a count for each cell. Groups are split as a smooth multiple of `weights` (TRIANGLES,).

    A square or a parallelogram is split by `halves`. The Lexis step later replaces that provisional split.
    """
    sums = layout.sums(counts)
    if not layout.grouped.any():
        return np.asarray(sums[layout.interval] * layout.shares)
    expected = standard_weights(kind) if weights is None else weights
    fitted = _graduate_weights(layout, sums, kind, method, expected, smoothing or EVENT_KINDS[kind].smoothing)
    if kind == "deaths" and weights is not None and layout.interval[-1]:
        # These weights already fit the counts. A smooth multiple would only carry its last slope into the open group.
        fitted = np.where(layout.interval == layout.interval[-1], weights, fitted)
    shares = np.where(layout.grouped, shares_within(fitted, layout.interval), layout.shares)
    return np.asarray(sums[layout.interval] * shares)


def _graduate_weights(
    layout: CellLayout, sums: Floats, kind: str, method: str, weights: Floats, smoothing: float
) -> Floats:
    """(TRIANGLES,): `weights` times a factor for each age, found by graduation. Age is defined as in the table."""
    age = (np.arange(TRIANGLES) + layout.by_age_reached) // 2
    present = age[layout.interval > 0]
    first, stop = max(present[0], EVENT_KINDS[kind].fitted.start), min(present[-1] + 1, EVENT_KINDS[kind].fitted.stop)
    if stop - first < 2:
        return weights
    inside = (first <= age) & (age < stop)
    cuts = (layout.interval[1:] != layout.interval[:-1]) & (age[1:] != age[:-1]) & inside[1:] & inside[:-1]
    limits = np.concatenate([[first], age[1:][cuts], [stop]]) - first
    # Events outside the fitted ages are so few that the group's count is put within those ages.
    placed = sums[layout.interval] * shares_within(weights * np.where(inside, 1, _NEGLIGIBLE), layout.interval)
    counts = np.add.reduceat(np.bincount(age, placed)[first:stop], limits[:-1])
    expected = np.bincount(age, weights).astype(float)[first:stop]
    single = graduate_pclm(counts, limits, expected, smoothing)
    closed = len(counts) - int(layout.interval[-1] > 0)
    if method != "pclm" and closed:  # those two methods cannot split an open group
        split, ages = graduate_gompertz if method == "gompertz" else graduate_spline, limits[closed]
        exposure = np.bincount(age, weights / STANDARD_SCHEDULES[kind][_AGE]).astype(float)[first:stop]
        single[:ages] = split(counts[:closed], limits[: closed + 1], exposure[:ages])
    factors = np.zeros(LIFESPAN + 1)
    factors[first:stop] = single / np.maximum(expected, _TINY)
    return np.asarray(weights * factors[age])


def to_triangles(chains: Floats, open_age: int = OPEN_AGE) -> tuple[Floats, Floats]:
    """lower and upper, each (year, AGES), from (year, TRIANGLES). The open group is put in its lower triangle."""
    lower, upper = chains[:, : 2 * AGES : 2].copy(), chains[:, 1 : 2 * AGES : 2].copy()
    lower[:, open_age:] = unknown_with(0.0, lower[:, open_age:])
    upper[:, open_age:] = unknown_with(0.0, upper[:, open_age:])
    lower[:, open_age] = chains[:, 2 * open_age :].sum(axis=1).round(DECIMALS)
    return lower, upper


def by_age_reached(chains: Floats) -> Floats:
    """(year, LIFESPAN + 1) by age reached, from (year, TRIANGLES)."""
    return np.asarray(np.pad(chains[:, ::2], ((0, 0), (0, 1))) + np.pad(chains[:, 1::2], ((0, 0), (1, 0))))
