"""First marriages before 50."""

from functools import partial

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.indicators.definition import SHARE, YEARS, Indicator, IndicatorSeries, Unit, intensity, mean_age
from lexisdb.pipeline.indicators.first_events import of_first_marriages, probability, table_mean_age
from lexisdb.pipeline.indicators.inputs import Period, Sources, need
from lexisdb.pipeline.quality import QualityFlags

_MEASURE = "first_marriages"


def _quantile(share: float, sources: Sources, sex: str) -> IndicatorSeries:
    profile = sources.profile(_MEASURE, sex)
    return IndicatorSeries(profile.quantile(share), profile.flags)


def _mode(sources: Sources, sex: str) -> IndicatorSeries:
    profile = sources.profile(_MEASURE, sex)
    return IndicatorSeries(profile.mode, profile.flags)


def _proportions_single(period: Period, sex: str) -> tuple[Floats, Floats, QualityFlags]:
    """On 1 January: (year, age) at ages 15-49, and (year,) at the 50th birthday."""
    single, everyone = need(period.country.by_marital_status, (sex, "single")).january, period.population(sex).january
    shares = ratio(single.values, everyone.values, np.nan)
    ages = slice(15, 55)
    at_50 = known_or(shares[:, 45:55].mean(axis=1), known_or(shares[:, 49:51].mean(axis=1), shares[:, 49]))
    return shares[:, 15:50], at_50, QualityFlags.of_ages(single, ages) | QualityFlags.of_ages(everyone, ages)


def _single_at_50(period: Period, sex: str) -> IndicatorSeries:
    _, at_50, flags = _proportions_single(period, sex)
    return IndicatorSeries(at_50, flags)


def _never_married(sources: Sources, sex: str) -> IndicatorSeries:
    profile = sources.profile(_MEASURE, sex)
    return IndicatorSeries(1 - profile.intensity, profile.flags)


def _singulate_mean_age(period: Period, sex: str) -> IndicatorSeries:
    shares, at_50, flags = _proportions_single(period, sex)
    return IndicatorSeries(ratio(15 + shares.sum(axis=1) - 50 * at_50, 1 - np.minimum(at_50, 1), np.nan), flags)


INDICATORS = [
    Indicator(
        "first_marriage_rate",
        "Total first marriage rate",
        Unit("first marriages per person", 0, 4),
        "First marriages by 50 for each person. A year's exceeds 1 when marriages are brought forward or caught up.",
        "The sum at ages 15-49 of first marriages over all people, single or not.",
        ("first_marriages", "population"),
        "FMT",
        both=intensity(_MEASURE),
    ),
    Indicator(
        "mean_age_first_marriage",
        "Mean age at first marriage",
        YEARS,
        "The mean age at the first marriages before 50.",
        "Ages weighted by the rates.",
        ("first_marriages", "population"),
        "FMT",
        both=mean_age(_MEASURE),
    ),
    *(
        Indicator(
            f"{prefix}_age_first_marriage",
            f"{name} age at first marriage",
            YEARS,
            f"The age by which {part} of the first marriages before 50 have taken place.",
            "Interpolated in the cumulated rates.",
            ("first_marriages", "population"),
            "FMT",
            both=partial(_quantile, share),
        )
        for prefix, name, part, share in (
            ("q1", "Lower quartile of", "a quarter", 0.25),
            ("median", "Median", "half", 0.5),
            ("q3", "Upper quartile of", "three quarters", 0.75),
        )
    ),
    Indicator(
        "modal_age_first_marriage",
        "Modal age at first marriage",
        YEARS,
        "The age at which first marriages are most frequent.",
        "The top of a parabola through the highest smoothed rate and its two neighbours.",
        ("first_marriages", "population"),
        "FMT",
        both=_mode,
    ),
    Indicator(
        "first_marriage_probability",
        "Probability of a first marriage",
        SHARE,
        "Those who would marry by 50 under the year's probabilities among the single.",
        "1 - the product of (1 - probability). Where the single are not counted they are what the cohorts' rates "
        "leave, and the figure is marked estimated.",
        ("first_marriages", "population"),
        "FMT",
        of_first_marriages(probability),
    ),
    Indicator(
        "mean_age_first_marriage_table",
        "Mean age at first marriage in the table",
        YEARS,
        "The mean age at first marriage under the year's probabilities among the single.",
        "Ages weighted by the marriages of the table behind first_marriage_probability.",
        ("first_marriages", "population"),
        "FMT",
        of_first_marriages(table_mean_age),
    ),
    Indicator(
        "smam",
        "Singulate mean age at marriage",
        Unit("years", 15, 50),
        "The mean age at first marriage that the proportions single on 1 January imply.",
        "Hajnal: (15 + the sum of the proportions at 15-49 - 50 c) / (1 - c), where c is share_single_50.",
        ("population",),
        "FMT",
        _singulate_mean_age,
    ),
    Indicator(
        "share_single_50",
        "Never married at 50",
        SHARE,
        "Those who have never married by their 50th birthday.",
        "The mean proportion single at ages 45-54 on 1 January; for a cohort, 1 - first_marriage_rate.",
        ("population",),
        "FMT",
        period=_single_at_50,
        cohort=_never_married,
    ),
]
