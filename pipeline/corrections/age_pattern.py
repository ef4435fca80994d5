"""What cohorts gain or lose at the same ages year after year: students' moves, or a preference for some ages."""

from functools import lru_cache
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.cohorts import Dated, Flows, carry, shifted
from lexisdb.pipeline.corrections.unknowns import ratio
from lexisdb.pipeline.model import Floats

_OLDEST: Final = 90  # the oldest change too fast, and too much by chance
_LONGEST_STEP: Final = 5  # years between two pyramids that still tell of the yearly pattern
# Two years' changes say nothing of a pattern that alternates from one age to the next, so its bends are held back.
_STIFFNESS: Final = 0.003

Pair = tuple[Dated, Dated]


def _years_apart(start: float, end: float) -> int:
    """0 unless they are a whole number."""
    return round(end - start) if abs(end - start - round(end - start)) < 1e-6 else 0


def _step(pair: Pair) -> int:
    years = _years_apart(pair[0].time, pair[1].time)
    return years if years <= _LONGEST_STEP else 0


def _unexplained(earlier: Dated, later: Dated, flows: Flows) -> Floats:
    """(age,) at the later date: the change of each cohort that deaths do not explain, relative to its size."""
    expected, change = carry(earlier, later.time, flows), np.zeros(len(later.values))
    ages = slice(round(later.time - earlier.time), _OLDEST)
    change[ages] = np.nan_to_num(ratio(later.values - expected, (later.values + np.abs(expected)) / 2))[ages]
    return change


@lru_cache(maxsize=64)
def _least_squares(steps: tuple[int, ...]) -> Floats:
    """(age, pair * age): from the changes over `steps` years each, to the yearly ones that add up to them."""
    ages = np.arange(_OLDEST)
    sums = [(np.tri(_OLDEST) - np.tri(_OLDEST, k=-step)) * (ages >= step)[:, None] for step in steps]
    weighted = np.hstack([one.T / step for one, step in zip(sums, steps, strict=True)])
    bends = np.diff(np.eye(_OLDEST), 2, axis=0)
    penalty = _STIFFNESS * sum(step > 1 for step in steps) * bends.T @ bends + 1e-9 * np.eye(_OLDEST)
    return np.asarray(np.linalg.solve(weighted @ np.vstack(sums) + penalty, weighted))


def _yearly(pairs: list[Pair], flows: Flows) -> Floats:
    """(age,): the relative change of a cohort in the year at whose end it has that age."""
    changes = np.concatenate([_unexplained(*pair, flows)[:_OLDEST] for pair in pairs])
    yearly = np.zeros(len(pairs[0][0].values))
    yearly[1:_OLDEST] = (_least_squares(tuple(map(_step, pairs))) @ changes)[1:]
    return yearly


def recurring_pattern(pyramids: list[Dated], time: float, flows: Flows) -> Floats:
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
    yearly = _yearly(pairs, flows)
    past = sum((shifted(yearly, years, size, 0, 0) for years in range(since)), np.zeros(size))
    future = sum((shifted(yearly, -years, size, 0, 0) for years in range(1, until + 1)), np.zeros(size))
    observed = shifted(_unexplained(before, after, flows), -until, size, 0, 0)
    # Steps from one age to the next, as the level of migration changes from year to year anyway.
    weight, expected = np.nan_to_num(after.values[1:]), np.diff(past + future)
    trust = np.clip(ratio(weight @ (expected * np.diff(observed)), weight @ expected**2), 0, 1)
    return np.asarray(np.exp(trust * (until * past - since * future) / (since + until)))
