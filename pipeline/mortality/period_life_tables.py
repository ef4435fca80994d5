"""A country's period life tables, with the quality of each age."""

from dataclasses import dataclass

import numpy as np

from lexisdb.pipeline.analysis_options import AnalysisOptions
from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio, unknown_in_rows, unknown_with
from lexisdb.pipeline.balance_births import balance_births
from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.lexis.hazards import Hazards
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import AGES, OPEN_AGE, Country, Events, Population
from lexisdb.pipeline.mortality.death_rates import RefinedMortality, crude_mortality, refined_mortality
from lexisdb.pipeline.mortality.life_table import LifeTable, LifeTableModel
from lexisdb.pipeline.mortality.old_age import fit_old_age_curve
from lexisdb.pipeline.mortality.old_age_curve import FIRST_FITTED_AGE, OldAgeCurve
from lexisdb.pipeline.quality import Qualities, Quality, QualityFlags, lower_quality

# By judgement: a year with nobody at more than 20 of the ages below 60 is too small for a life table.
_MAX_EMPTY_AGES, _AGES_CHECKED = 20, 60


@dataclass(frozen=True)
class PeriodMortality:
    """(year, age). A year without a life table has NaN in `table.lx`; a few `ex` may still be known."""

    deaths: RefinedMortality
    survival: LifeTableModel
    qx_crude: Floats
    deaths_quality: Qualities
    quality: Qualities  # of each age's probability
    provisional: Bools  # (year,)
    impossible: Bools  # (year,): more deaths than people
    too_small: Bools  # (year,): too few people or deaths for a table

    @property
    def table(self) -> LifeTable:
        return self.survival.table

    def flags(self, ages: slice) -> QualityFlags:
        """Of a figure made from these ages. The usual fitted tail does not lower it, unless it holds them all."""
        all_fitted = self.survival.old_age_curve.start <= (ages.start or 0)
        return QualityFlags(self.quality[:, ages].max(axis=1), self.provisional).at_least(Quality.ESTIMATED, all_fitted)


def births_for_infant_mortality(country: Country, sex: str) -> Floats:
    """(year,). Age 0 is more accurate with no births than with imputed ones, so those are left out."""
    births = balance_births(country)[sex]
    return np.where(births.flags.quality < Quality.IMPUTED, births.total, np.nan)


def quality_of_births(country: Country, sex: str) -> Qualities:
    """(year,), of `births_for_infant_mortality`. An unknown sex does not lower it, just as an unknown age does not."""
    births = balance_births(country)
    quality = np.where(np.isfinite(births["T"].total), births["T"].flags.quality, births[sex].flags.quality)
    return np.asarray(quality * (quality < Quality.IMPUTED), np.int8)


def years_without_life_table(deaths: Floats, exposure: Floats) -> tuple[Bools, Bools]:
    """The years with more deaths than people, and those with nobody at too many ages."""
    return deaths.sum(axis=1) > np.nansum(exposure, axis=1), (exposure[:, :_AGES_CHECKED] == 0).sum(
        axis=1
    ) > _MAX_EMPTY_AGES


def period_mortality(
    events: Events,
    population: Population,
    births: Floats,
    birthdays: Birthdays,
    sex: str,
    options: AnalysisOptions,
    births_quality: Qualities | int = Quality.OBSERVED,
) -> PeriodMortality:
    """The life tables of one sex, for every year: hazards, then the old-age curve, then the quality of each age."""
    january, december = population.january.values, population.december.values
    reported = Triangles(events.lower, events.upper, events.in_square, events.in_parallelogram)
    deaths = refined_mortality(reported, january, december, births, birthdays, sex)
    squares, mean_population = deaths.triangles.squares, (january + december) / 2
    refined = options.rates == "refined"
    hazards = deaths.hazards if refined else crude_mortality(squares, mean_population, sex)

    empty = hazards.exposure == 0
    impossible, too_small = years_without_life_table(
        known_or(unknown_with(squares, mean_population), 0), mean_population
    )
    hazards = Hazards(*(unknown_in_rows(values, impossible | too_small) for values in hazards))

    quality = _input_quality(events.counts.quality, population)
    if refined:
        quality[:, 0] = np.maximum(quality[:, 0], births_quality)
    # Ages that were rebuilt from deaths are estimates, but they come from counts and not from a model.
    modelled = np.where(population.years_rebuilt[:, None], events.counts.quality, quality)
    curve = _start_at_estimated_ages(fit_old_age_curve(hazards, options.old_age), modelled)
    survival = LifeTableModel(hazards, curve, sex, sloped=refined)
    too_small |= np.isfinite(hazards.hazard).all(axis=1) & np.isnan(curve.hazard[:, -1])

    fitted = np.arange(AGES) >= curve.start[:, None]
    quality[:, :OPEN_AGE] = lower_quality(
        quality[:, :OPEN_AGE], Quality.ESTIMATED, np.isnan(hazards.hazard) | empty & ~fitted[:, :OPEN_AGE]
    )
    quality = np.where(fitted, quality[:, FIRST_FITTED_AGE:OPEN_AGE].max(axis=1, keepdims=True), quality)
    qx_crude = -np.expm1(-ratio(squares, mean_population, np.nan))
    qx_crude[:, OPEN_AGE] = 1
    provisional = events.counts.provisional | population.january.provisional | population.december.provisional
    return PeriodMortality(
        deaths, survival, qx_crude, events.counts.quality, quality, provisional, impossible, too_small & ~impossible
    )


def _input_quality(deaths: Qualities, population: Population) -> Qualities:
    quality: Qualities = np.maximum(deaths, np.maximum(population.january.quality, population.december.quality))
    return quality


def _start_at_estimated_ages(curve: OldAgeCurve, quality: Qualities) -> OldAgeCurve:
    """Where the oldest ages were estimated from an open age group, use the fitted curve from the first of them."""
    lower_than_at_79 = quality[:, FIRST_FITTED_AGE:OPEN_AGE] > quality[:, [FIRST_FITTED_AGE - 1]]
    estimated_ages = np.logical_and.accumulate(lower_than_at_79[:, ::-1], axis=1).sum(axis=1)
    return curve._replace(start=np.minimum(curve.start, OPEN_AGE - estimated_ages))
