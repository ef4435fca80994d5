"""Convert a crosstab to the rows of a reading, given the interpretation of each of its dimensions."""

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.offices import title_checks, titles
from lexisdb.pipeline.readers.offices.age_groups import without_overlaps
from lexisdb.pipeline.readers.offices.age_types import assign_age_types
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.dates import assign_dates
from lexisdb.pipeline.readers.offices.dimensions.first_reading import RATES
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.labels.label import Meaning, parse_label
from lexisdb.pipeline.readers.offices.notes import apply_notes
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.readers.offices.publishers.recognise import recognise_publisher
from lexisdb.pipeline.readers.offices.rows import (
    EXTRA_COLUMNS,
    KEY,
    check_regions,
    check_unique,
    fill_missing_columns,
    label_cells,
    without_repeats,
)
from lexisdb.pipeline.readers.offices.selections import with_selections_marked
from lexisdb.pipeline.readers.offices.units import in_units
from lexisdb.pipeline.submitted.infant_ages import with_infants_summed


def convert_crosstab(
    table: Crosstab,
    dimensions: list[Interpretation],
    profile: ReadingProfile,
    supplied: Meaning,
    findings: list[Finding],
) -> pd.DataFrame:
    """`supplied` is what --set and the profile give. Every label is text, "" where empty."""
    _check_holds_counts(table, dimensions, profile, supplied)
    from_profile = profile.supplied | profile.sheet_columns(table.sheet)
    labelled = any("measure" in one.columns or (one.kept and RATES in one.left_out.values()) for one in dimensions)
    if "measure" not in from_profile:
        title_checks.check_counts(table, labelled)
    if problem := next((dimension.problem for dimension in dimensions if dimension.problem), None):
        raise InputError(problem)
    rows = label_cells(table, dimensions)
    if rows.empty:
        raise InputError("no cell has labels that are all understood")
    check_regions(dimensions, supplied)
    fill_missing_columns(rows, table, supplied, from_profile, findings)
    country = rows["country"].iloc[0] if rows["country"].nunique() == 1 else ""
    if country and "country" not in from_profile:
        title_checks.check_national(table, country)
    if "measure" not in from_profile and not labelled:
        title_checks.check_extent(table, rows, supplied, findings)
    office = recognise_publisher(table, country)
    _assign_sexes(rows)
    assign_age_types(rows, table, supplied, office, findings)
    rows = in_units(apply_notes(rows, table, findings), table, profile, findings)
    rows = _sum_dimensions(_drop_empty_tables(rows, findings), table, dimensions)
    rows = assign_dates(rows, table, supplied, office, findings)
    check_unique(rows, table.unit)
    rows = _without_overlaps(without_repeats(rows), findings)
    rows = with_selections_marked(_mark_official_totals(rows), KEY, findings)
    return rows.drop(columns=[*EXTRA_COLUMNS, "nil", "note"], errors="ignore")


def _check_holds_counts(
    table: Crosstab, dimensions: list[Interpretation], profile: ReadingProfile, supplied: Meaning
) -> None:
    if not (
        profile.dimensions
        or any(one.columns for one in dimensions)
        or "measure" in titles.columns_in_titles(table) | supplied
    ):
        raise NoCountsError("holds no table of counts: nothing in it is a year, an age, a sex or a measure.")
    for dimension in (one for one in dimensions if not one.kept and not one.problem):
        if dimension.left_out:
            raise NoCountsError(f"holds rates or other results, not counts ({quote_labels(list(dimension.left_out))}).")
        raise InputError(f"the profile leaves no label of {dimension.name!r}")


def _assign_sexes(rows: pd.DataFrame) -> None:
    """Of a marriage or a divorce, the sex is that of the spouse whose age is given."""
    rows.loc[(rows["measure"] == "population") & (rows["age"] == "total"), "cohort"] = ""
    of_couples = rows["measure"].str.endswith(("marriages", "divorces")) & rows["sex"].isin(["", "T"])
    rows["sex"] = rows["sex"].mask(of_couples, rows["spouse"]).replace("", "T")


def _without_overlaps(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    rows = with_infants_summed(rows, [name for name in KEY if name != "age"])
    for column in ("age", "duration"):
        if (rows[column] != "").any():
            rows, remarks = without_overlaps(rows, column, [name for name in KEY if name != column])
            findings += [Finding("ages_rearranged", "notice", f"{remark}.") for remark in remarks]
    return rows


def _drop_empty_tables(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Drop the tables that have no number at all. In the others, read a dash as zero."""
    if (unknown_sex := rows["sex"] == "unknown").any():
        findings.append(Finding("labels_left_out", "notice", "counts of unknown sex are left out."))
        rows = rows[~unknown_sex]
    series = [rows[name] for name in ("country", "year", "measure", "sex")]
    # A status or an order that is missing throughout stays, or the others would be mistaken for the whole table.
    series += [rows["marital_status"] == "", rows["birth_order"] == ""]
    is_population = rows["measure"] == "population"
    detail = [
        rows["month"].where(is_population, ""),
        rows["age"].isin(["", "total"]) & rows["duration"].isin(["", "total"]),
    ]
    rows = rows[(rows["value"].notna() | (rows["bad_value"] != "")).groupby([*series, *detail]).transform("any")]
    if rows.empty:
        raise InputError("all its counts are missing")
    if rows["nil"].any():
        message = 'a dash is read as zero. If it means a missing count, put missing = ["-"] in a profile.'
        findings.append(Finding("dash_as_zero", "notice", message))
    return rows.assign(value=rows["value"].mask(rows["nil"], 0.0))


def _sum_dimensions(rows: pd.DataFrame, table: Crosstab, dimensions: list[Interpretation]) -> pd.DataFrame:
    added = [dimension for dimension in dimensions if dimension.role == "sum"]
    for dimension in added:
        for label in dimension.kept:
            if label == dimension.axis.total or parse_label(label, table.words).is_total:
                raise InputError(f"the sum over {dimension.name!r} would include its total, {label!r}. Drop it")
    if not added:
        return rows
    groups = rows.groupby([*KEY, "quarter"], sort=False)
    rows = rows.assign(
        value=groups["value"].transform("sum", skipna=False), bad_value=groups["bad_value"].transform("max"), sign=""
    )
    return rows.drop_duplicates([*KEY, "quarter"])


def _mark_official_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """A total with no detail beside it is the official total."""
    for column in ("age", "duration", "month"):
        total = rows[column] == "total"
        if total.any():
            alone = total.groupby([rows[name] for name in KEY if name not in (column, "day")]).transform("all")
            rows = rows.assign(**{column: rows[column].mask(alone, "")})
    return rows
