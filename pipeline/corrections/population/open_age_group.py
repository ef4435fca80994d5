"""A pyramid's open group below 100, split into single ages."""

import math
from collections.abc import Callable
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.graduation.model_schedules import DEATH_RATES, survivors
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import shift_ages, survival_ratios
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.totals.pro_rata import scale_to_total
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.completeness import COMPLETE_SHARE

_AGES: Final = np.arange(LIFESPAN)
_REACH: Final = 15  # years over which a cohort is followed from another pyramid
_LOWEST_STOP: Final = 80  # a pyramid that stops sooner is not completed
# The rates extended into an open group are bent from this many years below it, typically by so much a year of age.
_BEND_BEFORE: Final = 5
_USUAL_BEND: Final = 0.02
_ROUGHNESS: Final = 0.02  # a year's deaths vary by this much beyond chance
_FEW_DEATHS: Final = 100  # chance moves so many by as much as cohorts differ in size


def extend_rates(deaths: Floats, population: Floats) -> Floats:
    """(LIFESPAN,) death rates from those of the last 15 ages of `deaths` and `population`, both (age,).

    Their logits follow the standard's by a line, whose slope is held back where few deaths support it.
    """
    ages = np.arange(max(len(deaths) - 15, min(len(deaths), 40)), len(deaths))
    ages = ages[(deaths[ages] > 0) & (population[ages] > deaths[ages])]
    if not len(ages):
        return DEATH_RATES
    standard = np.log(DEATH_RATES / (1 - DEATH_RATES))
    gap, weight = np.log(deaths[ages] / (population[ages] - deaths[ages])) - standard[ages], deaths[ages]
    centre, level = np.average(ages, weights=weight), np.average(gap, weights=weight)
    slope = (weight * (ages - centre)) @ gap / (weight @ (ages - centre) ** 2 + 1e4)
    logits = standard + level + np.clip(slope, -0.03, 0.03) * (np.maximum(_AGES, ages[0]) - centre)
    return np.asarray(1 / (1 + np.exp(-logits)))


def _last_ratios(closed: Floats, rates: Floats) -> tuple[Floats, Floats, Floats]:
    """The last ten known ages, their ratios to the stationary population, and that population."""
    stationary = survivors(np.arange(len(rates)) + 0.5, rates)
    ages = np.flatnonzero(closed > 0)[-10:]
    return ages.astype(float), closed[ages] / stationary[ages], stationary


def split_open_stationary(closed: Floats, count: float, rates: Floats) -> Floats:
    """Calot and Sardon's split of an open group of `count` people that follows the single ages `closed`.

    The ratio of the last ten ages to the stationary population of `rates` is extended as a line and as an
    exponential. Both are scaled to the group, and the one that joins the known ages more smoothly is kept.
    """
    ages, ratios, stationary = _last_ratios(closed, rates)
    beyond = np.arange(len(closed), len(rates))
    shapes = [stationary[beyond]]
    if len(ages) > 2:
        line, exponent = np.polyfit(ages, ratios, 1), np.polyfit(ages, np.log(ratios), 1)
        extended = np.maximum(np.polyval(line, beyond), 0), np.exp(np.polyval(exponent, beyond))
        shapes = [shapes[0] * multiple for multiple in extended if multiple.any()]
    splits = [shape / shape.sum() * count for shape in shapes]
    last = np.nan_to_num(closed[-2:])
    return np.asarray(min(splits, key=lambda split: np.abs(np.diff(np.append(last, split[:2]), 2)).sum()))


def split_open_stable(closed: Floats, count: float, rates: Floats) -> Floats:
    """The stable population of `rates` that starts from the last known ages and adds up to `count`."""
    ages, ratios, stationary = _last_ratios(closed, rates)
    beyond = np.arange(len(closed), len(rates))
    if not len(ages):
        return np.asarray(stationary[beyond] / stationary[beyond].sum() * count)
    growth = np.linspace(-0.2, 0.05, 51)
    shapes = np.exp(growth[:, None] * (beyond - ages[-3:].mean())) * stationary[beyond] * ratios[-3:].mean()
    fitting = np.interp(count, shapes.sum(axis=1), growth)
    shape = np.exp(fitting * (beyond - len(closed))) * stationary[beyond]
    return np.asarray(shape / shape.sum() * count)


