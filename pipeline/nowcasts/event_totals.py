"""A measure's totals and months, on the level of its detailed tables."""

from dataclasses import dataclass, field
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.corrections.context import territory_periods
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.model import Country, EventKey
from lexisdb.pipeline.nowcasts.completion import complete_last_year, find_incomplete_months
from lexisdb.pipeline.nowcasts.phenomena import RHYTHMS
from lexisdb.pipeline.nowcasts.source_adjustment import SourceAdjustment, estimate_source_adjustment
from lexisdb.pipeline.nowcasts.weekdays import calendar_factors, weekday_weights
from lexisdb.pipeline.quality import Quality

_MIN_REPORTED_ADJUSTMENT: Final = 0.001


@dataclass
class EventTotals:
    """A row for each year of the country, NaN where not known."""

    total: Floats  # (year,); a part of a year is completed
    error: Floats  # (year,): a standard deviation, as a fraction of the total
    provisional: Bools  # (year,)
    months: Floats  # (year, 12)
    calendar: Floats  # (year, 12): the weighted days of each month over those of an average one
    findings: list[Finding] = field(default_factory=list)


def prepare_totals(country: Country, key: EventKey, anchor: int, reach: int) -> EventTotals:
    """The years after the row `anchor`, for `reach` years, are levelled and completed."""
    events, years, rhythm = country.events[key], country.years, RHYTHMS[key.measure]
    months = np.full((len(years), 12), np.nan) if events.months is None else events.months.copy()
    calendar, seen = np.ones(months.shape), np.flatnonzero(np.isfinite(months).any(axis=1))
    if len(seen):
        span = slice(seen[0], seen[-1] + 1)
        days = None if events.days is None else events.days[span]
        calendar[span] = calendar_factors(
            years[span], weekday_weights(years[span], months[span], days, rhythm.weekday_doubt)
        )
    totals = EventTotals(
        events.counts.total.copy(), np.zeros(len(years)), events.counts.provisional.copy(), months, calendar
    )

    for row in range(anchor + 1, min(anchor + reach + 1, len(years))):
        if events.counts.total_quality[row] >= Quality.IMPUTED:
            totals.total[row] = np.nan
        offered = country.source_totals.get((key.measure, key.sex, int(years[row])))
        by_month = bool(np.isnan(totals.total[row]) or (offered and offered[0].by_month))
        by_month &= bool(np.isfinite(months[row]).any())
        if not by_month and np.isnan(totals.total[row]):
            continue
        gap = estimate_source_adjustment(country, key, anchor, row, by_month=by_month)
        totals.total[row] *= gap.factor
        months[row] *= gap.factor
        totals.error[row] = gap.error
        _report_adjustment(country, key, row, gap, totals)
        if by_month:
            totals.provisional[row] |= events.months_provisional is not None and events.months_provisional[row]
            _complete_year(country, key, row, totals, latest=row == seen[-1])
    return totals


def _complete_year(country: Country, key: EventKey, row: int, totals: EventTotals, *, latest: bool) -> None:
    territory = territory_periods(country)
    past = slice(int(np.argmax(territory == territory[row])), row + 1)
    months, calendar, rhythm = totals.months[past], totals.calendar[past], RHYTHMS[key.measure]
    late = find_incomplete_months(months, calendar, rhythm) & latest
    reported, as_it_stands = months[-1, late].sum(), complete_last_year(months, calendar, rhythm).total
    if late.any():
        months[-1, late] = np.nan
        message = (
            f"the counts from month {late.argmax() + 1} on are far below the months before, as if registration were "
            "not over. Nowcasts and monthly indicators leave them out until a later month or the year's total arrives."
        )
        _add_notice(country, key, row, "late_registration", message, totals)
    if np.isnan(months[-1]).any() or np.isnan(totals.total[row]):
        totals.total[row], error = complete_last_year(months, calendar, rhythm)
        # The fall may prove real.
        if_real = np.nan_to_num(as_it_stands / totals.total[row] - 1) if reported else 0
        totals.error[row] = np.linalg.norm([totals.error[row], error, if_real / 2])


def _report_adjustment(country: Country, key: EventKey, row: int, gap: SourceAdjustment, totals: EventTotals) -> None:
    if not gap.measured:
        message = (
            f"the nowcast rests on {gap.origin}, which cannot be compared with the last detailed tables, so its "
            "standard error allows for a gap in level. Load the same series for the year of those tables."
        )
        _add_notice(country, key, row, "nowcast_level", message, totals)
    elif abs(gap.factor - 1) > _MIN_REPORTED_ADJUSTMENT:
        message = (
            f"the nowcast rests on {gap.origin}, which differed from the last detailed tables by "
            f"{1 / gap.factor - 1:+.1%}. It is brought to the level of the tables."
        )
        _add_notice(country, key, row, "nowcast_level", message, totals)


def _add_notice(country: Country, key: EventKey, row: int, check: str, text: str, totals: EventTotals) -> None:
    year = int(country.years[row])
    message = f"{country.code} {year}, {key.measure} (sex {key.sex}): {text}"
    totals.findings.append(Finding(check, "notice", message, country.code, year, key.measure))
