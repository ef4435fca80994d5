"""What cohorts gain or lose at the same ages year after year: students' moves, or a preference for some ages."""

from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.cohorts import Dated, Flows, carry, shifted
from lexisdb.pipeline.corrections.unknowns import ratio
from lexisdb.pipeline.model import Floats

_AGES: Final = slice(1, 90)  # infants and the oldest change too fast, and too much by chance


def _unexplained(earlier: Dated, later: Dated, flows: Flows) -> Floats:
    """(age,) at the later date: the change of each cohort that deaths do not explain, relative to its size."""
    expected, change = carry(earlier, later.time, flows), np.zeros(len(later.values))
    change[_AGES] = np.nan_to_num(ratio(later.values - expected, (later.values + np.abs(expected)) / 2))[_AGES]
    return change


def recurring_pattern(pyramids: list[Dated], time: float, flows: Flows) -> Floats:
    """(age,): a multiplier for the pyramid interpolated at `time` between two of `pyramids`, which are in order.

    The pairs of pyramids a year apart on either side show at which ages cohorts gain and lose. That pattern is
    applied within the gap as far as the gap's own change bears it out, so hardly at all where it is only chance.
    """
    earlier, later = [one for one in pyramids if one.time < time][-3:], [one for one in pyramids if one.time > time][:3]
    if not earlier or not later:
        return np.ones(len(pyramids[0].values))
    before, after = earlier[-1], later[0]
    size, since, until = len(before.values), time - before.time, after.time - time
    pairs = [
        pair for side in (earlier, later) for pair in pairwise(side) if abs(pair[1].time - pair[0].time - 1) < 1e-6
    ]
    pairs = [pair for pair in pairs if before.time - 3 <= pair[0].time <= after.time + 2]
    if not pairs or abs(since - round(since)) + abs(until - round(until)) > 1e-6:
        return np.ones(size)
    yearly = np.mean([_unexplained(*pair, flows) for pair in pairs], axis=0)
    past = sum((shifted(yearly, years, size, 0, 0) for years in range(round(since))), np.zeros(size))
    future = sum((shifted(yearly, -years, size, 0, 0) for years in range(1, round(until) + 1)), np.zeros(size))
    observed = shifted(_unexplained(before, after, flows), -round(until), size, 0, 0)
    # Steps from one age to the next, as the level of migration changes from year to year anyway.
    weight, expected = np.nan_to_num(after.values[1:]), np.diff(past + future)
    trust = np.clip(ratio(weight @ (expected * np.diff(observed)), weight @ expected**2), 0, 1)
    return np.asarray(np.exp(trust * (until * past - since * future) / (since + until)))
