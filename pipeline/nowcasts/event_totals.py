"""The totals and monthly counts of a measure, adjusted to agree with its detailed tables."""

from dataclasses import dataclass, field
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.model import Country, EventKey
from lexisdb.pipeline.nowcasts.calendar_adjustment import calendar_factors, weekday_weights
from lexisdb.pipeline.nowcasts.priors import MONTHLY_PRIORS
from lexisdb.pipeline.nowcasts.source_adjustment import SourceAdjustment, estimate_source_adjustment
from lexisdb.pipeline.nowcasts.year_completion import complete_last_year, find_incomplete_months
from lexisdb.pipeline.quality import Quality

# A smaller relative adjustment gets no notice. By judgement.
_MIN_REPORTED_ADJUSTMENT: Final = 0.001


@dataclass
class EventTotals:
    """A row for each year of the country, NaN where not known."""

    total: Floats  # (year,); estimated for an incomplete year
    error: Floats  # (year,): a standard deviation, as a fraction of the total
    provisional: Bools  # (year,)
    months: Floats  # (year, 12)
    calendar: Floats  # (year, 12): the weighted days of each month over those of an average one
    findings: list[Finding] = field(default_factory=list)


def prepare_totals(country: Country, key: EventKey, anchor: int, horizon: int) -> EventTotals:
    """The `horizon` years after the row `anchor` are adjusted for their source, and completed if months are missing."""
    events, years, prior = country.events[key], country.years, MONTHLY_PRIORS[key.measure]
    months = np.full((len(years), 12), np.nan) if events.months is None else events.months.copy()
    calendar, seen = np.ones(months.shape), np.flatnonzero(np.isfinite(months).any(axis=1))
    if len(seen):
        span = slice(seen[0], seen[-1] + 1)
        days = None if events.days is None else events.days[span]
        calendar[span] = calendar_factors(
            years[span], weekday_weights(years[span], months[span], days, prior.weekday_prior_sd)
        )
    totals = EventTotals(
        events.counts.total.copy(), np.zeros(len(years)), events.counts.provisional.copy(), months, calendar
    )

    for row in range(anchor + 1, min(anchor + horizon + 1, len(years))):
        if events.counts.total_quality[row] >= Quality.IMPUTED:
            totals.total[row] = np.nan
        candidates = country.source_totals.get((key.measure, key.sex, int(years[row])))
        by_month = bool(np.isnan(totals.total[row]) or (candidates and candidates[0].by_month))
        by_month &= bool(np.isfinite(months[row]).any())
        if not by_month and np.isnan(totals.total[row]):
            continue
        adjustment = estimate_source_adjustment(country, key, anchor, row, by_month=by_month)
        totals.total[row] *= adjustment.factor
        months[row] *= adjustment.factor
        totals.error[row] = adjustment.error
        _report_adjustment(country, key, row, adjustment, totals)
        if by_month:
            totals.provisional[row] |= events.months_provisional is not None and events.months_provisional[row]
            _complete_year(country, key, row, totals, latest=row == seen[-1])
    return totals


def _complete_year(country: Country, key: EventKey, row: int, totals: EventTotals, *, latest: bool) -> None:
    territory = country.territory_periods
    past = slice(int(np.argmax(territory == territory[row])), row + 1)
    months, calendar, prior = totals.months[past], totals.calendar[past], MONTHLY_PRIORS[key.measure]
    late = find_incomplete_months(months, calendar, prior) & latest
    reported, total_as_reported = months[-1, late].sum(), complete_last_year(months, calendar, prior).total
    if late.any():
        months[-1, late] = np.nan
        message = (
            f"the counts from month {late.argmax() + 1} onwards are far below those of the previous months. "
            "Registration may be incomplete. Nowcasts and monthly indicators leave them out until a later month or "
            "the total of the year is loaded."
        )
        _add_notice(country, key, row, "late_registration", message, totals)
    if np.isnan(months[-1]).any() or np.isnan(totals.total[row]):
        totals.total[row], error = complete_last_year(months, calendar, prior)
        # The decrease may be real, so half of its effect is added to the error.
        if_real = np.nan_to_num(total_as_reported / totals.total[row] - 1) if reported else 0
        totals.error[row] = np.linalg.norm([totals.error[row], error, if_real / 2])


def _report_adjustment(
    country: Country, key: EventKey, row: int, adjustment: SourceAdjustment, totals: EventTotals
) -> None:
    if not adjustment.measured:
        message = (
            f"the nowcast is based on {adjustment.origin}, which cannot be compared with the last detailed tables. Its "
            "standard error includes a possible difference between them. Load the same series for the year of those "
            "tables."
        )
        _add_notice(country, key, row, "nowcast_level", message, totals)
    elif abs(adjustment.factor - 1) > _MIN_REPORTED_ADJUSTMENT:
        message = (
            f"the nowcast is based on {adjustment.origin}, which differed from the last detailed tables by "
            f"{1 / adjustment.factor - 1:+.1%}. The nowcast is adjusted for this difference."
        )
        _add_notice(country, key, row, "nowcast_level", message, totals)


def _add_notice(country: Country, key: EventKey, row: int, check: str, text: str, totals: EventTotals) -> None:
    year = int(country.years[row])
    message = f"{country.code} {year}, {key.measure} (sex {key.sex}): {text}"
    totals.findings.append(Finding(check, "notice", message, country.code, year, key.measure))
