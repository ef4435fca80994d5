"""First marriages before 50."""

from functools import partial

import numpy as np

from lexisdb.pipeline.arrays import Floats, known_or, ratio
from lexisdb.pipeline.indicators.definition import SHARE, YEARS, Indicator, IndicatorSeries, Unit, intensity, mean_age
from lexisdb.pipeline.indicators.first_events import from_nuptiality_table, table_intensity, table_mean_age
from lexisdb.pipeline.indicators.inputs import IndicatorInputs, PeriodInputs, require
from lexisdb.pipeline.quality import QualityFlags

_MEASURE = "first_marriages"


def _quantile(share: float, inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    profile = inputs.profile(_MEASURE, sex)
    return IndicatorSeries(profile.quantile(share), profile.flags)


def _mode(inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    profile = inputs.profile(_MEASURE, sex)
    return IndicatorSeries(profile.mode, profile.flags)


def _proportions_single(period: PeriodInputs, sex: str) -> tuple[Floats, Floats, QualityFlags]:
    """The proportions single on 1 January: (year, age) at ages 15-49, and (year,) at exact age 50.

    The second is the mean of ages 45-54, as in Hajnal (1953); if some are unknown, of ages 49-50, or else age 49.
    """
    single, everyone = (
        require(period.country.by_marital_status, (sex, "single")).january,
        period.population(sex).january,
    )
    shares = ratio(single.values, everyone.values, np.nan)
    ages = slice(15, 55)
    at_50 = known_or(shares[:, 45:55].mean(axis=1), known_or(shares[:, 49:51].mean(axis=1), shares[:, 49]))
    return shares[:, 15:50], at_50, QualityFlags.of_ages(single, ages) | QualityFlags.of_ages(everyone, ages)


def _single_at_50(period: PeriodInputs, sex: str) -> IndicatorSeries:
    _, at_50, flags = _proportions_single(period, sex)
    return IndicatorSeries(at_50, flags)


def _never_married(inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    profile = inputs.profile(_MEASURE, sex)
    return IndicatorSeries(1 - profile.intensity, profile.flags)


def _singulate_mean_age(period: PeriodInputs, sex: str) -> IndicatorSeries:
    """(15 + the sum of the proportions single at 15-49 - 50 c) / (1 - c), with c that at 50: Hajnal (1953)."""
    shares, at_50, flags = _proportions_single(period, sex)
    return IndicatorSeries(ratio(15 + shares.sum(axis=1) - 50 * at_50, 1 - np.minimum(at_50, 1), np.nan), flags)


INDICATORS = [
    Indicator(
        "first_marriage_rate",
        "Total first marriage rate",
        Unit("first marriages per person", 0, 4),
        "First marriages by 50 per person. A period value can exceed 1 when the timing of marriage changes.",
        "The sum at ages 15-49 of first marriages divided by the whole population, single or not.",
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
        "1 - the product of (1 - probability). Where the single population is not known, it comes from the cumulated "
        "cohort rates, and the figure is marked estimated.",
        ("first_marriages", "population"),
        "FMT",
        from_nuptiality_table(table_intensity),
    ),
    Indicator(
        "mean_age_first_marriage_table",
        "Mean age at first marriage in the table",
        YEARS,
        "The mean age at first marriage under the year's probabilities among the single.",
        "Ages weighted by the marriages of the same table as first_marriage_probability.",
        ("first_marriages", "population"),
        "FMT",
        from_nuptiality_table(table_mean_age),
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
