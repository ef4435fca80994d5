"""The dates of an office's table: a population's reference date, and the month or day of events."""

import calendar

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.labels.label import Meaning
from lexisdb.pipeline.readers.offices.publishers.recognise import Publisher, office_of


def assign_dates(
    rows: pd.DataFrame, table: Crosstab, supplied: Meaning, office: Publisher | None, findings: list[Finding]
) -> pd.DataFrame:
    is_population = rows["measure"] == "population"
    parts = (
        [_date_populations(rows[is_population].copy(), table, supplied, office, findings)]
        if is_population.any()
        else []
    )
    if not is_population.all():
        parts.append(_date_events(rows[~is_population].copy(), findings))
    return pd.concat(parts).sort_index()


def _date_populations(
    rows: pd.DataFrame, table: Crosstab, supplied: Meaning, office: Publisher | None, findings: list[Finding]
) -> pd.DataFrame:
    rows["month"] = rows["month"].replace("total", "")
    at_end, at_start = titles.mentions(table, "period_end"), titles.mentions(table, "period_start")
    if at_end == at_start and office and office.period_end is not None:
        at_end, at_start = office.period_end, not office.period_end
    if (quarterly := rows["quarter"] != "").any():
        if at_end == at_start and "day" not in supplied:
            message = (
                "the file does not say on which day of each quarter the population is counted, so the first is "
                "assumed. Confirm it with --set day=1, or add --set day=31 for the last."
            )
            findings.append(Finding("date_assumed", "warning", message))
        if at_end == at_start or "day" in supplied:
            at_start = supplied.get("day") not in ("30", "31")
            at_end, supplied = (
                not at_start,
                {name: value for name, value in supplied.items() if name != "day" or at_start},
            )
        rows.loc[quarterly, "month"] = (3 * rows.loc[quarterly, "quarter"].astype(int) - 2 * at_start).astype("str")
    undated = (rows["month"] == "") & (rows["basis"] != "mean")
    date: Meaning = {name: supplied[name] for name in ("month", "day") if name in supplied}
    if undated.any():
        date = date if "month" in date else _date_of_table(table, rows, office, findings)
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
    if "age_type" not in supplied and titles.age_type_in_notes(table) == "reached":
        # On 1 January and 31 December such a note describes the completed age; on other dates it does not.
        within = ~(rows["month"] + "-" + rows["day"]).isin(["-", "1-", "1-1", "12-31"])
        rows.loc[within & (rows["age"] != ""), "age_type"] = "reached"
    on_year_end = (rows["month"] + "-" + rows["day"]) == "12-31"
    rows.loc[on_year_end & ("age_type" not in supplied), "age_type"] = ""
    return rows


def _date_of_table(table: Crosstab, rows: pd.DataFrame, office: Publisher | None, findings: list[Finding]) -> Meaning:
    """By the titles, by the office's documentation, by a note, or else 1 January."""
    if date := titles.date_in_titles(table, set(rows["year"])):
        return date
    date, remedy = titles.date_in_notes(table), "For another date, add --set month=... --set day=..."
    if office and office.population_date and date in ({}, documented := _as_columns(office.population_date)):
        message = f"the population is read as that of {_in_words(documented)}, as {office.name} counts it. {remedy}"
        findings.append(Finding("publisher_definition", "notice", message))
        return documented
    if date:
        message = f"the population is read as that of {_in_words(date)}, according to a note. {remedy}"
    else:
        message = (
            "the file gives no date for its population, so 1 January is assumed. Confirm it with --set month=1 "
            "--set day=1. For the end of the year, add --set month=12 --set day=31."
        )
        if (national := office_of(rows["country"].iloc[0])) and national.population_date:
            message += f" {national.name} counts on {_in_words(_as_columns(national.population_date))}."
    findings.append(Finding("date_assumed", "warning", message))
    return date


def _as_columns(date: tuple[int, int]) -> Meaning:
    return {"month": str(date[0]), "day": str(date[1])}


def _in_words(date: Meaning) -> str:
    return f"{date['day']} {calendar.month_name[int(date['month'])]}"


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