def split_open_groups(pyramids: list[Pyramid], flows: VitalEvents, grouped_from: Floats, method: str) -> list[Pyramid]:
    """Split open groups, and complete the pyramids that stop at 80 or later where later deaths allow.

    `grouped_from` (year,) is the age at which each year's deaths end in an open group.
    """
    with_ages = [pyramid for pyramid in pyramids if pyramid.has_ages]
    guesses: dict[int, tuple[Floats, Floats]] = {}
    for index, pyramid in enumerate(with_ages):
        if pyramid.open_age < OPEN_AGE and (_is_open(pyramid) or _stops_late(pyramid)):
            earlier = with_ages[index - 1] if index and method == "cohorts" else None
            deaths = _deaths_around(pyramid.time, flows, grouped_from)
            guesses[index] = _look_back(pyramid, earlier, deaths, flows, method)
    for index in sorted(guesses, reverse=True):
        pyramid = with_ages[index]
        if method == "cohorts" or not _is_open(pyramid):
            _look_ahead(pyramid, with_ages[index + 1 : index + 2], *guesses[index], flows, grouped_from)
    return pyramids


def _is_open(pyramid: Pyramid) -> bool:
    return bool(pyramid.cell[-1])


def _stops_late(pyramid: Pyramid) -> bool:
    return pyramid.open_age >= _LOWEST_STOP and not np.isnan(pyramid.values[: pyramid.open_age]).any()


class _Deaths(NamedTuple):
    """Of a pyramid's cohorts, from `begin` to `end` in years from its date."""

    counts: Floats  # (LIFESPAN,) by age at that date
    begin: float
    end: float
    open_age: float

    def risk(self, rates: Floats) -> Floats:
        """(LIFESPAN,): the deaths to expect for each person in the pyramid."""
        return 1 / survival_ratios(self.begin, 0, LIFESPAN, rates) - 1 / survival_ratios(self.end, 0, LIFESPAN, rates)


def _deaths_around(time: float, flows: VitalEvents, grouped_from: Floats) -> _Deaths | None:
    year = math.floor(time)
    for begin, end in ((time - 1, time + 1), (time - 1, time), (time, time + 1), (year, year + 1)):
        if (counts := flows.died(begin, end, time, LIFESPAN)) is not None:
            open_age = grouped_from[math.floor(begin) - flows.first_year : math.ceil(end) - flows.first_year].min()
            return _Deaths(counts, begin - time, end - time, open_age)
    return None


def _look_back(
    pyramid: Pyramid, earlier: Pyramid | None, deaths: _Deaths | None, flows: VitalEvents, method: str
) -> tuple[Floats, Floats]:
    """Split by the cohorts' sizes in the pyramid before, or by a model. Returns that guess and its death rates."""
    start, time = pyramid.open_age, pyramid.time
    closed, guess, rates = pyramid.values[:start], pyramid.values.copy(), DEATH_RATES
    if deaths:
        # The last age has already lost some of its deaths to the open group.
        rates = extend_rates(deaths.counts[: max(start - 1, 0)] / (deaths.end - deaths.begin), closed)
    if not _is_open(pyramid):
        last = survivors(_AGES + 0.5, rates)
        guess[start:] = last[start:] * closed[-3:].sum() / last[start - 3 : start].sum()
        return guess, rates
    count = float(guess[start:].sum())
    cohorts = (
        shift_ages(earlier.dated, time, flows)[start:] if earlier and time - earlier.time <= _REACH else np.zeros(1)
    )
    earlier = earlier if cohorts.sum() > 0 else None

    def split(rates: Floats) -> Floats:
        if earlier:
            return scale_to_total(cohorts * survival_ratios(earlier.time, time, LIFESPAN, rates)[start:], count)
        stable = split_open_stable(closed, count, rates)
        if not (deaths and deaths.open_age >= min(start + 10, OPEN_AGE)):
            return stable
        # A cohort with fewer deaths than its neighbours is a smaller one, as far as that is not chance.
        expected = stable * deaths.risk(rates)[start:]
        return scale_to_total(stable * (deaths.counts[start:] + _FEW_DEATHS) / (expected + _FEW_DEATHS), count)

    if deaths:
        rates = _bent_to_deaths(rates, split, deaths, start)
    guess[start:] = split_open_stationary(closed, count, rates) if method == "stationary" else split(rates)
    name = "cohorts" if earlier else "stationary" if method == "stationary" else "stable"
    pyramid.values, pyramid.corrections[f"open_group_{name}"] = guess, count
    if earlier:
        pyramid.rests_on(earlier)
    return guess, rates


