"""What cohorts gain or lose at the same ages year after year: students' moves, or a preference for some ages."""

from functools import lru_cache
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, shifted
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid, share_lived, survive
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents

_OLDEST: Final = 90  # the oldest change too fast, and too much by chance
_LONGEST_STEP: Final = 3  # years between two pyramids that still tell of the yearly pattern
# Two years' changes say nothing of a pattern that alternates from one age to the next, so its bends are held back.
_STIFFNESS: Final = 0.003

Pair = tuple[DatedPyramid, DatedPyramid]


def _years_apart(start: float, end: float) -> int:
    """0 unless they are a whole number."""
    return round(end - start) if abs(end - start - round(end - start)) < 1e-6 else 0


def _step(pair: Pair) -> int:
    years = _years_apart(pair[0].time, pair[1].time)
    return years if years <= _LONGEST_STEP else 0


def _unexplained(earlier: DatedPyramid, later: DatedPyramid, flows: VitalEvents) -> Floats:
    """(age,) at the later date: the change of each cohort that deaths do not explain, relative to its size."""
    expected, change = survive(earlier, later.time, flows), np.zeros(len(later.values))
    change[:_OLDEST] = np.nan_to_num(ratio(later.values - expected, (later.values + np.abs(expected)) / 2))[:_OLDEST]
    return change


@lru_cache(maxsize=64)
def _least_squares(steps: tuple[int, ...]) -> Floats:
    """(age, pair * age): from the changes over `steps` years each, to the yearly ones that add up to them."""
    sums = [np.tri(_OLDEST) - np.tri(_OLDEST, k=-step) for step in steps]
    weighted = np.hstack([one.T / step for one, step in zip(sums, steps, strict=True)])
    bends = np.diff(np.eye(_OLDEST), 2, axis=0)[1:]  # the newborn stand apart
    penalty = _STIFFNESS * sum(step > 1 for step in steps) * bends.T @ bends + 1e-9 * np.eye(_OLDEST)
    return np.asarray(np.linalg.solve(weighted @ np.vstack(sums) + penalty, weighted))


def _yearly(pairs: list[Pair], flows: VitalEvents) -> Floats:
    """(age,): the relative change of a cohort in the year at whose end it has that age."""
    changes = np.concatenate([_unexplained(*pair, flows)[:_OLDEST] for pair in pairs])
    yearly = np.zeros(len(pairs[0][0].values))
    yearly[:_OLDEST] = _least_squares(tuple(map(_step, pairs))) @ changes
    return yearly


def _along_cohorts(yearly: Floats, since: int, until: int) -> Floats:
    """(2, age): what each cohort gathered of the `yearly` changes in the years `since`, and will in those `until`."""
    ranges = range(since), range(-until, 0)
    return np.array([np.sum([shifted(yearly, by, len(yearly), 0, 0) for by in one], axis=0) for one in ranges])


def recurring_pattern(pyramids: list[DatedPyramid], time: float, flows: VitalEvents) -> Floats:
    """(age,): a multiplier for the pyramid interpolated at `time` between two of `pyramids`, which are in order.

    The pairs of pyramids on either side show at which ages cohorts gain and lose. That pattern is applied within
    the gap as far as the gap's own change bears it out, so hardly at all where it is only chance.
    """
    earlier, later = [one for one in pyramids if one.time < time][-3:], [one for one in pyramids if one.time > time][:3]
    size = len(pyramids[0].values)
    pairs = [pair for side in (earlier, later) for pair in pairwise(side) if _step(pair)]
    if not (earlier and later and pairs):
        return np.ones(size)
    before, after = earlier[-1], later[0]
    since, until = _years_apart(before.time, time), _years_apart(time, after.time)
    if not (since and until):
        return np.ones(size)
    past, future = _along_cohorts(_yearly(pairs, flows), since, until)
    observed = shifted(_unexplained(before, after, flows), -until, size, 0, 0)
    # Steps from one age to the next, as the level of migration changes from year to year anyway.
    born = np.arange(size) < since
    weight, expected = np.nan_to_num(after.values[1:]) * ~born[:-1], np.diff(past + future)
    trust = np.clip(ratio(weight @ (expected * np.diff(observed)), weight @ expected**2), 0, 1)
    if _step((before, after)):
        past, future = _along_cohorts(_yearly([*pairs, (before, after)], flows), since, until)
    spread_evenly = share_lived(before.time, time, after.time, size) * (past + future)
    return np.asarray(np.exp(np.where(born, 1, trust) * (past - spread_evenly)))
