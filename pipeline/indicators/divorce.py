"""Divorce, and the end of marriages by any cause."""

from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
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
from lexisdb.pipeline.indicators.inputs import Period
from lexisdb.pipeline.lexis.population_at_risk import MEAN_OPEN_DURATION
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION
from lexisdb.pipeline.quality import Quality, QualityFlags
from lexisdb.pipeline.rates.event_rates import ScheduleKey

_LONGEST_MARRIAGE = 100
_BACK_TESTS = 10


def _standard_timing() -> Floats:
    """For a country that never had divorces by duration: a gamma curve with its peak at 5 years and its mean at 12."""
    middle = np.arange(60, dtype=np.float64) + 0.5
    curve = middle**0.7 * np.exp(-middle / 7)
    curve /= curve.sum()
    return np.append(curve[:OPEN_DURATION], curve[OPEN_DURATION:].sum())


def _from_the_total(period: Period, sex: str) -> IndicatorSeries:
    """The total over the marriage cohorts, weighted by the timing of the last year by duration (else the next)."""
    divorces, married = period.events("divorces", sex), period.tables.marriages
    assert married.open_group is not None
    sizes = np.column_stack([married.cohorts.mean_by_age, married.open_group])
    rows = np.arange(len(sizes))
    flags = QualityFlags.of_total(divorces) | QualityFlags(married.quality.max(axis=1), married.provisional)
    flags = flags.at_least(Quality.ESTIMATED, rows >= 0)
    schedule = period.tables.schedules.get(ScheduleKey("divorces", sex))
    rates = np.full(sizes.shape, np.nan) if schedule is None else schedule.completed.rate
    observed = rates.sum(axis=1)
    detailed = np.flatnonzero(observed > 0)
    if not len(detailed):
        return IndicatorSeries(ratio(divorces.total, (sizes * _standard_timing()).sum(axis=1), np.nan), flags)

    def estimate(years: np.ndarray, models: np.ndarray) -> Floats:
        return ratio(divorces.total[years] * observed[models], (sizes[years] * rates[models]).sum(axis=1), np.nan)

    value = estimate(rows, detailed[np.maximum(np.searchsorted(detailed, rows, side="right") - 1, 0)])
    error = np.full(len(rows), np.nan)
    for ahead in rows[np.isfinite(value) & (rows > detailed[-1])] - detailed[-1]:
        tested = np.intersect1d(detailed, detailed + ahead)[-_BACK_TESTS:]
        if len(tested):
            error[detailed[-1] + ahead] = np.sqrt(np.mean((estimate(tested, tested - ahead) - observed[tested]) ** 2))
    return IndicatorSeries(value, flags.at_least(Quality.NOWCAST, rows > detailed[-1]), error)


class _Endings(NamedTuple):
    shares: dict[str, Floats]  # by the sex of who dies; "T" for divorce
    duration: Floats
    flags: QualityFlags


def _still_alive(period: Period, sex: str) -> tuple[Floats, QualityFlags]:
    """(year, anniversary): the survival of someone who marries at the mean age at first marriage."""
    marrying, mortality = period.profile("first_marriages", sex), period.mortality(sex)
    force = mortality.survival.force
    ages = np.nan_to_num(marrying.mean_age)[:, None] + np.arange(_LONGEST_MARRIAGE)
    whole = np.minimum(ages.astype(int), force.shape[1] - 2)
    this, following = np.take_along_axis(force, whole, axis=1), np.take_along_axis(force, whole + 1, axis=1)
    lived = np.cumsum(this + (following - this) * (ages % 1), axis=1) + 0 * marrying.mean_age[:, None]
    flags = marrying.flags | mortality.flags(slice(15, OPEN_AGE))
    return np.exp(-np.pad(lived, ((0, 0), (1, 0)))), flags


def _endings(period: Period, sex: str) -> _Endings:
    """A table of marriages with three independent ways out."""
    divorces = period.profile("divorces", sex)
    (wife, of_wife), (husband, of_husband) = _still_alive(period, "F"), _still_alive(period, "M")
    rates = np.zeros(wife.shape)
    rates[:, 1 : OPEN_DURATION + 1] = divorces.rates[:, :-1]
    rates[:, int(MEAN_OPEN_DURATION) + 1] = divorces.rates[:, -1]
    undivorced = 1 - np.cumsum(rates, axis=1) + np.where(divorces.intensity < 1, 0, np.nan)[:, None]

    ways = {"T": undivorced, "F": wife, "M": husband}
    lasting = undivorced * wife * husband
    ended = -np.diff(lasting, axis=1)
    forces = {way: -np.diff(np.log(left), axis=1) for way, left in ways.items()}
    each = ratio(ended, np.sum(list(forces.values()), axis=0))
    shares = {way: (each * force).sum(axis=1) for way, force in forces.items()}
    return _Endings(shares, lasting.sum(axis=1) - 0.5, divorces.flags | of_wife | of_husband)


def _share_ended(period: Period, way: str) -> IndicatorSeries:
    endings = period.once(_endings, "T")
    return IndicatorSeries(endings.shares[way], endings.flags)


def _mean_duration(period: Period, sex: str) -> IndicatorSeries:
    endings = period.once(_endings, sex)
    return IndicatorSeries(endings.duration, endings.flags)


INDICATORS = [
    Indicator(
        "total_divorce_rate",
        "Total divorce rate",
        Unit("divorces per marriage", 0, 3),
        "The marriages that would end in divorce under the rates of the year or marriage cohort.",
        "The sum over durations of divorces divided by the initial size of their marriage cohort. With a total alone, "
        "that total over the cohorts weighted by the timing of another year, or by a standard one.",
        ("divorces", "marriages"),
        "T",
        period=first_known(intensity("divorces"), _from_the_total),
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
        "A table with three independent ways out: the year's divorce rates, and the life tables of two spouses who "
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
        "From the table behind mean_duration_marriage.",
        ("divorces", "marriages", "first_marriages", "deaths", "population"),
        "T",
        _share_ended,
    ),
    Indicator(
        "share_ended_by_death",
        "Marriages ended by death",
        SHARE,
        "The marriages that the death of the wife (F) or of the husband (M) would end.",
        "From the table behind mean_duration_marriage. With share_ended_by_divorce the two add up to 1.",
        ("divorces", "marriages", "first_marriages", "deaths", "population"),
        "FM",
        _share_ended,
    ),
]
