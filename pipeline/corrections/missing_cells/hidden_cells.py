"""Estimates of hidden cells, within their stated bounds and what a total leaves for them."""

import math
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells.bounded_mean import bounded_mean
from lexisdb.pipeline.corrections.missing_cells.expected_counts import ExpectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution

_ROUNDING_UNITS: Final = (1000, 100, 50, 10, 5, 3)  # those that offices round to
_CHANCE_OF_ROUNDED: Final = 1e-3  # counts are rounded if so many multiples of one unit are less likely than this
_ROOM: Final = 1e-5


class FilledCells(NamedTuple):
    """What was filled in. The arrays are (LIFESPAN,), or have the ages on their last axis."""

    amount: float = 0.0
    bounded: bool = True  # a total fixes their sum
    estimated: Bools = np.zeros(LIFESPAN, bool)
    modelled: Floats = np.zeros(LIFESPAN)  # the counts that come from the schedule alone
    errors: Floats = np.zeros((0, LIFESPAN))  # independent patterns of error, each one standard error in size


class HiddenCells(NamedTuple):
    cells: AgeDistribution
    least: Floats  # (cell,): the known part of a sum over birth orders or marital statuses
    most: Floats  # (cell,): the stated bound, or infinity
    likely: Floats  # (cell,): an estimate from the ages around, or from the rule that hid it; else NaN


def rounding_unit(counts: Floats) -> int:
    """1 unless the known counts were rounded."""
    counts = counts[counts > 0]
    found = (unit for unit in _ROUNDING_UNITS if not (counts % unit).any())
    return next((unit for unit in found if len(counts) * math.log(unit) > -math.log(_CHANCE_OF_ROUNDED)), 1)


def estimate_hidden(hidden: HiddenCells, expected: Floats, remainder: float) -> Floats:
    """(cell,): the `expected` counts within their bounds, in proportion to a `remainder` unless that is NaN.

    Their sum is less than the remainder only where the bounds allow no more.
    """
    expected = known_or(hidden.likely, expected)
    # The last term keeps some room above a known part that already exceeds the expectation.
    weights = np.maximum(expected - hidden.least, 0) + np.where(hidden.least > 0, _ROOM * expected, 1e-12)
    room = hidden.most - hidden.least
    within = np.array([bounded_mean(mean, bound) for mean, bound in zip(weights, room, strict=True)])
    weights = np.where(np.isnan(hidden.likely) | (weights > room), within, weights)
    if math.isnan(remainder):
        return np.asarray(hidden.least + weights)
    left, full = max(remainder - hidden.least.sum(), 0), np.zeros(len(weights), bool)
    while True:
        shares = np.where(full, room, weights * ratio(left - room[full].sum(), weights[~full].sum()))
        if not (shares > room).any():
            return hidden.least + shares
        full |= shares > room


def error_patterns(
    hidden: HiddenCells, values: Floats, expected: ExpectedCounts, error_of_sum: float | None = None
) -> Floats:
    """(pattern, LIFESPAN): chance in each cell, and the departures of the schedule.

    Under a total the patterns add up to zero, but for one of size `error_of_sum`.
    """
    by_age = expected.by_age(hidden.cells)
    shares = ratio(by_age, by_age.sum(axis=1, keepdims=True))
    unknown_part, model = values - hidden.least, expected.model
    # A count that is known not to be zero has a mean above its expectation, and a variance smaller by that factor.
    above = np.where(np.isfinite(hidden.most), np.nan_to_num(hidden.likely - by_age.sum(axis=1)), 0)
    variance = unknown_part * (1 - np.clip(above, 0, 1) * (hidden.least == 0))
    chance = np.sqrt(variance + (model.irregularity * variance) ** 2)
    of_model = (model.departures @ shares.T) * variance
    deviation = np.sqrt(chance**2 + (of_model**2).sum(axis=0))
    evenly_within_bounds = (hidden.most - hidden.least + 1) / math.sqrt(12)
    patterns = np.vstack([np.diag(chance), of_model]) * np.minimum(ratio(evenly_within_bounds, deviation, 1), 1)
    if error_of_sum is not None:
        weights = ratio(unknown_part, unknown_part.sum())
        patterns = np.vstack([patterns - np.outer(patterns.sum(axis=1), weights), error_of_sum * weights])
    return np.asarray(patterns @ shares)
