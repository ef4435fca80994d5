"""Events by month and by day."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.tables.cell_grid import cell_grid, own_total, regular_grid
from lexisdb.pipeline.corrections.tables.table import DAY_CODES_PER_MONTH, Table
from lexisdb.pipeline.dates import month_lengths
from lexisdb.pipeline.submitted.completeness import is_below_total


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

    @property
    def partial(self) -> bool:
        if math.isnan(self.own_total):
            return not self.whole_year
        return not self.whole_year or bool(
            is_below_total(self.counts.sum(), np.array(self.unknown), np.array(self.own_total))
        )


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
    if np.isnan(counts).any() and abs(np.nansum(given) + unknown - total) <= 0.01 * abs(total):
        # The months that are there make up the total. Either the others had no event, or the year is not over.
        if np.isnan(counts[[0, -1]]).any():
            total = float("nan")
        else:
            counts = np.nan_to_num(counts)
    return MonthlyCounts(table, counts, days, unknown, total)


def _from_days(year: int, labels: Ints, given: Floats) -> tuple[Floats, Floats]:
    """A month is known if no day is marked as missing and most are there, up to its end in the latest month."""
    lengths = month_lengths(year)
    month, day = labels // DAY_CODES_PER_MONTH - 1, labels % DAY_CODES_PER_MONTH
    dated = day > 0
    days = np.full(366, np.nan)
    days[(np.cumsum(lengths) - lengths)[month[dated]] + day[dated] - 1] = given[dated]
    known = 2 * np.bincount(month[dated], minlength=12) > lengths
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
