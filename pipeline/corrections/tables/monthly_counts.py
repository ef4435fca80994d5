"""Events by month and by day."""

import math
from dataclasses import dataclass, replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.corrections.missing_cells.expectation import Expectation
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.table import DAY_CODES_PER_MONTH, Table
from lexisdb.pipeline.dates import month_lengths

_ROUNDING: Final = 0.5
# Both by judgement: months and days differ by at least a tenth; a count so many deviations away is not one month's.
_LEAST_VARIANCE_OF_LOG: Final = 0.01
_IMPLAUSIBLE: Final = 5.0


@dataclass(frozen=True, slots=True)
class MonthlyCounts:
    table: Table
    counts: Floats  # (12,), NaN where not known
    days: Floats | None  # (366,), by day of the year
    unknown: float
    own_total: float  # NaN if there is none, or if it is that of the year to date

    def __add__(self, other: "MonthlyCounts") -> "MonthlyCounts":
        provisional = self.table.provisional or other.table.provisional
        table = replace(self.table, ids=self.table.ids + other.table.ids, sex="T", provisional=provisional)
        days = None if self.days is None or other.days is None else self.days + other.days
        unknown, total = self.unknown + other.unknown, self.own_total + other.own_total
        return MonthlyCounts(table, self.counts + other.counts, days, unknown, total)

    @property
    def whole_year(self) -> bool:
        return not np.isnan(self.counts).any()


def monthly_counts(table: Table) -> MonthlyCounts:
    """Of a table by month or by day."""
    by_day = "day" in table.places
    if not by_day and (plain := regular_grid(table, "month")) and len(plain[1]) == 12:
        return MonthlyCounts(table, plain[1], None, 0.0, float("nan"))
    grid = cell_grid(table, "day" if by_day else "month")
    labels, given = grid.labels[0], np.where(grid.missing[:-2], np.nan, grid.counts[:-2])
    counts, days = np.full(12, np.nan), None
    if by_day:
        counts, days = _from_days(table.year, labels, given)
    else:
        counts[labels - 1] = given
    unknown, total = float(np.nan_to_num(grid.counts[-2])), own_total(grid)
    remainder, gaps = total - float(np.nansum(given if by_day else counts)) - unknown, np.isnan(counts)
    absent = ~np.isin(np.arange(1, 13), labels) & (not by_day)
    expected = _expectation(counts[~gaps], int(gaps.sum()))
    if gaps.sum() == 1 and not by_day and not unknown and _is_one_month(remainder, expected):
        counts[gaps] = remainder
    elif (gaps == absent).all() and gaps.any() and not remainder > _ROUNDING and _are_zeros(absent, total, expected):
        counts[gaps] = 0
    elif gaps.any() and remainder <= _ROUNDING + (
        0 if by_day else min(expected.limits(_IMPLAUSIBLE)[0], expected.mean / 2)
    ):
        total = math.nan  # it is the sum of the listed months alone
    return MonthlyCounts(table, counts, days, unknown, total)


def _expectation(listed: Floats, periods: int) -> Expectation:
    """Of so many months or days, which vary as much as the `listed` ones do."""
    mean = float(listed.mean()) if listed.any() else 1.0
    beyond_chance = (float(listed.var()) - mean) / mean**2 if listed.any() else 0.0
    return Expectation(periods * mean, max(beyond_chance, _LEAST_VARIANCE_OF_LOG))


def _is_one_month(remainder: float, expected: Expectation) -> bool:
    least, most = expected.limits(_IMPLAUSIBLE)
    return max(least, _ROUNDING) <= remainder <= most


def _are_zeros(absent: Bools, total: float, expected: Expectation) -> bool:
    """Absent months at the end of a year may be yet to come. Without a total, any may be sent later."""
    return not absent[[0, -1]].any() and not math.isnan(total) and expected.can_be_zero()


def _from_days(year: int, labels: Ints, given: Floats) -> tuple[Floats, Floats]:
    """A month is known if no day is hidden and its absent days can be zeros. The latest must reach its last day."""
    lengths = month_lengths(year)
    month, day = labels // DAY_CODES_PER_MONTH - 1, labels % DAY_CODES_PER_MONTH
    dated = day > 0
    days = np.full(366, np.nan)
    days[(np.cumsum(lengths) - lengths)[month[dated]] + day[dated] - 1] = given[dated]
    listed = np.bincount(month[dated], minlength=12)
    known = (listed == lengths) | ((2 * listed > lengths) & _expectation(days[~np.isnan(days)], 1).can_be_zero())
    if len(labels) and day[-1] < lengths[month[-1]]:
        known[month[-1]] = False
    counts = np.where(known, np.bincount(month, given, 12), np.nan)
    within = np.repeat(~np.isnan(counts), lengths)
    days[: len(within)][within] = np.nan_to_num(days[: len(within)][within])
    return counts, days


def monthly_candidates(tables: list[Table]) -> dict[str, list[MonthlyCounts]]:
    """By sex, from one year's tables, the latest first. Both sexes are also offered as the sum of the two."""
    candidates: dict[str, list[MonthlyCounts]] = {}
    for table in reversed(tables):
        if ("month" in table.places or "day" in table.places) and covers_all_events(table):
            months = monthly_counts(table)
            if not np.isnan(months.counts).all() or months.days is not None:
                candidates.setdefault(table.sex, []).append(months)
    for women in candidates.get("F", []):
        if women.table.measure in ("marriages", "divorces"):
            candidates.setdefault("T", []).append(women)
            continue
        for men in candidates.get("M", []):
            if (men.table.source, men.table.breakdown) == (women.table.source, women.table.breakdown):
                candidates.setdefault("T", []).append(women + men)
    return candidates


def covers_all_events(table: Table) -> bool:
    """Not so a table by month of, say, first births alone."""
    time = "day" if "day" in table.places else "month"
    return len(table.places) == 1 or not cell_grid(table, time).missing[:-2].all()


def annual_totals_of_months(table: Table) -> tuple[float, float]:
    """The own total and the sum of a table by month or day, each NaN unless it is that of a whole year."""
    months = monthly_counts(table)
    return months.own_total, float(months.counts.sum() + months.unknown)
