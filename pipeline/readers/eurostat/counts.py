"""Convert the cells of a Eurostat dataset, from any layout, to the rows of a submission."""

import re
from collections.abc import Callable, Iterator
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.eurostat import vocabulary
from lexisdb.pipeline.readers.eurostat.age_groups import with_labels
from lexisdb.pipeline.readers.eurostat.datasets import DATASETS, Dataset, identify_dataset
from lexisdb.pipeline.readers.eurostat.extract import DIMENSIONS, Extract, relabel
from lexisdb.pipeline.readers.eurostat.tables import make_tables
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.submitted.completeness import TOLERATED_SHARE, sum_tolerance

_FIRST_YEAR_OF_UNIFIED_GERMANY: Final = 1991
_COLUMNS: Final = {
    "geo": ("country", vocabulary.translate_geo),
    "time": ("year", vocabulary.translate_year),
    "sex": ("sex", vocabulary.translate_sex),
    "age": ("age", vocabulary.translate_age),
    "duration": ("duration", vocabulary.translate_age),
    "month": ("month", vocabulary.translate_month),
    "ord_brth": ("birth_order", vocabulary.translate_birth_order),
    "marsta": ("marital_status", vocabulary.translate_marital_status),
}


def convert_extract(extract: Extract, document: Document) -> Reading:
    """The national counts of an extract. Rates, regions and sums of countries are skipped with a notice."""
    cells = extract.cells
    filled = (~cells["text"].isin(("", ":")) | (cells["flags"] != "")).to_numpy()
    labels = extract.labels[filled].apply(lambda column: relabel(column, vocabulary.extract_code))
    if labels.empty:
        raise NoCountsError("holds no value: everything selected from Eurostat is marked as not available.")
    _refuse_other_periods(labels["time"])
    in_numbers = _select(labels, "unit", vocabulary.is_count_unit)
    if not in_numbers.any():
        raise NoCountsError(f"holds Eurostat's figures in the unit {labels['unit'].iloc[0]!r}, not counts.")
    added = _added_columns(labels, extract.code in DATASETS)
    dataset, findings = identify_dataset(
        extract.code, document.name, labels.columns.difference(added).tolist(), document.supplied
    )
    if added:
        findings.append(Finding("columns_unused", "notice", f"Columns that are not read: {', '.join(added)}."))

    rows = _translate(labels, dataset).join(cells)
    for skipped, dimension, what in (
        (~in_numbers, "unit", "figures that are not in numbers of people or events"),
        (rows["measure"] == "", "indic_de", "indicators that Eurostat derives from the counts"),
        (rows["country"] == vocabulary.GROUP_OF_COUNTRIES, "geo", "sums of countries"),
        (rows["country"] == vocabulary.REGION, "geo", "regions"),
        (rows.get("sex", "") == "unknown", "sex", "people of unknown sex, who count in the total"),
    ):
        skipped = pd.Series(skipped, labels.index)[rows.index]
        if skipped.any():
            names = _listed(labels.loc[rows.index[skipped], dimension])
            if skipped.all():
                raise NoCountsError(f"holds only {what} ({names}), not national counts.")
            findings.append(Finding("rows_skipped", "notice", f"Skipped {what}: {names}."))
            rows = rows[~skipped]

    rows = _with_values(rows, extract.decimal or document.decimal)
    rows, unplaced = make_tables(_assign_german_territories(rows), dataset.measure)
    if rows.empty:
        raise NoCountsError("holds no value: everything selected from Eurostat is marked as not available.")
    if not dataset.measure:
        rows = _without_inconsistent_sexes(rows, findings)
    findings.extend(_open_group_warnings(unplaced, extract.unit))
    return Reading(extract.layout, _add_status_and_source(rows, dataset), findings, extract.unit)


def _select(labels: pd.DataFrame, dimension: str, wanted: Callable[[str], bool]) -> Bools:
    if dimension not in labels:
        return np.ones(len(labels), bool)
    return labels[dimension].isin([label for label in labels[dimension].cat.categories if wanted(label)]).to_numpy()


def _added_columns(labels: pd.DataFrame, known: bool) -> list[str]:
    """Columns that a user added. Unless the dataset is `known`, a column with a single label may be a dimension."""
    unknown = [name for name in labels.columns if name not in DIMENSIONS.values()]
    added = [name for name in unknown if known or (labels[name] == "").any() or labels[name].nunique() > 1]
    return added if added and not labels.drop(columns=added).duplicated().any() else []


def _listed(labels: "pd.Series[Any]", limit: int = 12) -> str:
    names = sorted(labels.unique())
    return "; ".join(names[:limit]) + (f" and {len(names) - limit} more" if len(names) > limit else "")


def _refuse_other_periods(times: "pd.Series[Any]") -> None:
    for label in times.cat.categories:
        if period := re.fullmatch(r"\d{4}(?:-?([WQM])|-)\d\d?", label):
            name = {"W": "weekly", "Q": "quarterly"}.get(period[1], "monthly")
            raise InputError(
                f"holds {name} figures ({label}), but Eurostat's counts are read by calendar year. "
                "Use a yearly dataset; demo_mmonth and demo_fmonth give the months of each year."
            )