def _bent_to_deaths(rates: Floats, split: Callable[[Floats], Floats], deaths: _Deaths, start: int) -> Floats:
    """`rates`, steeper or flatter in the open group, so that its people as `split` gives them have their deaths."""
    odds, beyond = rates / (1 - rates), np.maximum(_AGES - start + _BEND_BEFORE, 0)

    def bent(slope: float) -> Floats:
        return 1 / (1 + np.exp(-slope * beyond) / odds)

    unbent, steeper = (float(split(one) @ deaths.risk(one)[start:]) for one in (rates, bent(_USUAL_BEND)))
    observed = deaths.counts[start:].sum()
    if not (steeper > unbent > 0 and observed > 0):
        return rates
    # With few deaths, or where they hardly depend on the slope, the gap is mostly chance.
    effect = math.log(steeper / unbent)
    bends = effect * math.log(observed / unbent) / (effect**2 + 1 / observed + _ROUGHNESS**2)
    return bent(_USUAL_BEND * float(np.clip(bends, -2, 2)))


def _look_ahead(
    pyramid: Pyramid, later: list[Pyramid], guess: Floats, rates: Floats, flows: VitalEvents, grouped_from: Floats
) -> None:
    """Extinct cohorts (Vincent, 1951): a cohort's size is its later deaths and those of it who are still alive."""
    start, time = pyramid.open_age, pyramid.time
    first = math.floor(time) - flows.first_year
    telling = grouped_from[first : first + 40] >= min(start + 10, OPEN_AGE)
    known_until = math.floor(time) + int(np.argmin(np.append(telling, False)))
    ahead = [other for other in later if other.complete and other.time - time <= _REACH]
    if ahead and ahead[0].time <= known_until:
        end, alive = ahead[0].time, shift_ages(ahead[0].dated, time, flows)
    elif ahead and ahead[0].open_age >= OPEN_AGE and _is_open(pyramid) and ahead[0].time - time <= 2:
        end, alive = (
            time,
            shift_ages(ahead[0].dated, time, flows) * survival_ratios(ahead[0].time, time, LIFESPAN, rates),
        )
    elif known_until > time:
        end, alive, ahead = known_until, guess / survival_ratios(known_until, time, LIFESPAN, rates), []
    else:
        return
    deaths = flows.died(time, end, time, LIFESPAN) if end > time else 0.0
    if deaths is None or not (sizes := (alive + deaths)[start:]).sum() > 0:
        return
    if _is_open(pyramid):
        sizes = sizes * ratio(pyramid.values[start:].sum(), sizes.sum())
    elif not ahead and alive[start:].sum() > 0.1 * sizes.sum():
        return
    elif not np.isnan(pyramid.total):
        # The total tells the number of the oldest, unless it is too far from it to differ by them alone.
        left = pyramid.total - pyramid.values[:start].sum()
        if abs(left - sizes.sum()) > (1 - COMPLETE_SHARE) * pyramid.total:
            return
        sizes *= np.clip(left / sizes.sum(), 0.5, 2)
        factor = pyramid.total / (pyramid.total - left + sizes.sum())
        pyramid.corrections["margin"] = pyramid.total * (1 - 1 / factor)
        pyramid.values, sizes = pyramid.values * factor, sizes * factor
    pyramid.values[start:], pyramid.quality[start:] = sizes, Quality.ESTIMATED
    pyramid.corrections = {name: size for name, size in pyramid.corrections.items() if "open_group" not in name}
    pyramid.corrections["open_group_extinct_cohorts" if end > time else "open_group_cohorts"] = sizes.sum()
    if np.isnan(pyramid.total):
        pyramid.total, pyramid.total_quality = float(pyramid.values.sum()), Quality.ESTIMATED
    pyramid.rests_on(*ahead)
