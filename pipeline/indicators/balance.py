"""Natural change and net migration. In both, women and men add up to both sexes."""

from contextlib import suppress
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import known_or, ratio
from lexisdb.pipeline.indicators.definition import IndicatorSeries
from lexisdb.pipeline.indicators.inputs import MissingInputError, PeriodInputs
from lexisdb.pipeline.quality import Quality, QualityFlags

_ROUNDING: Final = 0.5  # people
# The standard error of the women's share in people whose sex no table gives. By judgement: migrants are 35-65% women.
_SHARE_ERROR: Final = 0.1


def natural_change(period: PeriodInputs, sex: str) -> IndicatorSeries:
    births, deaths = period.births(sex), period.events("deaths", sex)
    value = np.where(births.sex_known, births.total - deaths.total, np.nan)
    return IndicatorSeries(value, births.flags | QualityFlags.of_total(deaths))


def net_migration(period: PeriodInputs, sex: str) -> IndicatorSeries:
    return period.cached(_reconciled_migration, "FMT")[sex]


def _submitted_migration(period: PeriodInputs, sex: str) -> IndicatorSeries:
    with suppress(MissingInputError):
        counts = period.events("net_migration", sex)
        return IndicatorSeries(counts.total, QualityFlags.of_total(counts))
    return _unknown(period)


def _residual_migration(period: PeriodInputs, sex: str) -> IndicatorSeries:
    with suppress(MissingInputError):
        population, natural = period.population(sex), natural_change(period, sex)
        flags = QualityFlags.of_total(population.january) | QualityFlags.of_total(population.december)
        return IndicatorSeries(
            population.december.total - population.january.total - natural.value, flags | natural.flags
        )
    return _unknown(period)


def _unknown(period: PeriodInputs) -> IndicatorSeries:
    size = len(period.country.years)
    return IndicatorSeries(np.full(size, np.nan), QualityFlags(np.zeros(size, np.int8), np.zeros(size, bool)))


def _reconciled_migration(period: PeriodInputs, sexes: str) -> dict[str, IndicatorSeries]:
    """Submitted figures are kept before residuals, and both sexes before one. Where two are kept, they give the third.

    Otherwise the gap to both sexes is added to the sexes, in proportion to their populations. Scaling would fail, as
    net migration can be near zero or of either sign.
    """
    submitted = [_submitted_migration(period, sex) for sex in sexes]
    women, men, both = (
        one.otherwise(_residual_migration(period, sex)) for one, sex in zip(submitted, sexes, strict=True)
    )
    rank_women, rank_men, rank_both = (
        np.isnan(own.value).astype(int) + np.isnan(one.value)
        for own, one in zip(submitted, (women, men, both), strict=True)
    )
    summed = rank_both > np.maximum(rank_women, rank_men)
    gap = both.value - women.value - men.value
    shared = ~summed & (rank_women == rank_men) & (np.abs(gap) > 0)
    notable = shared & (np.abs(gap) > _ROUNDING)
    share = np.full(len(gap), 0.5)
    with suppress(MissingInputError):
        share = known_or(ratio(period.population("F").january.total, period.population("T").january.total, 0.5), 0.5)

    def reconciled(
        own: IndicatorSeries, other: IndicatorSeries, weaker: np.ndarray, part: np.ndarray
    ) -> IndicatorSeries:
        difference = ~summed & weaker & np.isfinite(both.value - other.value)
        flags = (own.flags | both.flags).at_least(Quality.ESTIMATED, notable).where(notable, own.flags)
        return IndicatorSeries(
            np.where(difference, both.value - other.value, own.value + np.where(shared, part * gap, 0)),
            (both.flags | other.flags).where(difference, flags),
            correction_error=np.where(notable, _SHARE_ERROR * np.abs(gap), 0),
        )

    return {
        "F": reconciled(women, men, rank_women > rank_men, share),
        "M": reconciled(men, women, rank_men > rank_women, 1 - share),
        "T": IndicatorSeries(
            np.where(summed, women.value + men.value, both.value), (women.flags | men.flags).where(summed, both.flags)
        ),
    }