def _translate(labels: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    rows = pd.DataFrame({name: relabel(labels[key], word) for key, (name, word) in _COLUMNS.items() if key in labels})
    if not dataset.measure:
        counts = relabel(labels["indic_de"], vocabulary.translate_indicator)
        return rows.assign(measure=relabel(counts, lambda count: count[:-2]), sex=relabel(counts, lambda c: c[-1:]))
    if "indic_de" in labels:
        rows["marital_status"] = relabel(labels["indic_de"], vocabulary.translate_mothers_status)
    if "marital_status" in rows:
        rows["written_status"] = labels["marsta" if "marsta" in labels else "indic_de"]
    return rows.assign(measure=pd.Series(dataset.measure, rows.index, dtype="category"))


def _with_values(rows: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    texts = rows["text"].set_axis(rows["row"])
    # Eurostat's counts are integers, so the comma in 4,097 is a thousands separator.
    for separator, mark in ((",", "."), (".", ",")) if decimal is None else ():
        separated = texts[texts.str.contains(separator, regex=False)]
        if (
            len(separated)
            and separated.str.fullmatch(rf"-?[1-9]\d{{0,2}}(?:[{separator}]\d{{3}})+(?:[{mark}]0+)?").all()
        ):
            decimal = mark
    numbers = parse_numbers(texts, decimal)
    value = numbers["value"].to_numpy()
    if 2 * (value % 1 > 0).sum() > (value > 0).sum():
        raise NoCountsError("most of its figures have decimals: they are rates or shares, not Eurostat's counts.")
    rows = rows.drop(columns="text").assign(value=value, bad_value=pd.Categorical(numbers["bad_value"].array))
    rows["sign"] = pd.Categorical(numbers["sign"].array)
    rows = rows[rows["value"].notna() | (rows[["bad_value", "flags", "sign"]] != "").any(axis="columns")]
    return rows.astype({name: "category" for name in ("flags", "sheet", "updated") if name in rows})


def _assign_german_territories(rows: pd.DataFrame) -> pd.DataFrame:
    """DE is West Germany before 1991. Later it repeats DE_TOT, and each year is read from the one with more values."""
    historical = (rows["country"] == vocabulary.HISTORICAL_GERMANY).to_numpy()
    if not historical.any():
        return rows
    west = historical & _select(
        rows, "year", lambda year: year.isdecimal() and int(year[:9]) < _FIRST_YEAR_OF_UNIFIED_GERMANY
    )
    either = (historical & ~west) | (rows["country"] == "DE").to_numpy()
    extra_values = pd.Series(np.where(historical, 1, -1) * rows["value"].notna(), rows.index)[either]
    fuller = extra_values.groupby([rows["year"][either], rows["measure"][either]]).transform("sum") > 0
    keep = ~either
    keep[either] = fuller.to_numpy() == historical[either]
    country = with_labels(rows["country"], historical, np.where(west[historical], "DEUTW", "DE"))
    return rows.assign(country=country)[keep]


def _without_inconsistent_sexes(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Drop the totals by sex that do not add up to the total of both sexes.

    Eurostat revises some totals without revising the sexes, or gives the sexes only in hundreds.
    """
    group = rows.groupby(["country", "year", "measure"], observed=True).ngroup()
    women, men, both = (rows["value"].where(rows["sex"] == sex).groupby(group).transform("max") for sex in "FMT")
    inconsistent = (rows["sex"] != "T") & ((women + men - both).abs() > sum_tolerance(both))
    if inconsistent.any():
        where = _listed(
            rows.loc[inconsistent, "country"].astype("str") + " " + rows.loc[inconsistent, "measure"].astype("str")
        )
        message = (
            "The totals by sex are left out where their sum differs from the total of both sexes by more than "
            f"{TOLERATED_SHARE:.0%}: "
            f"{inconsistent.sum()} figures, from {rows.loc[inconsistent, 'year'].astype('str').min()} on, of {where}."
        )
        findings.append(Finding("sexes_left_out", "warning", message))
    return rows[~inconsistent]


def _open_group_warnings(rows: pd.DataFrame, unit: str) -> Iterator[Finding]:
    empty = rows["value"] == 0
    for which, outcome in (
        (
            rows[~empty],
            "is left out for {}: the file seems to lack the ages just below it, so its first age is not known. "
            "Download all ages.",
        ),
        (rows[empty], "is empty for {}, while the ages add up to the total: the last single age is read as open."),
    ):
        if len(which):
            where = _listed(which["country"].astype("str") + " " + which["year"].astype("str"))
            message = f"The open-ended class ({unit} {which['row'].iloc[0]}) {outcome.format(where)}"
            yield Finding("open_class", "warning", message)


def _add_status_and_source(rows: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    # A forecast, which Eurostat makes for the last months of a year, is treated as provisional.
    status = relabel(
        rows["flags"], lambda flags: "provisional" if re.match(r"[a-z]{0,3}[pf][a-z]{0,3}\b", flags) else ""
    )
    rows = rows.drop(columns="written_status", errors="ignore").sort_values("row", kind="stable")
    rows = rows.assign(status=status, source=pd.Series("eurostat", rows.index, dtype="category"))
    if axis := next((name for name in ("age", "duration") if name in rows), None):
        rows["age_type"] = relabel(rows[axis], lambda label: label and dataset.age_type)
    return rows.reset_index(drop=True)
