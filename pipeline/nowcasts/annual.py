"""The annual nowcasts of one country."""

from functools import cached_property
from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import Country, EventKey, Population
from lexisdb.pipeline.nowcasts.event_totals import EventTotals, prepare_totals
from lexisdb.pipeline.nowcasts.moving_windows import log_or_nan
from lexisdb.pipeline.nowcasts.target_indicators import Predictor, TargetIndicator
from lexisdb.pipeline.nowcasts.total_to_indicator import Conversion
from lexisdb.pipeline.quality import Quality, QualityFlags

# The factor on a total for a numerical derivative of the indicator. Any small step will do.
_DERIVATIVE_STEP: Final = 1.01


class Nowcaster:
    """Computes nowcasts, and keeps what a country's indicators share: prepared totals and projected populations."""

    def __init__(self, country: Country, methods: Methods) -> None:
        self.country, self.methods = country, methods
        self.totals: dict[tuple[EventKey, int], EventTotals] = {}

    def totals_for(self, target: TargetIndicator, predictor: Predictor) -> EventTotals:
        at = (predictor.key, target.anchor)
        if at not in self.totals:
            self.totals[at] = prepare_totals(self.country, *at, self.methods.nowcast_years)
        return self.totals[at]

    def nowcasts(self, target: TargetIndicator) -> IndicatorSeries:
        """The nowcasts for the years after the last table that have a total or some months; NaN elsewhere.

        Variance = that of the conversion + (elasticity * relative error of the total)^2. The first predictor with an
        exact total ends the search; up to there, the smallest standard error wins.
        """
        size, anchor = len(self.country.years), target.anchor
        value, error, provisional = np.full(size, np.nan), np.full(size, np.nan), np.zeros(size, bool)
        ahead = np.arange(anchor + 1, min(anchor + self.methods.nowcast_years + 1, size))
        whole_year = np.zeros(size, bool)
        for predictor in target.predictors if len(ahead) else ():
            totals = self.totals_for(target, predictor)
            rows = ahead[(totals.total[ahead] > 0) & ~whole_year[ahead]]
            if not len(rows):
                continue
            conversion, population = self._conversion(target, predictor, totals), self._population[predictor.sex]
            slope = abs(conversion.response(np.array([anchor]), np.array([_DERIVATIVE_STEP]))[0]) / np.log(
                _DERIVATIVE_STEP
            )
            for row in rows.tolist():
                level, std_error = conversion.nowcast(anchor, row, float(totals.total[row]))
                std_error = float(np.hypot(std_error, slope * totals.error[row]))
                estimate, std_error = (
                    (np.exp(level), np.exp(level) * std_error) if target.forces is None else (level, std_error)
                )
                if 0 < estimate <= target.max_value and np.isfinite(std_error) and not error[row] <= std_error:
                    value[row], error[row], whole_year[row] = estimate, std_error, totals.error[row] == 0
                    provisional[row] = totals.provisional[row] | target.series.flags.provisional[anchor]
                    provisional[row] |= population.january.provisional[row] | population.december.provisional[row]
        of_base_year = np.broadcast_to(target.series.correction_error, size)[anchor]
        flags = QualityFlags(np.full(size, Quality.NOWCAST, np.int8), provisional)
        return IndicatorSeries(value, flags, error, of_base_year)

    @cached_property
    def _population(self) -> dict[str, Population]:
        country = self.country
        deaths = {key: events for key, events in country.events.items() if key.measure == "deaths"}
        stripped = Country(country.code, country.years, country.population, events=deaths, newborns=country.newborns)
        stripped.new_territory = country.new_territory
        return extend(stripped, int(country.years[-1]), self.methods, events=False).population

    def _conversion(self, target: TargetIndicator, predictor: Predictor, totals: EventTotals) -> Conversion:
        population, series = self._population[predictor.sex], target.series
        december = population.december
        counted = np.isfinite(december.values[:, predictor.ages]).all(axis=1)
        counted &= december.quality[:, predictor.ages].max(axis=1) < Quality.IMPUTED
        noise = np.zeros(len(counted)) if series.std_error is None else series.std_error
        intensity = target.forces is None
        return Conversion(
            level=log_or_nan(series.value) if intensity else series.value,
            noise=noise / series.value if intensity else noise,
            totals=totals.total,
            rates=predictor.rates,
            january=population.january.values,
            december=december.values,
            counted=counted,
            ages=predictor.ages,
            error_model=predictor.error_model,
            forces=target.forces,
            method="corrected" if intensity else self.methods.nowcast_e0,
        )
