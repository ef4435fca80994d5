"""From a year's total to its indicator, by the rates of the last detailed table (Calot and Sardon, chapter 5)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, known_or, ratio
from lexisdb.pipeline.corrections.population.projection import aged
from lexisdb.pipeline.nowcasts.forecast_errors import BACK_TEST_YEARS, DRIFT_YEARS, forecast_error, pool_errors
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan, nan_mean, take_rows
from lexisdb.pipeline.nowcasts.options import LifeExpectancyMethod
from lexisdb.pipeline.nowcasts.phenomena import Drift

_MIN_REGRESSION_YEARS: Final = 5
# Years of life: the usual yearly gain, and how far from it a mild or a hard winter takes a year.
_USUAL_GAIN, _WINTER = 0.18, 0.5
_WINTER_DISCOUNT: Final = 0.2


def scaled_expectancy(forces: Floats, factors: Floats) -> Floats:
    """Life expectancy at birth when `forces` (..., age) are multiplied by `factors` (...). The last age is open."""
    scaled = forces * factors[..., None]
    hazard = np.cumsum(scaled, axis=-1)
    alive = np.exp(scaled - hazard)
    lived = np.divide(-np.expm1(-scaled), scaled, out=np.ones_like(scaled), where=scaled != 0)
    lived[..., -1] = ratio(np.ones(scaled.shape[:-1]), scaled[..., -1], np.nan)
    return np.asarray((alive * lived).sum(axis=-1))


@dataclass(frozen=True)
class Conversion:
    """One indicator and the totals that it is estimated from. Arrays have a row a year, NaN where not known.

    An intensity is worked on as its logarithm, life expectancy as it is: that is its `level`.
    """

    level: Floats  # (year,), from the detailed tables
    noise: Floats  # (year,): its Poisson error
    totals: Floats  # (year,)
    rates: Floats  # (year, age) of the events in `totals`, or of any in proportion to them
    january: Floats  # (year, all ages), carried forward to the last year
    december: Floats
    counted: Bools  # (year,): the closing pyramid is no projection
    ages: slice  # those of `rates`
    drift: Drift
    forces: Floats | None = None  # (year, age), for life expectancy
    method: LifeExpectancyMethod = "corrected"

    def nowcast(self, anchor: int, row: int, total: float) -> tuple[float, float]:
        """The level in `row` from its `total` and the tables up to `anchor`, and its standard error."""
        ahead = row - anchor
        # The last table may itself rest on a projected pyramid.
        counted = [each for each in range(max(anchor - BACK_TEST_YEARS, 0), row + 1) if self.counted[each]]
        uncounted = row - max(counted, default=anchor - 1)
        tested = np.arange(max(anchor - BACK_TEST_YEARS, 0), anchor) + 1
        people = np.vstack([self._people_as_known(tested, uncounted), self._people[row]])
        levels, doubt = self._estimate(np.append(tested, row), ahead, np.append(self.totals[tested], total), people)
        errors = np.where(self.counted[tested], self.level[tested] - levels[:-1], np.nan)
        # Migration that goes unseen one year mostly goes on the next. The closing pyramid weighs half.
        unseen = self.drift.pyramid * max(uncounted - 0.5, 0) ** 1.25
        return float(levels[-1]), pool_errors(errors, float(np.hypot(doubt[-1], unseen)))

    def response(self, anchors: Ints, factors: Floats) -> Floats:
        """The change in level when the rates of `anchors` are multiplied by `factors`."""
        if self.forces is None:
            return log_or_nan(factors)
        forces = take_rows(self.forces, anchors)
        return scaled_expectancy(forces, factors) - scaled_expectancy(forces, np.ones(len(forces)))

    @cached_property
    def _people(self) -> Floats:
        return (self.january + self.december)[:, self.ages] / 2

    def _factors(self, rows: Ints, ahead: int, totals: Floats, people: Floats) -> Floats:
        """The `totals` over what the rates of `ahead` years before would give with these `people`."""
        rates = take_rows(self.rates, rows - ahead)
        then = (rates * take_rows(self._people, rows - ahead)).sum(axis=1)
        expected = take_rows(self.totals, rows - ahead) * ratio((rates * people).sum(axis=1), then, np.nan)
        return ratio(totals, expected, np.nan)

    def _past_factors(self, ahead: int) -> Floats:
        return self._factors(np.arange(len(self.level)), ahead, self.totals, self._people)

    @cached_property
    def _past_errors(self) -> Floats:
        """(year,): of scaling the rates of the year before."""
        before = np.arange(len(self.level)) - 1
        change = self._discounted(self.response(before, self._past_factors(1)), 1)
        return self.level - take_rows(self.level, before) - change

    def _discounted(self, change: Floats, ahead: int) -> Floats:
        """A year's swing in deaths falls mostly on the old, so it moves life expectancy less than scaling says."""
        if self.forces is None:
            return change
        return change - _WINTER_DISCOUNT * np.clip(change - _USUAL_GAIN * ahead, -_WINTER, _WINTER)

    def _estimate(self, rows: Ints, ahead: int, totals: Floats, people: Floats) -> tuple[Floats, Floats]:
        """The levels of `rows`, each from the tables up to `ahead` years before it, and their default errors."""
        anchors, factors = rows - ahead, self._factors(rows, ahead, totals, people)
        history = anchors[:, None] + np.arange(1 - DRIFT_YEARS, 1)
        noise = self.drift.noise * take_rows(self.noise, anchors)
        change = self.response(anchors, factors)
        correction, doubt = forecast_error(take_rows(self._past_errors, history), noise, ahead, self.drift)
        if self.method == "corrected":
            change = self._discounted(change, ahead) + correction
        else:
            doubt = forecast_error(np.full(history.shape, np.nan), noise, ahead, self.drift)[1]
        if self.method == "regression":
            change = known_or(self._regressed(history, ahead, factors), change)
        return take_rows(self.level, anchors) + change, doubt

    def _regressed(self, history: Ints, ahead: int, factors: Floats) -> Floats:
        """The gain, from the line through the origin of projected over observed deaths, less 1, on past gains."""
        gains = take_rows(self.level, history) - take_rows(self.level, history - ahead)
        spared = 1 / take_rows(self._past_factors(ahead), history) - 1
        slope = ratio(nan_mean(gains * spared), nan_mean(gains**2 + 0 * spared), np.nan)
        sound = (np.isfinite(gains + spared).sum(axis=1) >= _MIN_REGRESSION_YEARS) & (slope > 0)
        return np.where(sound, (1 / factors - 1) / slope, np.nan)

    def _people_as_known(self, rows: Ints, uncounted: int) -> Floats:
        """(row, age): the mean population if the last `uncounted` pyramids had had to be projected.

        Cohorts then change by their apparent survival ratios of the last two counted years.
        """
        if not uncounted:
            return self._people[rows]
        last = rows - uncounted
        recent = last[:, None] - np.arange(2)
        cohorts = aged(take_rows(self.january, recent), np.full(recent.shape, np.nan))
        ratios = known_or(nan_mean(ratio(take_rows(self.december, recent), cohorts, np.nan).swapaxes(1, 2)), 1)
        january = december = take_rows(self.december, last)
        for _ in range(uncounted):
            january, december = december, known_or(aged(december, december[:, 0]) * ratios, december)
        return (january + december)[:, self.ages] / 2
