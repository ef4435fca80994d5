"""Converts a year's total of events into its indicator, by indirect standardization on the last detailed table.

Source: Calot and Sardon (2004), chapter 5.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio, unknown_with
from lexisdb.pipeline.corrections.population.projection import age_one_year
from lexisdb.pipeline.nowcasts.forecast_errors import BACK_TEST_YEARS, DRIFT_YEARS, forecast_error, pool_errors
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan, nan_mean, take_rows
from lexisdb.pipeline.nowcasts.options import LifeExpectancyMethod
from lexisdb.pipeline.nowcasts.priors import ErrorModel

# By judgement: with fewer past gains, the method "regression" scales the rates instead.
_MIN_REGRESSION_YEARS: Final = 5
# In years of life, by judgement: the usual yearly gain in e0, and the most that a mild or hard winter changes it.
_USUAL_GAIN, _MAX_WINTER_EFFECT = 0.18, 0.5
# The gain in e0 is moved this share of the way towards the usual gain. Chosen with benchmarks/nowcasts.py.
_SHRINKAGE: Final = 0.2
# How a projected population's error grows with time. By judgement: unrecorded migration usually continues.
_PROJECTION_ERROR_POWER: Final = 1.25


def e0_with_scaled_hazards(forces: Floats, factors: Floats) -> Floats:
    """Life expectancy at birth when the hazards `forces` (..., age) are multiplied by `factors` (...).

    e0 = sum of l(x) * (1 - exp(-m(x))) / m(x), with a constant hazard m(x) within each age. The last age is open, and
    adds l(x) / m(x).
    """
    scaled = forces * factors[..., None]
    hazard = np.cumsum(scaled, axis=-1)
    alive = np.exp(scaled - hazard)
    lived = np.divide(-np.expm1(-scaled), scaled, out=np.ones_like(scaled), where=scaled != 0)
    lived[..., -1] = ratio(np.ones(scaled.shape[:-1]), scaled[..., -1], np.nan)
    return np.asarray((alive * lived).sum(axis=-1))


@dataclass(frozen=True)
class Conversion:
    """One indicator and the totals from which it is estimated. Arrays have a row for each year, NaN if not known.

    `level` is the logarithm of a sum of rates, or life expectancy itself.
    """

    level: Floats  # (year,), from the detailed tables
    noise: Floats  # (year,): its Poisson error
    totals: Floats  # (year,)
    rates: Floats  # (year, age) of the events in `totals`, or of any in proportion to them
    january: Floats  # (year, all ages), carried forward to the last year
    december: Floats
    counted: Bools  # (year,): the population of 31 December is not a projection
    ages: slice  # those of `rates`
    error_model: ErrorModel
    forces: Floats | None = None  # (year, age), for life expectancy
    method: LifeExpectancyMethod = "corrected"

    def nowcast(self, anchor: int, row: int, total: float) -> tuple[float, float]:
        """The level in `row` from its `total` and the tables up to `anchor`, and its standard error."""
        ahead = row - anchor
        # The last table may itself be based on a projected population.
        counted = [each for each in range(max(anchor - BACK_TEST_YEARS, 0), row + 1) if self.counted[each]]
        uncounted = row - max(counted, default=anchor - 1)
        tested = np.arange(max(anchor - BACK_TEST_YEARS, 0), anchor) + 1
        people = np.vstack([self._people_as_known(tested, uncounted), self._people[row]])
        levels, std_error = self._estimate(np.append(tested, row), ahead, np.append(self.totals[tested], total), people)
        errors = np.where(self.counted[tested], self.level[tested] - levels[:-1], np.nan)
        # 0.5, because the population of 31 December is half of the mean population.
        projection_error = self.error_model.pyramid * max(uncounted - 0.5, 0) ** _PROJECTION_ERROR_POWER
        return float(levels[-1]), pool_errors(errors, float(np.hypot(std_error[-1], projection_error)))

    def response(self, anchors: Ints, factors: Floats) -> Floats:
        """The change in level when the rates of `anchors` are multiplied by `factors`."""
        if self.forces is None:
            return log_or_nan(factors)
        forces = take_rows(self.forces, anchors)
        return e0_with_scaled_hazards(forces, factors) - e0_with_scaled_hazards(forces, np.ones(len(forces)))

    @cached_property
    def _people(self) -> Floats:
        return (self.january + self.december)[:, self.ages] / 2

    def _factors(self, rows: Ints, ahead: int, totals: Floats, people: Floats) -> Floats:
        """(row,): observed / expected events. The expected ones apply the rates of `ahead` years before to `people`."""
        rates = take_rows(self.rates, rows - ahead)
        then = (rates * take_rows(self._people, rows - ahead)).sum(axis=1)
        expected = take_rows(self.totals, rows - ahead) * ratio((rates * people).sum(axis=1), then, np.nan)
        return ratio(totals, expected, np.nan)

    def _past_factors(self, ahead: int) -> Floats:
        return self._factors(np.arange(len(self.level)), ahead, self.totals, self._people)

    @cached_property
    def _past_errors(self) -> Floats:
        """(year,): the error of a nowcast made one year ahead, before any correction."""
        before = np.arange(len(self.level)) - 1
        change = self._shrink_gain(self.response(before, self._past_factors(1)), 1)
        return self.level - take_rows(self.level, before) - change

    def _shrink_gain(self, change: Floats, ahead: int) -> Floats:
        """Shrink a gain in e0 towards the usual gain.

        Yearly fluctuations in deaths occur mostly at high ages, so they change e0 less than proportional scaling does.
        """
        if self.forces is None:
            return change
        return change - _SHRINKAGE * np.clip(change - _USUAL_GAIN * ahead, -_MAX_WINTER_EFFECT, _MAX_WINTER_EFFECT)

    def _estimate(self, rows: Ints, ahead: int, totals: Floats, people: Floats) -> tuple[Floats, Floats]:
        """The levels of `rows`, each from the tables up to `ahead` years before it, and their default errors."""
        anchors, factors = rows - ahead, self._factors(rows, ahead, totals, people)
        history = anchors[:, None] + np.arange(1 - DRIFT_YEARS, 1)
        noise = self.error_model.noise * take_rows(self.noise, anchors)
        change = self.response(anchors, factors)
        correction, std_error = forecast_error(take_rows(self._past_errors, history), noise, ahead, self.error_model)
        if self.method == "corrected":
            change = self._shrink_gain(change, ahead) + correction
        else:
            std_error = forecast_error(np.full(history.shape, np.nan), noise, ahead, self.error_model)[1]
        if self.method == "regression":
            change = known_or(self._regress_gain(history, ahead, factors), change)
        return take_rows(self.level, anchors) + change, std_error

    def _regress_gain(self, history: Ints, ahead: int, factors: Floats) -> Floats:
        """The gain in e0, from a regression through the origin of (expected / observed deaths - 1) on past gains."""
        gains = take_rows(self.level, history) - take_rows(self.level, history - ahead)
        relative_decline = 1 / take_rows(self._past_factors(ahead), history) - 1
        slope = ratio(nan_mean(gains * relative_decline), nan_mean(unknown_with(gains**2, relative_decline)), np.nan)
        usable = (np.isfinite(gains + relative_decline).sum(axis=1) >= _MIN_REGRESSION_YEARS) & (slope > 0)
        return np.where(usable, (1 / factors - 1) / slope, np.nan)

    def _people_as_known(self, rows: Ints, uncounted: int) -> Floats:
        """(row, age): the mean population if the last `uncounted` pyramids had been projected, for the back-test.

        The projection uses the mean survival ratios of the last two observed years.
        """
        if not uncounted:
            return self._people[rows]
        last = rows - uncounted
        recent = last[:, None] - np.arange(2)
        cohorts = age_one_year(take_rows(self.january, recent), np.full(recent.shape, np.nan))
        ratios = known_or(nan_mean(ratio(take_rows(self.december, recent), cohorts, np.nan).swapaxes(1, 2)), 1)
        january = december = take_rows(self.december, last)
        for _ in range(uncounted):
            january, december = december, known_or(age_one_year(december, december[:, 0]) * ratios, december)
        return (january + december)[:, self.ages] / 2
