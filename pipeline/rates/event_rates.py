"""A country's rates of births, first marriages and divorces, by age or by duration of marriage."""

from dataclasses import dataclass, replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio, unknown_in_rows, unknown_with
from lexisdb.pipeline.lexis.exposure import Exposures, crude_exposures, mean_sizes_in_triangles
from lexisdb.pipeline.lexis.population_at_risk import AtRisk
from lexisdb.pipeline.lexis.triangle_split import split_into_triangles
from lexisdb.pipeline.lexis.triangles import Triangles, parallelogram_sums
from lexisdb.pipeline.model import OPEN_DURATION, Events
from lexisdb.pipeline.quality import Qualities

FERTILE_AGES: Final = range(15, 50)
DURATIONS: Final = range(OPEN_DURATION)
# By judgement, well above any recorded sum of rates. A higher sum means that events and population do not match.
MAX_INTENSITY: Final = {"births": 15, "marital_births": 15, "first_marriages": 4, "divorces": 3}
_MAX_SHARE_OF_EMPTY_AGES: Final = 0.5  # by judgement: a year with nobody at risk at more of its ages gets no rates


class ScheduleKey(NamedTuple):
    """`sex` is that of the people at risk. Births by duration of marriage are "marital_births"."""

    measure: str
    sex: str
    birth_order: str | None = None
    order_type: str | None = None


class Rates(NamedTuple):
    """(year, age), NaN where unknown. `rate` is `events / exposure`, and 0 where there is neither."""

    events: Floats
    exposure: Floats
    crude_exposure: Floats

    @property
    def rate(self) -> Floats:
        return _rate(self.events, self.exposure)

    @property
    def crude(self) -> Floats:
        return _rate(self.events, self.crude_exposure)


def _rate(events: Floats, exposure: Floats) -> Floats:
    return np.where((exposure == 0) & (events > 0), np.nan, ratio(events, exposure))


@dataclass(frozen=True)
class RateSchedule:
    """Columns start at `ages.start`. By duration there is one more than `ages`: the open group, in `lower`."""

    ages: range
    triangles: Triangles
    completed: Rates
    reached: Rates  # one column more than `ages`
    at_risk: AtRisk
    events_quality: Qualities  # (year, age)
    provisional: Bools  # (year,)
    impossible: Bools  # (year,): no rates, because there are too many events for the population at risk

    @property
    def by_duration(self) -> bool:
        return self.at_risk.open_group is not None

    @property
    def quality(self) -> Qualities:
        return np.maximum(self.events_quality, self.at_risk.quality)

    def triangle_rates(self) -> tuple[Floats, Floats]:
        """lower, upper: events per member of the cohort. The open group is left out."""
        closed = slice(None, len(self.ages))
        exposure = self.completed.exposure[:, closed]
        lower, upper = mean_sizes_in_triangles(self.at_risk.cohorts)
        return (
            unknown_with(_rate(self.triangles.lower[:, closed], lower), exposure),
            unknown_with(_rate(self.triangles.upper[:, closed], upper), exposure),
        )


def triangles_in_range(events: Events, ages: range, *, include_older: bool) -> Triangles:
    """The triangles of these ages. Earlier events count at the first age; later ones at the last, or not at all."""
    span = slice(ages.start, ages.stop)
    lower, upper = events.lower[:, span].copy(), events.upper[:, span].copy()
    squares = events.lower + events.upper
    lower[:, 0] += squares[:, : ages.start].sum(axis=1)
    if include_older:
        upper[:, -1] += squares[:, ages.stop :].sum(axis=1)
    return Triangles(lower, upper, events.in_square[:, span], events.in_parallelogram[:, span])


def rate_schedule(key: ScheduleKey, events: Events, at_risk: AtRisk, *, refined: bool) -> RateSchedule:
    """Age-specific or duration-specific rates, events / exposure, for all birth orders together.

    The exposure is the refined one, or the mean population if `refined` is false. Both split the events alike.
    """
    ages = FERTILE_AGES if at_risk.open_group is None else DURATIONS
    triangles, exposures = split_into_triangles(
        triangles_in_range(events, ages, include_older=key.measure == "births"), at_risk.cohorts
    )
    crude = crude_exposures(at_risk.cohorts)
    if not refined:
        exposures = crude
    if at_risk.open_group is not None:
        triangles = _with_open_group(triangles, events)
        exposures, crude = (_with_open_exposure(each, at_risk.open_group) for each in (exposures, crude))
    completed, reached = _rates(triangles, exposures, crude)

    mostly_empty = (completed.exposure == 0).mean(axis=1) > _MAX_SHARE_OF_EMPTY_AGES
    impossible = np.nansum(completed.rate, axis=1) > MAX_INTENSITY[key.measure]
    impossible |= ((completed.exposure == 0) & (completed.events > 0)).any(axis=1)
    completed, reached = (
        rates._replace(exposure=unknown_in_rows(rates.exposure, impossible | mostly_empty))
        for rates in (completed, reached)
    )
    quality = events.counts.quality[:, ages.start : ages.start + triangles.lower.shape[1]].copy()
    # Where no total fixes the events that were filled in outside these ages, the first and the last age depend on them.
    outside = np.minimum(events.counts.quality, events.counts.total_quality[:, None])
    quality[:, 0] = np.maximum(quality[:, 0], outside[:, : ages.start + 1].max(axis=1))
    if key.measure == "births":
        quality[:, -1] = np.maximum(quality[:, -1], outside[:, ages.stop :].max(axis=1))
    provisional = events.counts.provisional | at_risk.provisional
    return RateSchedule(ages, triangles, completed, reached, at_risk, quality, provisional, impossible)


