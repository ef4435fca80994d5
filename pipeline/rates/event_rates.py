"""A country's rates of births, first marriages and divorces, by age or by duration of marriage."""

from dataclasses import dataclass, replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.lexis.exposure import Exposures, crude_exposures, split_into_triangles, triangle_sizes
from lexisdb.pipeline.lexis.population_at_risk import AtRisk
from lexisdb.pipeline.lexis.triangles import Triangles, parallelogram_sums
from lexisdb.pipeline.model import OPEN_DURATION, Events
from lexisdb.pipeline.quality import Qualities

FERTILE_AGES: Final = range(15, 50)
DURATIONS: Final = range(OPEN_DURATION)
# No population has had rates that add up to more: beyond, the counts and the people at risk do not belong together.
MAX_INTENSITY: Final = {"births": 15, "marital_births": 15, "first_marriages": 4, "divorces": 3}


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
    impossible: Bools  # (year,): no rates, because they would be absurd

    @property
    def by_duration(self) -> bool:
        return self.at_risk.open_group is not None

    @property
    def quality(self) -> Qualities:
        return np.maximum(self.events_quality, self.at_risk.quality)

    def triangle_rates(self) -> tuple[Floats, Floats]:
        """lower, upper: events for each member of the cohort. The open group is left out."""
        closed = slice(None, len(self.ages))
        absent = 0 * self.completed.exposure[:, closed]
        lower, upper = triangle_sizes(self.at_risk.cohorts)
        return (
            _rate(self.triangles.lower[:, closed], lower) + absent,
            _rate(self.triangles.upper[:, closed], upper) + absent,
        )


def within(events: Events, ages: range, *, gather_later: bool) -> Triangles:
    """The triangles of these ages. Earlier events count at the first age; later ones at the last, or not at all."""
    span = slice(ages.start, ages.stop)
    lower, upper = events.lower[:, span].copy(), events.upper[:, span].copy()
    squares = events.lower + events.upper
    lower[:, 0] += squares[:, : ages.start].sum(axis=1)
    if gather_later:
        upper[:, -1] += squares[:, ages.stop :].sum(axis=1)
    return Triangles(lower, upper, events.in_square[:, span], events.in_parallelogram[:, span])


def schedule(key: ScheduleKey, events: Events, at_risk: AtRisk, *, refined: bool) -> RateSchedule:
    """The rates of all birth orders together, or of a measure that has none."""
    ages = FERTILE_AGES if at_risk.open_group is None else DURATIONS
    triangles, exposures = split_into_triangles(
        within(events, ages, gather_later=key.measure == "births"), at_risk.cohorts
    )
    crude = crude_exposures(at_risk.cohorts)
    if not refined:
        exposures = crude
    if at_risk.open_group is not None:
        triangles = _with_open_group(triangles, events)
        exposures, crude = (_with_open_exposure(each, at_risk.open_group) for each in (exposures, crude))
    completed, reached = _rates(triangles, exposures, crude)

    nobody = (completed.exposure == 0).mean(axis=1) > 0.5
    impossible = np.nansum(completed.rate, axis=1) > MAX_INTENSITY[key.measure]
    impossible |= ((completed.exposure == 0) & (completed.events > 0)).any(axis=1)
    absent = np.where(impossible | nobody, np.nan, 0)[:, None]
    completed, reached = (rates._replace(exposure=rates.exposure + absent) for rates in (completed, reached))
    quality = events.counts.quality[:, ages.start : ages.start + triangles.lower.shape[1]]
    provisional = events.counts.provisional | at_risk.provisional
    return RateSchedule(ages, triangles, completed, reached, at_risk, quality, provisional, impossible)


def components(whole: RateSchedule, orders: dict[ScheduleKey, Events]) -> dict[ScheduleKey, RateSchedule]:
    """The rates by birth order, over the exposure of all orders, so that they add up to its rates.

    Each order is split into triangles by its own slope, then all are nudged to add up to the triangles of the whole.
    """
    span = slice(None, len(whole.ages))
    parts = [within(events, whole.ages, gather_later=not whole.by_duration) for events in orders.values()]
    stacked = Triangles(*map(np.stack, zip(*parts, strict=True)))
    if stacked.in_square.any() or stacked.in_parallelogram.any():
        stacked = _adding_up(split_into_triangles(stacked, whole.at_risk.cohorts)[0], whole.triangles.lower[:, span])
    exposures = Exposures(whole.completed.exposure, whole.reached.exposure)
    crude = Exposures(whole.completed.crude_exposure, whole.reached.crude_exposure)
    schedules = {}
    for index, (key, events) in enumerate(orders.items()):
        triangles = Triangles(*(values[index] for values in stacked))
        if whole.by_duration:
            triangles = _with_open_group(triangles, events)
        completed, reached = _rates(triangles, exposures, crude)
        quality = events.counts.quality[:, whole.ages.start : whole.ages.start + triangles.lower.shape[1]]
        schedules[key] = replace(
            whole,
            triangles=triangles,
            completed=completed,
            reached=reached,
            events_quality=np.maximum(quality, whole.events_quality),
            provisional=whole.provisional | events.counts.provisional,
        )
    return schedules


def _adding_up(parts: Triangles, whole_lower: Floats) -> Triangles:
    """(order, year, age). Move the same share of every order between the two triangles of a reported cell."""
    wanted = whole_lower - np.nansum(parts.lower, axis=0)

    def lower_share(lower: Floats, upper: Floats, wanted: Floats) -> Floats:
        gained = upper * np.clip(ratio(wanted, np.nansum(upper, axis=0)), 0, 1)
        lost = lower * np.clip(ratio(-wanted, np.nansum(lower, axis=0)), 0, 1)
        return np.clip(ratio(lower + np.nan_to_num(gained - lost), lower + upper), 0, 1)

    parts = parts.split_parallelograms(lower_share(parts.lower[..., 1:], parts.upper[..., :-1], wanted[:, 1:]))
    return parts.split_squares(lower_share(parts.lower, parts.upper, wanted))


def _rates(triangles: Triangles, exposures: Exposures, crude: Exposures) -> tuple[Rates, Rates]:
    reached = parallelogram_sums(triangles.lower, triangles.upper)[:, : exposures.reached.shape[1]]
    return (
        Rates(triangles.squares, exposures.completed, crude.completed),
        Rates(reached, exposures.reached, crude.reached),
    )


def _with_open_group(triangles: Triangles, events: Events) -> Triangles:
    later = (events.lower + events.upper)[:, OPEN_DURATION:].sum(axis=1)
    column = (later, 0 * later, np.zeros(len(later), bool), np.zeros(len(later), bool))
    return Triangles(*(np.column_stack(pair) for pair in zip(triangles, column, strict=True)))


def _with_open_exposure(exposures: Exposures, size: Floats) -> Exposures:
    return Exposures(np.column_stack([exposures.completed, size]), np.column_stack([exposures.reached[:, :-1], size]))
