"""A pyramid's oldest ages, rebuilt from the later deaths of their cohorts (Vincent, 1951)."""

import math
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import shift_ages, survival_ratios
from lexisdb.pipeline.corrections.population.forward_survival import MAX_YEARS_FOLLOWED, FirstEstimate, OpenPyramid
from lexisdb.pipeline.corrections.population.survivor_ratios import YEARS_NEEDED, estimate_survivors
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.model import OPEN_AGE

# All by judgement.
_MAX_YEARS_OF_DEATHS: Final = 40  # the cohorts of an open group are extinct by then
_MIN_AGE_FOR_RATIOS: Final = 85  # below it, migration disturbs survivor ratios
_MAX_MISPLACED: Final = 0.15  # between survivor ratios and a first estimate; they differ by 5% on sound counts
_MAX_YEARS_WITHOUT_DEATHS: Final = 2  # over which a later pyramid is survived backwards by death rates alone
_MAX_MODELLED_SHARE: Final = 0.1  # of the added people, where no open group and no later pyramid gives their number
_MAX_SHARE_UNEXPLAINED: Final = 0.05  # of the official total, by the known ages and the rebuilt cohorts together
_UNCOUNTED_BY_RATIOS: Final = 0.3  # of the error of a model population, what survivor ratios leave
_MAX_FACTOR: Final = 2  # by which the official total may raise or lower the rebuilt cohorts


class RebuiltPyramid(NamedTuple):
    values: Floats  # (LIFESPAN,)
    uncounted: Floats  # as in `OpenPyramid`
    used_deaths: bool
    used_later_pyramid: bool
    margin: float | None  # the people added by scaling all ages to the official total; None if they were not scaled


def rebuild_extinct_cohorts(
    pyramid: OpenPyramid,
    first_estimate: FirstEstimate,
    later: OpenPyramid | None,
    vital_events: VitalEvents,
    death_open_ages: Floats,
) -> RebuiltPyramid | None:
    """P(x, t) = the cohort's deaths from t to t + n, plus its survivors at t + n. There is assumed to be no migration.

    The survivors come from the `later` pyramid, or else from the first estimate or from survivor ratios. The result is
    scaled to the open group, or else to the total. None if the data do not allow it.
    """
    start, time, rates = pyramid.open_age, pyramid.time, first_estimate.death_rates
    row = math.floor(time) - vital_events.first_year
    detailed = death_open_ages[row : row + _MAX_YEARS_OF_DEATHS] >= pyramid.needed_death_open_age
    deaths_until = math.floor(time) + int(np.argmin(np.append(detailed, False)))
    if later and (np.isnan(later.values.sum()) or later.time - time > MAX_YEARS_FOLLOWED):
        later = None
    if later and later.time <= deaths_until:
        end, alive = later.time, shift_ages(later.dated, time, vital_events)
    elif (
        later
        and later.open_age >= OPEN_AGE
        and pyramid.has_open_group
        and later.time - time <= _MAX_YEARS_WITHOUT_DEATHS
    ):
        end = time
        alive = shift_ages(later.dated, time, vital_events) * survival_ratios(later.time, time, LIFESPAN, rates)
    elif (survivors := _by_survivor_ratios(pyramid, first_estimate, vital_events, death_open_ages)) is not None:
        uncounted = np.where(np.arange(LIFESPAN) >= start, _UNCOUNTED_BY_RATIOS, 0.0)
        return RebuiltPyramid(survivors, uncounted, True, False, None)
    elif deaths_until > time:
        end, later = deaths_until, None
        alive = first_estimate.values / survival_ratios(deaths_until, time, LIFESPAN, rates)
    else:
        return None
    deaths = vital_events.died(time, end, time, LIFESPAN) if end > time else 0.0
    if deaths is None or not (sizes := (alive + deaths)[start:]).sum() > 0:
        return None
    closed, margin, ages = pyramid.values[:start], None, np.arange(LIFESPAN)
    of_survivors = np.interp(ages + later.time - time, ages, later.uncounted) if later else first_estimate.uncounted
    uncounted = np.append(np.zeros(start), of_survivors[start:] * ratio(alive[start:], sizes, 1.0))
    if pyramid.has_open_group:
        sizes = sizes * ratio(pyramid.values[start:].sum(), sizes.sum())
    elif not later and alive[start:].sum() > _MAX_MODELLED_SHARE * sizes.sum():
        return None
    elif not np.isnan(pyramid.total):
        # The total less the known ages gives the number of the oldest, unless the difference is too large for that.
        remainder = pyramid.total - closed.sum()
        if abs(remainder - sizes.sum()) > _MAX_SHARE_UNEXPLAINED * pyramid.total:
            return None
        sizes *= np.clip(remainder / sizes.sum(), 1 / _MAX_FACTOR, _MAX_FACTOR)
        factor = pyramid.total / (pyramid.total - remainder + sizes.sum())
        closed, sizes, margin = closed * factor, sizes * factor, pyramid.total * (1 - 1 / factor)
    return RebuiltPyramid(np.append(closed, sizes), uncounted, end > time, later is not None, margin)


def _by_survivor_ratios(
    pyramid: OpenPyramid, first_estimate: FirstEstimate, vital_events: VitalEvents, death_open_ages: Floats
) -> Floats | None:
    """(LIFESPAN,): the open group, split by the deaths of the ten years before, if they contradict the first estimate.

    That happens where the group is overstated year after year. On sound counts the first estimate is the better one.
    """
    starts = pyramid.time + np.arange(-YEARS_NEEDED, 0)
    first, stop = math.floor(starts[0]) - vital_events.first_year, math.ceil(pyramid.time) - vital_events.first_year
    if not (pyramid.has_open_group and pyramid.open_age >= _MIN_AGE_FOR_RATIOS and first >= 0):
        return None
    deaths = [vital_events.died(start, start + 1, start, LIFESPAN) for start in starts.tolist()]
    if any(one is None for one in deaths) or not (death_open_ages[first:stop] >= OPEN_AGE).all():
        return None
    survivors = estimate_survivors(pyramid.values, np.array(deaths), pyramid.open_age)
    oldest, first_guess = survivors[pyramid.open_age :], first_estimate.values[pyramid.open_age :]
    allowed = _MAX_MISPLACED * oldest.sum() + np.sqrt(oldest).sum()
    return survivors if survivors is not pyramid.values and np.abs(oldest - first_guess).sum() > allowed else None
