"""The level and timing of fertility, and reproduction."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.indicators.age_profile import AgeProfile
from lexisdb.pipeline.indicators.definition import (
    CHILDREN,
    PEOPLE,
    PER_YEAR,
    YEARS,
    Indicator,
    IndicatorSeries,
    Unit,
    first_known,
    intensity,
    mean_age,
)
from lexisdb.pipeline.indicators.inputs import PeriodInputs, require
from lexisdb.pipeline.model import SHARE_OF_GIRLS
from lexisdb.pipeline.mortality.life_table import RADIX
from lexisdb.pipeline.rates.event_rates import FERTILE_AGES, ScheduleKey

_DAUGHTERS = Unit("daughters per woman", 0, 15)
# Years per year. By judgement: a faster change in the mean age is a shock, and 1 - change comes close to 0.
_MAX_CHANGE_IN_MEAN_AGE = 0.75


def _share_of_girls(period: PeriodInputs) -> Floats:
    girls = ratio(period.births("F").total, period.births("T").total, np.nan)
    return np.where((girls > 0) & (girls < 1), girls, SHARE_OF_GIRLS)


def _maternity_function(period: PeriodInputs, sex: str, alive: Floats | float = 1.0) -> AgeProfile:
    """Rates of female births, times the share of women `alive`. Variances treat female births as Poisson counts."""
    births, girls = period.profile("births", sex), _share_of_girls(period)[:, None]
    variances = None if births.variances is None else births.variances * girls * alive**2
    return AgeProfile(births.rates * girls * alive, births.ages, births.flags, variances)


def _net_maternity(period: PeriodInputs, sex: str) -> AgeProfile:
    """The daughters that a newborn girl will have at each age."""
    mortality = period.mortality(sex)
    net = _maternity_function(
        period, sex, mortality.table.person_years[:, FERTILE_AGES.start : FERTILE_AGES.stop + 1] / RADIX
    )
    return replace(net, flags=net.flags | mortality.flags(slice(None, FERTILE_AGES.stop)))


def _gross_reproduction(period: PeriodInputs, sex: str) -> IndicatorSeries:
    gross = _maternity_function(period, sex)
    return IndicatorSeries(gross.intensity, gross.flags, gross.error())


def _net_reproduction(period: PeriodInputs, sex: str) -> IndicatorSeries:
    net = _net_maternity(period, sex)
    return IndicatorSeries(net.intensity, net.flags)


def _lotka_rate(period: PeriodInputs, sex: str) -> IndicatorSeries:
    """r = NRR^(1 / mean age of the net maternity function) - 1, an approximation to the intrinsic growth rate."""
    net = _net_maternity(period, sex)
    return IndicatorSeries(net.intensity ** (1 / net.mean_age) - 1, net.flags)


def _replacement_level(period: PeriodInputs, sex: str) -> IndicatorSeries:
    net = _net_reproduction(period, sex)
    return IndicatorSeries(ratio(period.profile("births", sex).intensity, net.value, np.nan), net.flags)


def _generation_size(period: PeriodInputs, sex: str) -> IndicatorSeries:
    births = period.profile("births", sex)
    events = require(period.tables.schedules, ScheduleKey("births", sex)).completed.events.sum(axis=1)
    return IndicatorSeries(ratio(events, births.intensity, np.nan), births.flags)


def _bongaarts_feeney(profile: AgeProfile) -> IndicatorSeries:
    """TFR / (1 - r), after Bongaarts and Feeney (1998), with r = (mean age(t + 1) - mean age(t - 1)) / 2."""
    rows = np.arange(len(profile.rates))
    before, after = np.maximum(rows - 1, 0), np.minimum(rows + 1, rows[-1])
    change = (profile.mean_age[after] - profile.mean_age[before]) / 2
    usable = (after - before == 2) & (np.abs(change) < _MAX_CHANGE_IN_MEAN_AGE)
    flags = profile.flags | profile.flags.at(before) | profile.flags.at(after)
    return IndicatorSeries(np.where(usable, profile.intensity / (1 - change), np.nan), flags)


def _tempo_by_order(*orders: str) -> Callable[[PeriodInputs, str], IndicatorSeries]:
    def compute(period: PeriodInputs, sex: str) -> IndicatorSeries:
        parts = [_bongaarts_feeney(period.profile("births", sex, order)) for order in orders]
        return IndicatorSeries(
            np.sum([part.value for part in parts], axis=0), reduce(or_, (part.flags for part in parts))
        )

    return compute


def _tempo_of_all_orders(period: PeriodInputs, sex: str) -> IndicatorSeries:
    return _bongaarts_feeney(period.profile("births", sex))


INDICATORS = [
    Indicator(
        "tfr",
        "Total fertility rate",
        CHILDREN,
        "The children that a woman would have under the year's rates, if she lived to 50.",
        "The sum of the rates at ages 15-49; earlier and later births count at those two ages.",
        ("births", "population"),
        "F",
        intensity("births"),
    ),
    Indicator(
        "completed_fertility",
        "Completed fertility",
        CHILDREN,
        "The children that the women of a cohort have had by 50.",
        "The sum of the cohort's rates.",
        ("births", "population"),
        "F",
        cohort=intensity("births"),
    ),
    Indicator(
        "mean_age_birth",
        "Mean age at childbearing",
        YEARS,
        "The mean age of women at the birth of their children.",
        "Ages weighted by rates.",
        ("births", "population"),
        "F",
        both=mean_age("births"),
    ),
    Indicator(
        "tfr_tempo_adjusted",
        "Tempo-adjusted total fertility rate",
        CHILDREN,
        "The total fertility rate if births were being neither postponed nor brought forward.",
        "Bongaarts and Feeney: intensity / (1 - yearly change of the mean age), from the years before and after. "
        "Summed over biological orders where the three years have them, else for all orders at once.",
        ("births", "population"),
        "F",
        first_known(
            _tempo_by_order("1", "2", "3", "4", "5+"), _tempo_by_order("1", "2", "3", "4+"), _tempo_of_all_orders
        ),
    ),
    Indicator(
        "grr",
        "Gross reproduction rate",
        _DAUGHTERS,
        "The daughters that a woman would have under the year's rates, if she lived to 50.",
        "tfr times the year's share of girls, or 100 in 205 without births by sex.",
        ("births", "population"),
        "F",
        _gross_reproduction,
    ),
    Indicator(
        "nrr",
        "Net reproduction rate",
        _DAUGHTERS,
        "The daughters that a newborn girl would have under the year's fertility and mortality.",
        "Each age's part of grr times the women's life table's person-years there.",
        ("births", "deaths", "population"),
        "F",
        _net_reproduction,
    ),
    Indicator(
        "lotka_r",
        "Lotka's rate",
        PER_YEAR,
        "The long-run growth rate under the year's fertility and mortality, without migration.",
        "nrr ^ (1 / a) - 1, where a is the mean age of the mothers in nrr.",
        ("births", "deaths", "population"),
        "F",
        _lotka_rate,
    ),
    Indicator(
        "replacement_tfr",
        "Replacement level",
        CHILDREN,
        "The total fertility rate at which a generation would just replace itself.",
        "tfr / nrr.",
        ("births", "deaths", "population"),
        "F",
        _replacement_level,
    ),
    Indicator(
        "generation_size_births",
        "Mean generation size",
        PEOPLE,
        "The mean size of the cohorts of women that bear the year's children.",
        "Births / tfr.",
        ("births", "population"),
        "F",
        _generation_size,
    ),
    Indicator(
        "marital_fertility",
        "Marital fertility",
        Unit("children per marriage", 0, 15),
        "The children born within a marriage.",
        "The sum over durations of births divided by the initial size of their marriage cohort.",
        ("births", "marriages"),
        "F",
        both=intensity("marital_births"),
    ),
]
