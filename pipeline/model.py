"""One country's corrected counts: what the corrections pass to the analysis.

Arrays are (year, age) on the country's `years` and the ages 0 to 100, where 100 is 100 and over.
NaN means "not known"; a year with nothing known is a row of NaN.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Final, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.quality import Qualities, QualityFlags

OPEN_AGE: Final = 100
AGES: Final = OPEN_AGE + 1
OPEN_DURATION: Final = 31
SHARE_OF_GIRLS: Final = 100 / 205  # of births whose sex is not known: the usual 105 boys for 100 girls


@dataclass
class Counts:
    """Counts by single age. A partial pyramid has NaN at the ages that it lacks; a year may have only a total."""

    values: Floats  # (year, age)
    quality: Qualities  # (year, age)
    total: Floats  # (year,), all ages
    total_quality: Qualities  # (year,)
    provisional: Bools  # (year,)

    @classmethod
    def unknown(cls, years: int) -> Self:
        return cls(
            values=np.full((years, AGES), np.nan),
            quality=np.zeros((years, AGES), np.int8),
            total=np.full(years, np.nan),
            total_quality=np.zeros(years, np.int8),
            provisional=np.zeros(years, bool),
        )

    @property
    def has_ages(self) -> Bools:
        """(year,): some age is known."""
        return np.asarray(~np.isnan(self.values).all(axis=1))

    @property
    def has_all_ages(self) -> Bools:
        """(year,)"""
        return np.asarray(~np.isnan(self.values).any(axis=1))

    def __add__(self, other: "Counts") -> "Counts":
        """Known where both are, with the lower quality of the two."""
        return Counts(
            values=self.values + other.values,
            quality=np.maximum(self.quality, other.quality),
            total=self.total + other.total,
            total_quality=np.maximum(self.total_quality, other.total_quality),
            provisional=self.provisional | other.provisional,
        )

    def take(self, other: "Counts", rows: Bools) -> None:
        """Copy the years `rows` (year,) from `other`."""
        for name, array in vars(self).items():
            array[rows] = getattr(other, name)[rows]


@dataclass
class Population:
    """`december[n]` closes year n on that year's territory; it is `january[n + 1]` unless the series breaks."""

    january: Counts
    december: Counts
    rebuilt: Bools | None = None  # (year,): the oldest ages come from later deaths, at either end of the year

    @property
    def years_rebuilt(self) -> Bools:
        return np.zeros(len(self.january.total), bool) if self.rebuilt is None else self.rebuilt


@dataclass
class Events:
    """Events by Lexis triangle. A year has all its ages or none.

    Where triangles were not observed, `lower` and `upper` hold a placeholder split of the reported cell, which
    the analysis replaces. The open age is a square. A year by age reached has `in_parallelogram` at ages 1-99, and
    at 100 too, where lower(100) is then everything from age 100 reached on, less upper(99).
    """

    counts: Counts  # values = lower + upper
    lower: Floats  # (year, age)
    upper: Floats  # (year, age)
    in_square: Bools  # (year, age): only lower(i) + upper(i) is known
    in_parallelogram: Bools  # (year, age): only lower(i) + upper(i - 1) is known
    months: Floats | None = None  # (year, 12); a complete year adds up to the total
    months_provisional: Bools | None = None  # (year,)
    days: Floats | None = None  # (year, 366), by day of the year
    sums_of_months: dict[int, "SourceTotal"] = field(default_factory=dict)  # by year, before they were aligned

    @classmethod
    def unknown(cls, years: int) -> Self:
        return cls(
            counts=Counts.unknown(years),
            lower=np.full((years, AGES), np.nan),
            upper=np.full((years, AGES), np.nan),
            in_square=np.zeros((years, AGES), bool),
            in_parallelogram=np.zeros((years, AGES), bool),
        )


class EventKey(NamedTuple):
    """Births by age of mother are under sex "T"; under "F" and "M" are the totals of girls and boys.

    Orders are "1" to "4" and "5+", or end in a lower open order such as "4+" in the years that have no more;
    marital orders start at "0", outside marriage. The orders of a year add up to all orders, cell by cell.
    By duration the columns are years of marriage; for divorces column OPEN_DURATION holds all later ones.
    Divorces are always under axis "duration" and sex "T", in the years that have only a total too. Births under
    axis "duration" are those within marriage. Marriages (sex "T"), net migration and statistical adjustments have
    totals and months only. Marriages of the single are under "first_marriages".
    """

    measure: str
    sex: str = "T"
    birth_order: str | None = None
    order_type: str | None = None
    axis: Literal["age", "duration"] = "age"


