"""Divorce, and the end of marriages by any cause."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, unknown_in_rows, unknown_with
from lexisdb.pipeline.indicators.definition import (
    SHARE,
    YEARS,
    Indicator,
    IndicatorSeries,
    Unit,
    first_known,
    intensity,
    mean_age,
)
from lexisdb.pipeline.indicators.inputs import PeriodInputs
from lexisdb.pipeline.lexis.population_at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION
from lexisdb.pipeline.quality import Quality, QualityFlags
from lexisdb.pipeline.rates.event_rates import FERTILE_AGES, ScheduleKey

# All by judgement.
_LONGEST_MARRIAGE = 100  # years; no couple survives longer
_BACK_TESTS = 10  # the latest years whose errors give the standard error of a nowcast
# The standard distribution of divorces, d^0.7 exp(-d / 7) at durations d below 60: its mode is 5 years, its mean 12.
_GAMMA_POWER, _GAMMA_SCALE, _STANDARD_DURATIONS = 0.7, 7, 60


def _standard_duration_distribution() -> Floats:
    """A gamma distribution of divorces by duration, for a country that has no table by duration in any year."""
    middle = np.arange(_STANDARD_DURATIONS, dtype=np.float64) + 0.5
    curve = middle**_GAMMA_POWER * np.exp(-middle / _GAMMA_SCALE)
    curve /= curve.sum()
    return np.append(curve[:OPEN_DURATION], curve[OPEN_DURATION:].sum())


def _total_divorce_rate_from_total(period: PeriodInputs, sex: str) -> IndicatorSeries:
    """total divorces / sum(weight(d) * size of the marriage cohort at duration d).

    The weights are the distribution of the rates in the last year with a table by duration, or else in the next one.
    Years after the last table are nowcasts, with the root mean square error of past estimates made as far ahead.
    """
    divorces, marriages = period.events("divorces", sex), period.tables.marriages
    assert marriages.open_group is not None
    sizes = np.column_stack([marriages.cohorts.mean_by_age, marriages.open_group])
    rows = np.arange(len(sizes))
    flags = QualityFlags.of_total(divorces) | QualityFlags(marriages.quality.max(axis=1), marriages.provisional)
    flags = flags.at_least(Quality.ESTIMATED, rows >= 0)
    schedule = period.tables.schedules.get(ScheduleKey("divorces", sex))
    rates = np.full(sizes.shape, np.nan) if schedule is None else schedule.completed.rate
    observed = rates.sum(axis=1)
    detailed = np.flatnonzero(observed > 0)
    if not len(detailed):
        return IndicatorSeries(
            ratio(divorces.total, (sizes * _standard_duration_distribution()).sum(axis=1), np.nan), flags
        )

    def estimate(years: np.ndarray, reference_years: np.ndarray) -> Floats:
        return ratio(
            divorces.total[years] * observed[reference_years],
            (sizes[years] * rates[reference_years]).sum(axis=1),
            np.nan,
        )

    value = estimate(rows, detailed[np.maximum(np.searchsorted(detailed, rows, side="right") - 1, 0)])
    error = np.full(len(rows), np.nan)
    for ahead in rows[np.isfinite(value) & (rows > detailed[-1])] - detailed[-1]:
        tested = np.intersect1d(detailed, detailed + ahead)[-_BACK_TESTS:]
        if len(tested):
            error[detailed[-1] + ahead] = np.sqrt(np.mean((estimate(tested, tested - ahead) - observed[tested]) ** 2))
    return IndicatorSeries(value, flags.at_least(Quality.NOWCAST, rows > detailed[-1]), error)


class _DissolutionTable(NamedTuple):
    shares: dict[str, Floats]  # by the sex of who dies; "T" for divorce
    duration: Floats
    flags: QualityFlags


def _spouse_survival(period: PeriodInputs, sex: str) -> tuple[Floats, QualityFlags]:
    """(year, anniversary): the survival of someone who marries at the mean age at first marriage."""
    marrying, mortality = period.profile("first_marriages", sex), period.mortality(sex)
    hazard = mortality.survival.hazard
    ages = np.nan_to_num(marrying.mean_age)[:, None] + np.arange(_LONGEST_MARRIAGE)
    whole = np.minimum(ages.astype(int), hazard.shape[1] - 2)
    this, following = np.take_along_axis(hazard, whole, axis=1), np.take_along_axis(hazard, whole + 1, axis=1)
    cumulated_hazard = unknown_with(
        np.cumsum(this + (following - this) * (ages % 1), axis=1), marrying.mean_age[:, None]
    )
    flags = marrying.flags | mortality.flags(slice(FERTILE_AGES.start, OPEN_AGE))
    return np.exp(-np.pad(cumulated_hazard, ((0, 0), (1, 0)))), flags


def _dissolution_table(period: PeriodInputs, sex: str) -> _DissolutionTable:
    """A multiple-decrement table of marriages: divorce, the wife's death and the husband's death, all independent.

    The marriages that end at each duration are divided among the causes in proportion to their hazards.
    """
    divorces = period.profile("divorces", sex)
    (wife, of_wife), (husband, of_husband) = _spouse_survival(period, "F"), _spouse_survival(period, "M")
    rates = np.zeros(wife.shape)
    rates[:, 1 : OPEN_DURATION + 1] = divorces.rates[:, :-1]
    rates[:, int(MEAN_OPEN_DURATION) + 1] = divorces.rates[:, -1]
    undivorced = unknown_in_rows(1 - np.cumsum(rates, axis=1), ~(divorces.intensity < 1))

    survival_by_cause = {"T": undivorced, "F": wife, "M": husband}
    intact = undivorced * wife * husband
    ended = -np.diff(intact, axis=1)
    hazards = {cause: -np.diff(np.log(survivors), axis=1) for cause, survivors in survival_by_cause.items()}
    exposure = ratio(ended, np.sum(list(hazards.values()), axis=0))
    shares = {cause: (exposure * hazard).sum(axis=1) for cause, hazard in hazards.items()}
    return _DissolutionTable(shares, intact.sum(axis=1) - 0.5, divorces.flags | of_wife | of_husband)


def _share_ended(period: PeriodInputs, cause: str) -> IndicatorSeries:
    table = period.cached(_dissolution_table, "T")
    return IndicatorSeries(table.shares[cause], table.flags)


def _mean_duration(period: PeriodInputs, sex: str) -> IndicatorSeries:
    table = period.cached(_dissolution_table, sex)
    return IndicatorSeries(table.duration, table.flags)


INDICATORS = [
    Indicator(
        "total_divorce_rate",
        "Total divorce rate",
        Unit("divorces per marriage", 0, 3),
        "The marriages that would end in divorce under the rates of the year or marriage cohort.",
        "The sum over durations of divorces divided by the initial size of their marriage cohort. With only a total, "
        "that total divided by the cohort sizes, weighted by the duration distribution of another year"
        " or by a standard one.",
        ("divorces", "marriages"),
        "T",
        period=first_known(intensity("divorces"), _total_divorce_rate_from_total),
        cohort=intensity("divorces"),
    ),
    Indicator(
        "mean_duration_divorce",
        "Mean duration at divorce",
        YEARS,
        "How long the marriages that end in divorce have lasted.",
        f"Durations weighted by the rates; {OPEN_DURATION} years and over count as {MEAN_OPEN_DURATION:.0f}.",
        ("divorces", "marriages"),
        "T",
        both=mean_age("divorces"),
    ),
    Indicator(
        "mean_duration_marriage",
        "Mean duration of marriage",
        YEARS,
        "How long a marriage would last until divorce or the first death.",
        "A table with three independent decrements: the year's divorce rates, and the life tables of two spouses who "
        "marry at the mean ages at first marriage.",
        ("divorces", "marriages", "first_marriages", "deaths", "population"),
        "T",
        _mean_duration,
    ),
    Indicator(
        "share_ended_by_divorce",
        "Marriages ended by divorce",
        SHARE,
        "The marriages that divorce would end before a death does.",
        "From the same table as mean_duration_marriage.",
        ("divorces", "marriages", "first_marriages", "deaths", "population"),
        "T",
        _share_ended,
    ),
    Indicator(
        "share_ended_by_death",
        "Marriages ended by death",
        SHARE,
        "The marriages that the death of the wife (F) or of the husband (M) would end.",
        "From the same table as mean_duration_marriage. With share_ended_by_divorce the two add up to 1.",
        ("divorces", "marriages", "first_marriages", "deaths", "population"),
        "FM",
        _share_ended,
    ),
]
