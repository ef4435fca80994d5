"""Counts by single age without their heaping, and with the real differences between cohorts kept."""

from typing import Final, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio
from lexisdb.pipeline.corrections.graduation.groups import scale_to_groups
from lexisdb.pipeline.corrections.graduation.sprague import graduate_sprague
from lexisdb.pipeline.corrections.heaping.evidence import PERIOD, TESTED_AGES

# By judgement: below these ages, counts change too fast with age to show heaping.
_FIRST_AGE: Final = {"population": 6, "deaths": 11}
_PREFERRED: Final = 2  # the position of the preferred age in its group
_EVEN_PREFERENCE: Final = np.array([-1.0, -1, 4, -1, -1])  # it draws alike from the four ages around it
_LEAST_KEPT: Final = 0.08  # the share of its people that an avoided age is taken to keep, at least
# Chosen with `benchmarks.age_heaping`, on its training populations.
_SMALLEST_EXCESS: Final = 0.08  # of the preferred age, in a group that is corrected
_GROUPS_AROUND: Final = 5  # over which the strength is smoothed
_SIGNIFICANT: Final = 2.0  # standard errors, before a digit gets a preference of its own
_SMALLEST_ZIGZAG: Final = (0.035, 1.5)  # real pyramids show as much: as a share, and over its variation with age
_COHORT_DIFFERENCES: Final = 0.07  # their usual relative size
_IRREGULAR_HEAPING: Final = 0.13  # the share of the preferences' size by which one age departs from its digit's
_LARGE_DIFFERENCE: Final = 3.0  # in units of that departure: beyond it, a difference is real


class WithoutHeaping(NamedTuple):
    counts: Floats  # (age,)
    strength: Floats  # (age,): the relative size of the preferences that were removed; 0 where nothing changed
    taken: float  # from the age group that follows the single ages


def remove_heaping(counts: Floats, digit: int, measure: str, following: float = 0.0) -> WithoutHeaping:
    """`counts` (age from 0) has NaN where an age is not single, and clear heaping on the `digit`.

    The ages are put in groups of five around the preferred ones, and Sprague's multipliers split the groups again
    into a baseline B. Then

        counts = B * (1 + strength(group) * preference(last digit)) * (1 + r)

    and the result is B * (1 + r), scaled to the groups. `following` is the count of the age group, often an open one,
    that comes after the single ages.
    """
    ages = _whole_groups(counts, digit, measure)
    result, strength = counts.copy(), np.zeros(len(counts))
    observed, limits = counts[ages], np.arange(0, ages.size + 1, PERIOD)
    sums, tested = observed.sum(axis=1), np.isin(ages[:, _PREFERRED], TESTED_AGES[measure])
    if tested.sum() < PERIOD:
        return WithoutHeaping(result, strength, 0.0)

    excess = _preferences(observed, graduate_sprague(sums, limits).reshape(ages.shape), tested)[:, _PREFERRED]
    heaped = excess > _SMALLEST_EXCESS
    sums = _without_zigzag(sums, excess * heaped, tested)
    baseline = graduate_sprague(sums, limits).reshape(ages.shape)
    preference = _preferences(observed, baseline, tested)
    size = np.sqrt((preference**2).mean(axis=1, keepdims=True))
    remainder = _real_differences(observed, baseline, preference, np.maximum(size, np.median(size[tested])))
    split = scale_to_groups(np.maximum(baseline * (1 + remainder), 0).ravel(), sums, limits).reshape(ages.shape)
    result[ages[heaped]], strength[ages[heaped]] = split[heaped], size[heaped].clip(_SMALLEST_EXCESS / 2)

    # The last single ages belong to a group whose other ages are among the `following`.
    rest = np.arange(ages[-1, -1] + 1, min(ages[-1, -1] + PERIOD, len(counts)))
    rest = rest[np.logical_and.accumulate(np.isfinite(counts[rest]))]
    restored = counts[rest] / (1 + preference[-2, : len(rest)]).clip(_LEAST_KEPT)
    taken = float((restored - counts[rest]).sum())
    if not (heaped[-2:].all() and abs(taken) < following / 2):
        return WithoutHeaping(result, strength, 0.0)
    result[rest], strength[rest] = restored, size[-1]
    return WithoutHeaping(result, strength, taken)


