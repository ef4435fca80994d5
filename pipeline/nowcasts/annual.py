"""The annual nowcasts of one country."""

from functools import cached_property
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, EventKey, Population
from lexisdb.pipeline.nowcasts.conversion import Conversion
from lexisdb.pipeline.nowcasts.event_totals import EventTotals, prepare_totals
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan
from lexisdb.pipeline.nowcasts.target_indicators import Predictor, TargetIndicator
from lexisdb.pipeline.quality import Quality, QualityFlags

_DERIVATIVE_STEP: Final = 1.01  # of a total, to see how the indicator answers


class Nowcaster:
    """Keeps what a country's indicators share: the levelled totals and the aged pyramids."""

    def __init__(self, country: Country, methods: Methods) -> None:
        self.country, self.methods = country, methods
        self.totals: dict[tuple[EventKey, int], EventTotals] = {}

    def totals_for(self, subject: TargetIndicator, driver: Predictor) -> EventTotals:
        at = (driver.key, subject.anchor)
        if at not in self.totals:
            self.totals[at] = prepare_totals(self.country, *at, self.methods.nowcast_years)
        return self.totals[at]

    def nowcasts(self, subject: TargetIndicator) -> IndicatorSeries:
        """NaN but in the years after the last table that have a total or some months."""
        size, anchor = len(self.country.years), subject.anchor
        value, error, provisional = np.full(size, np.nan), np.full(size, np.nan), np.zeros(size, bool)
        ahead = np.arange(anchor + 1, min(anchor + self.methods.nowcast_years + 1, size))
        whole_year = np.zeros(size, bool)
        for driver in subject.drivers if len(ahead) else ():
            totals = self.totals_for(subject, driver)
            rows = ahead[(totals.total[ahead] > 0) & ~whole_year[ahead]]
            if not len(rows):
                continue
            conversion, population = self._conversion(subject, driver, totals), self._population[driver.sex]
            slope = abs(conversion.response(np.array([anchor]), np.array([_DERIVATIVE_STEP]))[0]) / np.log(
                _DERIVATIVE_STEP
            )
            for row in rows.tolist():
                level, doubt = conversion.nowcast(anchor, row, float(totals.total[row]))
                doubt = float(np.hypot(doubt, slope * totals.error[row]))
                estimate, doubt = (np.exp(level), np.exp(level) * doubt) if subject.forces is None else (level, doubt)
                if 0 < estimate <= subject.greatest and np.isfinite(doubt) and not error[row] <= doubt:
                    value[row], error[row], whole_year[row] = estimate, doubt, totals.error[row] == 0
                    provisional[row] = totals.provisional[row] | subject.series.flags.provisional[anchor]
                    provisional[row] |= population.january.provisional[row] | population.december.provisional[row]
        return IndicatorSeries(value, QualityFlags(np.full(size, Quality.NOWCAST, np.int8), provisional), error)

    @cached_property
    def _population(self) -> dict[str, Population]:
        country = self.country
        deaths = {key: events for key, events in country.events.items() if key.measure == "deaths"}
        bare = Country(country.code, country.years, country.population, events=deaths, newborns=country.newborns)
        bare.new_territory = country.new_territory
        return extend(bare, int(country.years[-1]), self.methods, events=False).population

    def _conversion(self, subject: TargetIndicator, driver: Predictor, totals: EventTotals) -> Conversion:
        population, series = self._population[driver.sex], subject.series
        december = population.december
        counted = np.isfinite(december.values[:, driver.ages]).all(axis=1)
        counted &= december.quality[:, driver.ages].max(axis=1) < Quality.IMPUTED
        noise = np.zeros(len(counted)) if series.std_error is None else series.std_error
        intensity = subject.forces is None
        return Conversion(
            level=log_or_nan(series.value) if intensity else series.value,
            noise=noise / series.value if intensity else noise,
            totals=totals.total,
            rates=driver.rates,
            january=population.january.values,
            december=december.values,
            counted=counted,
            ages=driver.ages,
            drift=driver.drift,
            forces=subject.forces,
            method="corrected" if intensity else self.methods.nowcast_e0,
        )