class SourceTotal(NamedTuple):
    """What one source says of a year's total; `by_month` if only its months or days say so."""

    source: str
    total: float
    by_month: bool


SIDES: Final = ("january", "december")


class CorrectionErrors:
    """By series (a key of `Country.series`) and year, for those that have any."""

    def __init__(self) -> None:
        # (pattern, AGES + 1): independent errors by age and in the total, each one standard error in size
        self.patterns: dict[tuple[EventKey, int], Floats] = {}
        # (AGES,): the counts that come from a schedule alone, with no total to fix their sum
        self.modelled: dict[tuple[EventKey, int], Floats] = {}


@dataclass
class Country:
    """Sex "T" is there whenever it was submitted or both sexes were."""

    code: str
    years: Ints  # consecutive, from the first to the last year with any count
    population: dict[str, Population] = field(default_factory=dict)  # by sex
    by_marital_status: dict[tuple[str, str], Population] = field(default_factory=dict)  # by sex and status
    events: dict[EventKey, Events] = field(default_factory=dict)
    # (year,) by sex: the births that go with the deaths, from the deaths' own source if it has them.
    newborns: dict[str, Floats] = field(default_factory=dict)
    newborn_flags: dict[str, QualityFlags] = field(default_factory=dict)  # of the `newborns`
    # (cohort, 12) for the cohorts years[0] - AGES to years[-1]: counts by month of birth, of any sum, from
    # monthly births or else a census. NaN for a cohort that has neither.
    birth_months: Floats | None = None
    # (year,): the borders changed on 1 January of this year.
    new_territory: Bools | None = None
    # By measure of events, sex and year: each source's total, the one in use first.
    source_totals: dict[tuple[str, str, int], list[SourceTotal]] = field(default_factory=dict)
    # Likewise, the months in use before they were aligned. The total is NaN for part of a year.
    monthly_totals: dict[tuple[str, str, int], SourceTotal] = field(default_factory=dict)
    # year, measure, sex, method, amount (the number of people or events moved, added or estimated)
    corrections: pd.DataFrame = field(default_factory=pd.DataFrame)
    # year, measure, sex, table_id, role: each table that a year's counts rest on, neighbouring years' included
    lineage: pd.DataFrame = field(default_factory=pd.DataFrame)
    findings: list[Finding] = field(default_factory=list)
    errors: CorrectionErrors = field(default_factory=CorrectionErrors)
    # The population before its oldest ages were rebuilt from deaths; empty if they were not.
    counted_population: dict[str, Population] = field(default_factory=dict)

    def as_counted(self) -> Self:
        """For the checks: a population that was rebuilt from the deaths is no evidence on them."""
        return replace(self, population=self.counted_population or self.population)

    def series(self) -> dict[EventKey, Counts]:
        """The events of all birth orders together; and the populations, with a name of SIDES as their measure."""
        populations = {
            EventKey(side, sex): getattr(own, side) for sex, own in self.population.items() for side in SIDES
        }
        return populations | {key: events.counts for key, events in self.events.items() if key.birth_order is None}

    @property
    def territory_periods(self) -> Ints:
        return number_periods(np.zeros(len(self.years), bool) if self.new_territory is None else self.new_territory)


def number_periods(new_territory: Bools) -> Ints:
    """(year,): numbers the periods between two changes of borders, from 0."""
    return np.asarray(np.cumsum(new_territory) - new_territory[0])


def map_arrays(part: Any, change: Callable[[np.ndarray], np.ndarray]) -> Any:
    """A deep copy of a country, or of a part of it, with each of its arrays by year changed."""
    if isinstance(part, np.ndarray):
        return change(part)
    if isinstance(part, dict):
        return {key: map_arrays(value, change) for key, value in part.items()}
    if is_dataclass(part) and not isinstance(part, type):
        return replace(part, **{one.name: map_arrays(getattr(part, one.name), change) for one in fields(part)})
    return deepcopy(part)
