"""Fertility by biological birth order, and the family sizes that follow from it."""

from functools import partial

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio
from lexisdb.pipeline.indicators.definition import (
    CHILDREN,
    SHARE,
    YEARS,
    Indicator,
    IndicatorSeries,
    intensity,
    mean_age,
)
from lexisdb.pipeline.indicators.first_events import table_from_cumulated_rates, table_intensity
from lexisdb.pipeline.indicators.inputs import CohortInputs, IndicatorInputs, PeriodInputs, schedule_key

_ORDERS = {1: "1", 2: "2", 3: "3", 4: "4", 5: "5+"}
_IN_WORDS = {1: "first", 2: "second", 3: "third", 4: "fourth", 5: "fifth and later"}
_INTERMEDIATE_AGES = (30, 40)


def _share_with_at_least(inputs: IndicatorInputs, sex: str, order: int) -> IndicatorSeries:
    """The share of women with at least this many children, which is the intensity of that order."""
    return intensity("births", _ORDERS[order])(inputs, sex)


def _variance(series: IndicatorSeries) -> Floats:
    return np.full(len(series.value), np.nan) if series.std_error is None else series.std_error**2


def _childless(inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    mothers = _share_with_at_least(inputs, sex, 1)
    return mothers._replace(value=1 - mothers.value)


def _share_with_exactly(children: int, inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    reached, progressed = _share_with_at_least(inputs, sex, children), _share_with_at_least(inputs, sex, children + 1)
    error = np.sqrt(_variance(reached) + _variance(progressed))
    return IndicatorSeries(reached.value - progressed.value, reached.flags | progressed.flags, error)


def _parity_progression_ratio(children: int, inputs: IndicatorInputs, sex: str) -> IndicatorSeries:
    progressed = _share_with_at_least(inputs, sex, children + 1)
    if children == 0:
        return progressed
    reached = _share_with_at_least(inputs, sex, children)
    flags = reached.flags | progressed.flags
    if children == 4:  # births of order 5 and over, for each woman who had one of order 4 and over
        return IndicatorSeries(ratio(progressed.value, reached.value + progressed.value, np.nan), flags)
    value = ratio(progressed.value, reached.value, np.nan)
    return IndicatorSeries(value, flags, np.sqrt(_variance(progressed) + value**2 * _variance(reached)) / reached.value)


def _first_birth_probability(period: PeriodInputs, sex: str) -> IndicatorSeries:
    return table_intensity(table_from_cumulated_rates(period, schedule_key("births", sex, "1")))


def _fertility_by(age: int, cohort: CohortInputs, sex: str) -> IndicatorSeries:
    births = cohort.profile("births", sex, before=age)
    return IndicatorSeries(births.intensity, births.flags)


def _childless_at(age: int, cohort: CohortInputs, sex: str) -> IndicatorSeries:
    births = cohort.profile("births", sex, "1", before=age)
    return IndicatorSeries(1 - births.intensity, births.flags)


INDICATORS = [
    *(
        Indicator(
            f"tfr_order_{order}",
            f"Fertility of {words} births",
            CHILDREN,
            f"The part of tfr or of completed_fertility that is {words} births.",
            "The sum of the rates of that biological order, with all women as the exposure.",
            ("births", "population"),
            "F",
            both=intensity("births", _ORDERS[order]),
        )
        for order, words in _IN_WORDS.items()
    ),
    *(
        Indicator(
            f"mean_age_birth_order_{order}",
            f"Mean age at {words} births",
            YEARS,
            f"The mean age of women at {words} births.",
            "Ages weighted by the rates of that biological order.",
            ("births", "population"),
            "F",
            both=mean_age("births", _ORDERS[order]),
        )
        for order, words in _IN_WORDS.items()
    ),
    Indicator(
        "childlessness",
        "Childlessness",
        SHARE,
        "The women who have no child at 50.",
        "1 - tfr_order_1. Not published for a year in which tfr_order_1 is above 1.",
        ("births", "population"),
        "F",
        both=_childless,
    ),
    *(
        Indicator(
            f"share_parity_{children}",
            f"Women with {words}",
            SHARE,
            f"The women who have exactly {words} at 50.",
            f"tfr_order_{children} - tfr_order_{children + 1}.",
            ("births", "population"),
            "F",
            both=partial(_share_with_exactly, children),
        )
        for children, words in enumerate(["one child", "two children", "three children"], 1)
    ),
    Indicator(
        "share_parity_4",
        "Women with four children or more",
        SHARE,
        "The women who have at least four children at 50, so that the shares add up to 1 with childlessness.",
        "Equal to tfr_order_4.",
        ("births", "population"),
        "F",
        both=intensity("births", "4"),
    ),
    *(
        Indicator(
            f"ppr_{children}_{children + 1}",
            f"Progression from parity {children} to {children + 1}",
            SHARE,
            f"Of the women who reach parity {children}{' or any higher one' * (children == 4)}, "
            "the share who have another child.",
            method,
            ("births", "population"),
            "F",
            both=partial(_parity_progression_ratio, children),
        )
        for children, method in enumerate(
            [
                "Equal to tfr_order_1.",
                *(f"tfr_order_{order + 1} / tfr_order_{order}." for order in (1, 2, 3)),
                "tfr_order_5 / (tfr_order_4 + tfr_order_5).",
            ]
        )
    ),
    Indicator(
        "first_birth_probability",
        "Probability of a first birth",
        SHARE,
        "The women who would be mothers at 50 under the year's probabilities among the childless.",
        "1 - the product of (1 - probability); the childless are estimated from the cumulated cohort rates.",
        ("births", "population"),
        "F",
        _first_birth_probability,
    ),
    *(
        Indicator(
            f"fertility_by_{age}",
            f"Fertility by age {age}",
            CHILDREN,
            f"The children that the women of a cohort have had by their {age}th birthday.",
            "The sum of the cohort's rates below that age.",
            ("births", "population"),
            "F",
            cohort=partial(_fertility_by, age),
        )
        for age in _INTERMEDIATE_AGES
    ),
    *(
        Indicator(
            f"childlessness_at_{age}",
            f"Childlessness at age {age}",
            SHARE,
            f"The women of a cohort who have no child on their {age}th birthday.",
            "1 - the sum of the cohort's first-birth rates below that age.",
            ("births", "population"),
            "F",
            cohort=partial(_childless_at, age),
        )
        for age in _INTERMEDIATE_AGES
    ),
]
