"""The check `series_break`: a total, or the count in a broad age band, differs from its expected value."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.comparisons.with_pyramids import SETTLED_AGE, compare_with_implied
from lexisdb.validations.plausibility.number_formats import format_difference
from lexisdb.validations.plausibility.panels.age_bands import band_membership, band_name
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.expected_counts import MIN_EXPECTED_SUM
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import (
    PRIOR_COUNT_VARIABILITY,
    deviance_residual,
    estimate_dispersion,
)

# The message names a band if its residual is this many times that of the total. By judgement.
_BAND_FACTOR: Final = 1.5
# The bands of children and young adults start below this age.
_YOUNG_BELOW: Final = 40
# By judgement: where the deaths of the old rise by more, the pyramids must confirm it.
_MAX_RISE_AMONG_OLD: Final = 1.35


def score_series_break(
    panel: Panel,
    observed: Floats,
    expected: Floats,
    implied: Floats,
    neighbours: Neighbours,
    extra_error: Floats,
    limit: float,
) -> Score:
    """The largest deviance residual / dispersion, over the total and the bands. Arrays are (year, layer, column).

    A break is harmless if the events `implied` by the pyramids (year, band) confirm it: in the total, or else in each
    band that exceeds the `limit`. So is one with the age pattern of a war.
    """
    members = band_membership(panel)
    observed, extra_variance, expected = (
        values.sum(axis=1) @ members for values in (observed, (expected * extra_error) ** 2, expected)
    )
    expected = np.where(expected > 0, np.maximum(expected, MIN_EXPECTED_SUM), 0)
    deviations = deviance_residual(observed, expected) / np.sqrt(neighbours.poisson)[:, None]
    scale = np.sqrt(
        estimate_dispersion(deviations, PRIOR_COUNT_VARIABILITY**2 * expected, neighbours) ** 2
        + extra_variance / expected
    )
    sizes = np.abs(deviations / scale)
    if members.shape[1] > 1:
        # A loss at all ages, such as a missing month, is clearest in the bands that vary least, so they weigh more.
        weight = nan_to_zero(np.sqrt(expected) / scale**2)[:, 1:]
        length = np.sqrt((weight**2).sum(axis=1))
        common = (weight * nan_to_zero(deviations[:, 1:])).sum(axis=1) / length
        prior = (PRIOR_COUNT_VARIABILITY * (weight * np.sqrt(expected[:, 1:])).sum(axis=1) / length) ** 2
        variance = estimate_dispersion(common, prior, neighbours) ** 2 + extra_variance[:, 0] / expected[:, 0]
        sizes[:, 0] = np.fmax(sizes[:, 0], np.abs(common) / np.sqrt(variance))
    rows, band = np.arange(len(sizes)), nan_to_zero(sizes).argmax(axis=1)
    named = np.where(sizes[rows, band] > _BAND_FACTOR * sizes[:, 0], band, 0)
    broken, change = sizes > limit, np.log(observed / expected)
    confirmed, refuted = compare_with_implied(observed, expected, implied, neighbours)
    # A band that moves about as far as a confirmed total needs no confirmation of its own.
    follows = confirmed[:, :1] & (change / change[:, :1] > 0) & (change / change[:, :1] < 2 * _BAND_FACTOR)
    shown = (confirmed | (follows & ~refuted) | ~broken).all(axis=1)
    crisis = _is_mortality_crisis(panel, members, change, broken, refuted)

    def explain(row: int) -> str:
        at = named[row]
        what = f"the sum at {band_name(panel, np.flatnonzero(members[:, at]))}" if at else "the total"
        advice = (
            "If this is a real change, accept the table. Otherwise check that it is complete, and has the same "
            "definition as in other years"
        )
        if shown[row]:
            advice = "The population changed accordingly, so this seems to be real"
        elif crisis[row]:
            advice = "The rise is mainly among the young, as in a war, a disaster or some epidemics"
        return f"{what} is {format_difference(observed[row, at], expected[row, at])}. {advice}"

    return Score("series_break", panel, sizes[rows, band], explain, harmless=shown | crisis)


def _is_mortality_crisis(panel: Panel, members: Bools, change: Floats, broken: Bools, refuted: Bools) -> Bools:
    """(year,): deaths rise far more among the young than among the old, fall nowhere, and the pyramids allow it.

    An error of coverage or of units would change all ages alike, and one of ages would lower some of them.
    `members` is (column, band), and the other arrays (year, band); `change` is log(observed / expected).
    """
    if (panel.key.measure, panel.axis) != ("deaths", "age"):
        return np.zeros(len(change), bool)
    first = np.array([panel.start[band].min() for band in members.T])
    young, old = (first > 0) & (first < _YOUNG_BELOW), first >= SETTLED_AGE
    rise = np.where(broken & young & ~refuted, change, 0).max(axis=1)
    among_old = np.fmax.reduce(np.where(old, change, np.nan), axis=1)
    mainly_young = (rise > (_BAND_FACTOR * among_old).clip(0)) & (among_old < np.log(_MAX_RISE_AMONG_OLD))
    return np.asarray(mainly_young & ~(broken & (change < 0)).any(axis=1))