def _real_differences(observed: Floats, baseline: Floats, preference: Floats, size: Floats) -> Floats:
    """(group, 5): the remainder r. It also holds irregular heaping, so it is shrunk as the heaping's `size` grows."""
    kept_by_age = (1 + preference).clip(_LEAST_KEPT)
    restored = observed / kept_by_age
    restored[:, _PREFERRED] += (baseline - restored).sum(axis=1) / kept_by_age[:, _PREFERRED].clip(1)
    remainder = ratio(restored, baseline, 1.0) - 1
    noise = (_IRREGULAR_HEAPING * size / kept_by_age.clip(max=1)) ** 2 + ratio(size, baseline)
    noise[:, _PREFERRED] = noise.max(axis=1)
    usual = _COHORT_DIFFERENCES**2 / (_COHORT_DIFFERENCES**2 + noise)
    return np.asarray(remainder * np.maximum(usual, 1 - ratio(_LARGE_DIFFERENCE**2 * noise, remainder**2, 1.0) ** 2))


def _whole_groups(counts: Floats, digit: int, measure: str) -> Ints:
    """(group, 5): the longest run of groups of single ages, each centred on a preferred age."""
    first = _FIRST_AGE[measure] + (digit - 2 - _FIRST_AGE[measure]) % PERIOD
    ages = np.arange(first, len(counts) - PERIOD + 1, PERIOD)[:, None] + np.arange(PERIOD)
    whole = np.flatnonzero(np.isfinite(counts[ages]).all(axis=1))
    return np.asarray(ages[max(np.split(whole, np.flatnonzero(np.diff(whole) > 1) + 1), key=len)])


def _preferences(observed: Floats, baseline: Floats, tested: Bools) -> Floats:
    """(group, 5): strength(group) * preference(last digit). Medians keep out the cohorts that really differ."""
    departure, odd = ratio(observed, baseline, 1.0) - 1, np.arange(len(observed)) % 2 == 1
    strength, pattern = np.ones((len(observed), 1)), np.zeros(observed.shape)
    for _ in range(2):
        used, scaled = tested & (strength[:, 0] >= strength[tested].max() / 4), ratio(departure, strength)
        pattern[:] = _EVEN_PREFERENCE * np.median(scaled[used] / _EVEN_PREFERENCE)
        for alike in (odd, ~odd):
            pattern[alike] += _significant_medians((scaled - pattern)[used & alike])
        own = ratio((departure * pattern).sum(axis=1), (pattern**2).sum(axis=1))
        around = sliding_window_view(np.pad(own, _GROUPS_AROUND // 2, "edge"), _GROUPS_AROUND)
        strength = np.median(around, axis=1, keepdims=True).clip(0)
    return strength * pattern


def _significant_medians(values: Floats) -> Floats:
    """(5,): the medians of `values` (group, 5), shrunk to 0 unless they are well above their standard error."""
    if len(values) < 2:
        return np.zeros(PERIOD)
    medians = np.median(values, axis=0)
    variance = np.pi / 2 * ((values - medians) ** 2).mean() / (len(values) - 1)
    return np.asarray(medians * np.maximum(1 - ratio(_SIGNIFICANT**2 * variance, medians**2, 1.0), 0))


def _without_zigzag(sums: Floats, strength: Floats, tested: Bools) -> Floats:
    """(group,): ages that end in 0 draw people from further away than those in 5, so the groups alternate in size.

    The fourth difference of the log sums, over 16, measures that alternation and ignores any cubic trend.
    """
    sign, heaped = (-1.0) ** np.arange(len(sums)), strength > 0
    measured = (tested & heaped)[2:-2]
    if not measured.any():
        return sums
    found = (np.diff(np.log(sums + 0.5), 4) / 16 * sign[2:-2])[measured]
    zigzag = float(np.median(found))
    if abs(zigzag) < max(_SMALLEST_ZIGZAG[0], _SMALLEST_ZIGZAG[1] * float(found.std())):
        return sums
    # Each pair of adjacent heaped groups exchanges people, so the total is kept.
    size = zigzag * np.minimum(strength / np.median(strength[2:-2][measured]), 2)
    moved = (sign * size)[:-1] * np.sqrt(sums[:-1] * sums[1:]) / 2 * (heaped[:-1] & heaped[1:])
    moved = np.clip(moved, -sums[1:] / 3, sums[:-1] / 3)
    return np.asarray(sums - np.append(moved, 0) + np.append(0, moved))
