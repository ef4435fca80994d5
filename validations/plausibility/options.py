"""The `[checks]` settings: a limit for each plausibility check, under the check's name."""

from typing import Any, Final, Literal, get_args

from pydantic import Field

from lexisdb.pipeline.options import Options

# From the most to the least specific cause: a year that fails several checks is reported under the first.
CheckName = Literal[
    "repeated_table",
    "wrong_unit",
    "sexes_swapped",
    "missing_month",
    "unannounced_revision",
    "ages_shifted",
    "age_heaping",
    "odd_cell",
    "cohort_jump",
    "tables_disagree",
    "series_break",
    "sex_ratio",
    "deaths_exceed_cohort",
    "population_balance",
    "singles_and_marriages",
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
