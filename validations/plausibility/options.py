"""The `[checks]` settings: a limit for each plausibility check, under the check's name."""

import math
from typing import Any, Final, Literal, get_args

from pydantic import Field

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.options import Options

# From the most to the least specific cause: a year that fails several checks is reported under the first.
CheckName = Literal[
    "repeated_table",
    "wrong_unit",
    "sexes_swapped",
    "missing_month",
    "unannounced_revision",
    "ages_shifted",
    "unexplained_decrease",
    "extreme_life_expectancy",
    "extreme_fertility",
    "infants_exceed_births",
    "age_heaping",
    "odd_cell",
    "extreme_infant_mortality",
    "cohort_jump",
    "tables_disagree",
    "series_break",
    "sex_ratio",
    "deaths_exceed_cohort",
    "population_balance",
    "singles_and_marriages",
    "extreme_growth",
    "too_few_events",
]
# The default limits below were chosen with benchmarks/plausibility.py; docs/checks.md has its results.
CHECKS: Final[tuple[CheckName, ...]] = get_args(CheckName)


def _limit(default: float, description: str, above: float = 0) -> Any:
    return Field(default, gt=above, allow_inf_nan=False, description=description)


def _deviations(default: float, what: str) -> Any:
    return _limit(default, f"Standard deviations {what}.")


class CheckOptions(Options):
    off: tuple[CheckName, ...] = Field((), description="The plausibility checks that are not run.")
    repeated_table: float = _deviations(4.5, "by which a repetition of an earlier year's counts may exceed chance")
    wrong_unit: float = _limit(8, "The factor by which a table may differ from the years around it.", above=1)
    sexes_swapped: float = _deviations(5, "by which each sex may move towards the other's counts")
    missing_month: float = _deviations(5, "by which an empty month may be below its expected count")
    unannounced_revision: float = _limit(0.001, "The share by which a later total may differ from a stored table.")
    ages_shifted: float = _deviations(4, "by which a table may be shifted along the ages")
    age_heaping: float = _deviations(5, "by which ages that end in 0 or 5 may exceed the adjacent ages")
    odd_cell: float = _deviations(5, "by which one count may differ from what is expected")
    cohort_jump: float = _deviations(4.5, "by which cohorts may grow or shrink between two pyramids")
    tables_disagree: float = _deviations(5, "by which the gap between two tables of the same events may change")
    series_break: float = _deviations(4, "by which a total or a band of ages may differ from what is expected")
    sex_ratio: float = _deviations(5, "by which the ratio of the sexes may differ from what is expected")
    deaths_exceed_cohort: float = _deviations(5, "by which deaths may exceed the population of their cohorts")
    population_balance: float = _limit(
        0.002, "The share of the population that births, deaths and net migration may leave unexplained."
    )
    singles_and_marriages: float = _limit(
        0.4, "The share by which the decrease in single people may differ from their cohorts' first marriages."
    )
    extreme_growth: float = _limit(0.08, "The share by which a population may grow or shrink in one year.")
    unexplained_decrease: float = _limit(
        1.5, "The factor by which the decrease of the cohorts aged 65 and over may exceed their deaths.", above=1
    )
    extreme_life_expectancy: float = _deviations(3, "by which life expectancy may lie outside the known range")
    extreme_infant_mortality: float = _deviations(3.5, "by which infant mortality may lie outside the known range")
    extreme_fertility: float = _deviations(3, "by which the total fertility rate may lie outside the known range")
    infants_exceed_births: float = _limit(
        1.25, "The factor by which the population aged 0 on 31 December may exceed the year's births.", above=1
    )
    too_few_events: float = _limit(20, "The fewest events from which a life table or a sum of rates is reliable.")

    def ratios(self, check: CheckName, values: Floats) -> Floats:
        """A statistic relative to the limit of its check. Above 1 fails; NaN if the check is switched off."""
        limit: float = math.nan if check in self.off else getattr(self, check)
        return limit / values if check == "too_few_events" else values / limit