def rates_by_birth_order(
    all_orders: RateSchedule, orders: dict[ScheduleKey, Events]
) -> dict[ScheduleKey, RateSchedule]:
    """The rates by birth order. They share the exposure of all orders, so they add up to its rates.

    Each order is split into triangles by its own slope, then adjusted to add up to the triangles of all orders.
    """
    span = slice(None, len(all_orders.ages))
    by_order = [
        triangles_in_range(events, all_orders.ages, include_older=not all_orders.by_duration)
        for events in orders.values()
    ]
    stacked = Triangles(*map(np.stack, zip(*by_order, strict=True)))
    if stacked.in_square.any() or stacked.in_parallelogram.any():
        stacked = _align_orders_to_total(
            split_into_triangles(stacked, all_orders.at_risk.cohorts)[0], all_orders.triangles.lower[:, span]
        )
    exposures = Exposures(all_orders.completed.exposure, all_orders.reached.exposure)
    crude = Exposures(all_orders.completed.crude_exposure, all_orders.reached.crude_exposure)
    schedules = {}
    for index, (key, events) in enumerate(orders.items()):
        triangles = Triangles(*(values[index] for values in stacked))
        if all_orders.by_duration:
            triangles = _with_open_group(triangles, events)
        completed, reached = _rates(triangles, exposures, crude)
        quality = events.counts.quality[:, all_orders.ages.start : all_orders.ages.start + triangles.lower.shape[1]]
        schedules[key] = replace(
            all_orders,
            triangles=triangles,
            completed=completed,
            reached=reached,
            events_quality=np.maximum(quality, all_orders.events_quality),
            provisional=all_orders.provisional | events.counts.provisional,
        )
    return schedules


def _align_orders_to_total(by_order: Triangles, total_lower: Floats) -> Triangles:
    """Make the lower triangles, (order, year, age), add up to `total_lower`, (year, age).

    The same share of every order moves between the two triangles of a reported cell, so each cell keeps its sum.
    """
    shortfall = total_lower - np.nansum(by_order.lower, axis=0)

    def lower_share(lower: Floats, upper: Floats, shortfall: Floats) -> Floats:
        gained = upper * np.clip(ratio(shortfall, np.nansum(upper, axis=0)), 0, 1)
        lost = lower * np.clip(ratio(-shortfall, np.nansum(lower, axis=0)), 0, 1)
        return np.clip(ratio(lower + np.nan_to_num(gained - lost), lower + upper), 0, 1)

    by_order = by_order.split_parallelograms(
        lower_share(by_order.lower[..., 1:], by_order.upper[..., :-1], shortfall[:, 1:])
    )
    return by_order.split_squares(lower_share(by_order.lower, by_order.upper, shortfall))


def _rates(triangles: Triangles, exposures: Exposures, crude: Exposures) -> tuple[Rates, Rates]:
    reached = parallelogram_sums(triangles.lower, triangles.upper)[:, : exposures.reached.shape[1]]
    return (
        Rates(triangles.squares, exposures.completed, crude.completed),
        Rates(reached, exposures.reached, crude.reached),
    )


def _with_open_group(triangles: Triangles, events: Events) -> Triangles:
    later = (events.lower + events.upper)[:, OPEN_DURATION:].sum(axis=1)
    column = (later, unknown_with(0.0, later), np.zeros(len(later), bool), np.zeros(len(later), bool))
    return Triangles(*(np.column_stack(pair) for pair in zip(triangles, column, strict=True)))


def _with_open_exposure(exposures: Exposures, size: Floats) -> Exposures:
    return Exposures(np.column_stack([exposures.completed, size]), np.column_stack([exposures.reached[:, :-1], size]))
