"""The dates of an office's table: a population's reference date, and the month or day of events."""

import calendar

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.phrases import Meaning


def assign_dates(rows: pd.DataFrame, table: Crosstab, supplied: Meaning, findings: list[Finding]) -> pd.DataFrame:
    is_population = rows["measure"] == "population"
    parts = [_date_populations(rows[is_population].copy(), table, supplied, findings)] if is_population.any() else []
    if not is_population.all():
        parts.append(_date_events(rows[~is_population].copy(), findings))
    return pd.concat(parts).sort_index()


def _date_populations(rows: pd.DataFrame, table: Crosstab, supplied: Meaning, findings: list[Finding]) -> pd.DataFrame:
    rows["month"] = rows["month"].replace("total", "")
    at_end, at_start = titles.mentions(table, words.PERIOD_END), titles.mentions(table, words.PERIOD_START)
    if (quarterly := rows["quarter"] != "").any():
        if supplied.get("day") == "1":
            at_end, at_start = False, True
        if at_end == at_start:
            raise InputError(
                "it does not say on which day of each quarter the population is counted. For the first, --set day=1"
            )
        rows.loc[quarterly, "month"] = (3 * rows.loc[quarterly, "quarter"].astype(int) - 2 * at_start).astype("str")
    undated = (rows["month"] == "") & (rows["basis"] != "mean")
    date: Meaning = {name: supplied[name] for name in ("month", "day") if name in supplied}
    if undated.any():
        date = date if "month" in date else titles.date_in_titles(table)
        if not date and (date := titles.date_in_notes(table)):
            message = (
                f"the population is read as that of day {date['day']} of month {date['month']}, according to a note. "
                "For another date, add --set month=... --set day=..."
            )
            findings.append(Finding("date_assumed", "warning", message))
        if not date:
            message = (
                "the file gives no date for its population, so 1 January is assumed. "
                "For the end of the year, add --set month=12 --set day=31."
            )
            findings.append(Finding("date_assumed", "warning", message))
        for name, value in date.items():
            rows.loc[undated, name] = value
    dayless = ~undated & rows["month"].str.fullmatch("[1-9]|1[0-2]") & (rows["day"] == "")
    if "day" in supplied:
        rows.loc[dayless, "day"] = supplied["day"]
    elif dayless.any() and at_end and not at_start:
        months = rows.loc[dayless, "year"] + "-" + rows.loc[dayless, "month"]
        rows.loc[dayless, "day"] = months.map({month: _last_day(month) for month in months.unique()})
    elif dayless.any() and not at_start:
        message = "the file gives the month of its population but no day, so the first is assumed. Add --set day=..."
        findings.append(Finding("date_assumed", "warning", message))
    if "age_type" not in supplied and titles.mentions(table, words.AGE_REACHED):
        # On 1 January and 31 December such a note describes the completed age; on other dates it does not.
        within = ~(rows["month"] + "-" + rows["day"]).isin(["-", "1-", "1-1", "12-31"])
        rows.loc[within & (rows["age"] != ""), "age_type"] = "reached"
    return rows


def _last_day(month: str) -> str:
    year, _, number = month.rpartition("-")
    return str(calendar.monthrange(int(year) if year.isdecimal() and len(year) == 4 else 2001, int(number))[1])


def _date_events(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    quarterly = rows["quarter"] != ""
    if quarterly.all():
        raise InputError("its events are by quarter. Download them by year or by month")
    if quarterly.any():
        findings.append(Finding("labels_left_out", "notice", "events by quarter are left out."))
        rows = rows[~quarterly].copy()
    # A spreadsheet writes a year or a month as its first or last day.
    dated = rows[rows["day"] != ""]
    dates = set(zip(dated["month"], dated["day"], strict=True))
    if len(dates) == 1 and dated["year"].nunique() > 1:
        if not dates <= {("1", "1"), ("12", "31")}:
            raise InputError("its events are dated once a year, but not by calendar year")
        rows.loc[dated.index, ["month", "day"]] = ""
    elif len(dates) > 1 and (dated.groupby(["year", "month"])["day"].nunique() == 1).all():
        rows["day"] = ""
    return rows
