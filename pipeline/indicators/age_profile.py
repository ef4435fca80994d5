"""A schedule of rates for each year or cohort, and the figures that summarise it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.lexis.population_at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.quality import QualityFlags
from lexisdb.pipeline.rates.event_rates import Rates, RateSchedule
from lexisdb.pipeline.smoothing import smoothed


@dataclass(frozen=True)
class AgeProfile:
    """(year or cohort, age). Each rate covers the year of age around its entry in `ages`."""

    rates: Floats
    ages: Floats
    flags: QualityFlags
    variances: Floats | None = None

    @classmethod
    def of(cls, schedule: RateSchedule, by_age_reached: Bools) -> Self:
        """By completed age, except in the years `by_age_reached`."""
        chosen = by_age_reached[:, None]
        columns = schedule.reached.events.shape[1]
        completed = schedule.completed
        if completed.events.shape[1] < columns:
            completed = Rates(*(np.column_stack([values, np.zeros(len(values))]) for values in completed))
        rates = Rates(*(np.where(chosen, *pair) for pair in zip(schedule.reached, completed, strict=True)))
        ages = schedule.ages.start + np.arange(columns, dtype=np.float64) + np.where(chosen, 0, 0.5)
        if schedule.by_duration:
            ages[:, -1] += MEAN_OPEN_DURATION - (columns - 0.5)
        rate = rates.rate
        return cls(
            rate, ages, QualityFlags(schedule.quality.max(axis=1), schedule.provisional), ratio(rate, rates.exposure)
        )

    @cached_property
    def intensity(self) -> Floats:
        """The sum of the rates, such as the total fertility rate."""
        total: Floats = self.rates.sum(axis=1)
        return total

    @cached_property
    def mean_age(self) -> Floats:
        """sum(rate * age) / sum(rate)."""
        return ratio((self.rates * self.ages).sum(axis=1), self.intensity, np.nan)

    def error(self, weights: Floats | float = 1.0) -> Floats | None:
        """The standard error of the weighted sum of the rates."""
        return None if self.variances is None else np.sqrt((self.variances * weights**2).sum(axis=1))

    @property
    def mean_age_error(self) -> Floats | None:
        """By the delta method: the weights are (age - mean age) / intensity."""
        return self.error(ratio(self.ages - self.mean_age[:, None], self.intensity[:, None], np.nan))

    def quantile(self, share: float) -> Floats:
        """The age by which this share of the intensity is reached."""
        rates = self.rates
        wanted = share * self.intensity[:, None] - (np.cumsum(rates, axis=1) - rates)
        column = ((wanted <= rates) & (rates > 0)).argmax(axis=1)[:, None]
        age = self.ages - 0.5 + ratio(wanted, rates, np.nan)
        return np.take_along_axis(age, column, axis=1)[:, 0]

    @property
    def mode(self) -> Floats:
        """The top of the parabola through the highest smoothed rate and its two neighbours."""
        rates = np.pad(smoothed(self.rates), ((0, 0), (1, 1)))
        peak = np.nan_to_num(rates[:, 1:-1]).argmax(axis=1)[:, None]
        before, top, after = (np.take_along_axis(rates, peak + step, axis=1)[:, 0] for step in range(3))
        age = np.take_along_axis(np.broadcast_to(self.ages, self.rates.shape), peak, axis=1)[:, 0]
        return np.where(self.intensity > 0, age + ratio(after - before, 2 * (2 * top - before - after)), np.nan)
