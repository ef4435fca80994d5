"""The step that all layouts share: from a dataset's cells to the rows of a submission."""

import re
from collections.abc import Callable, Iterator
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.eurostat import words
from lexisdb.pipeline.readers.eurostat.datasets import DATASETS, Dataset, identify
from lexisdb.pipeline.readers.eurostat.extract import DIMENSIONS, Extract, relabel
from lexisdb.pipeline.readers.eurostat.spans import with_labels
from lexisdb.pipeline.readers.eurostat.tables import make_tables
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.submitted.completeness import TOLERATED_SHARE, allowance

_REUNIFIED: Final = 1991
_COLUMNS: Final = {
    "geo": ("country", words.geo),
    "time": ("year", words.year),
    "sex": ("sex", words.sex),
    "age": ("age", words.span),
    "duration": ("duration", words.span),
    "month": ("month", words.month),
    "ord_brth": ("birth_order", words.birth_order),
    "marsta": ("marital_status", words.marital_status),
}


def read_counts(extract: Extract, document: Document) -> Reading:
    cells = extract.cells
    filled = (~cells["text"].isin(("", ":")) | (cells["flags"] != "")).to_numpy()
    labels = extract.labels[filled].apply(lambda column: relabel(column, words.bare))
    if labels.empty:
        raise NoCountsError("holds no value: everything selected from Eurostat is marked as not available.")
    _refuse_other_periods(labels["time"])
    in_numbers = _select(labels, "unit", words.is_number)
    if not in_numbers.any():
        raise NoCountsError(f"holds Eurostat's figures in the unit {labels['unit'].iloc[0]!r}, not counts.")
    added = _added_columns(labels, extract.code in DATASETS)
    dataset, findings = identify(
        extract.code, document.name, labels.columns.difference(added).tolist(), document.supplied
    )
    if added:
        findings.append(Finding("columns_unused", "notice", f"Columns that are not read: {', '.join(added)}."))

    rows = _translate(labels, dataset).join(cells)
    for skipped, dimension, what in (
        (~in_numbers, "unit", "figures that are not in numbers of people or events"),
        (rows["measure"] == "", "indic_de", "indicators that Eurostat derives from the counts"),
        (rows["country"] == words.GROUP_OF_COUNTRIES, "geo", "sums of countries"),
        (rows["country"] == words.REGION, "geo", "regions"),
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
    rows, unplaced = make_tables(_settle_germany(rows), dataset.measure)
    if rows.empty:
        raise NoCountsError("holds no value: everything selected from Eurostat is marked as not available.")
    if not dataset.measure:
        rows = _without_stale_sexes(rows, findings)
    findings.extend(_unplaced(unplaced, extract.unit))
    return Reading(extract.layout, _finish(rows, dataset), findings, extract.unit)


def _select(labels: pd.DataFrame, dimension: str, wanted: Callable[[str], bool]) -> Bools:
    if dimension not in labels:
        return np.ones(len(labels), bool)
    return labels[dimension].isin([label for label in labels[dimension].cat.categories if wanted(label)]).to_numpy()


def _added_columns(labels: pd.DataFrame, known: bool) -> list[str]:
    """A user's own notes. Unless the dataset is `known`, a column that has one label throughout may be a dimension."""
    unknown = [name for name in labels.columns if name not in DIMENSIONS.values()]
    added = [name for name in unknown if known or (labels[name] == "").any() or labels[name].nunique() > 1]
    return added if added and not labels.drop(columns=added).duplicated().any() else []


def _listed(labels: "pd.Series[Any]", most: int = 12) -> str:
    names = sorted(labels.unique())
    return "; ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _refuse_other_periods(times: "pd.Series[Any]") -> None:
    for label in times.cat.categories:
        if period := re.fullmatch(r"\d{4}(?:-?([WQM])|-)\d\d?", label):
            name = {"W": "weekly", "Q": "quarterly"}.get(period[1], "monthly")
            raise InputError(
                f"holds {name} figures ({label}), but Eurostat's counts are read by calendar year. "
                "Use a yearly dataset; demo_mmonth, demo_fmonth and demo_nmonth give the months of each year."
            )


def _translate(labels: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    rows = pd.DataFrame({name: relabel(labels[key], word) for key, (name, word) in _COLUMNS.items() if key in labels})
    if not dataset.measure:
        counts = relabel(labels["indic_de"], words.count_indicator)
        return rows.assign(measure=relabel(counts, lambda count: count[:-2]), sex=relabel(counts, lambda c: c[-1:]))
    if "indic_de" in labels:
        rows["marital_status"] = relabel(labels["indic_de"], words.mothers_status)
    if "marital_status" in rows:
        rows["written_status"] = labels["marsta" if "marsta" in labels else "indic_de"]
    return rows.assign(measure=pd.Series(dataset.measure, rows.index, dtype="category"))


def _with_values(rows: pd.DataFrame, decimal: str | None) -> pd.DataFrame:
    texts = rows["text"].set_axis(rows["row"])
    # Eurostat counts in whole numbers, so its 4,097 is never four and a bit.
    for separator, mark in ((",", "."), (".", ",")) if decimal is None else ():
        parted = texts[texts.str.contains(separator, regex=False)]
        if len(parted) and parted.str.fullmatch(rf"-?[1-9]\d{{0,2}}(?:[{separator}]\d{{3}})+(?:[{mark}]0+)?").all():
            decimal = mark
    numbers = parse_numbers(texts, decimal)
    value = numbers["value"].to_numpy()
    if 2 * (value % 1 > 0).sum() > (value > 0).sum():
        raise NoCountsError("most of its figures have decimals: they are rates or shares, not Eurostat's counts.")
    rows = rows.drop(columns="text").assign(value=value, bad_value=pd.Categorical(numbers["bad_value"].array))
    rows = rows[rows["value"].notna() | (rows["bad_value"] != "") | (rows["flags"] != "")]
    return rows.astype({name: "category" for name in ("flags", "sheet") if name in rows})


def _settle_germany(rows: pd.DataFrame) -> pd.DataFrame:
    """DE is West Germany before 1991. From then on it repeats DE_TOT: each year is read from the fuller of the two."""
    of_the_time = (rows["country"] == words.GERMANY_OF_THE_TIME).to_numpy()
    if not of_the_time.any():
        return rows
    west = of_the_time & _select(rows, "year", lambda year: year.isdecimal() and int(year[:9]) < _REUNIFIED)
    either = (of_the_time & ~west) | (rows["country"] == "DE").to_numpy()
    lead = pd.Series(np.where(of_the_time, 1, -1) * rows["value"].notna(), rows.index)[either]
    fuller = lead.groupby([rows["year"][either], rows["measure"][either]]).transform("sum") > 0
    keep = ~either
    keep[either] = fuller.to_numpy() == of_the_time[either]
    country = with_labels(rows["country"], of_the_time, np.where(west[of_the_time], "DEUTW", "DE"))
    return rows.assign(country=country)[keep]


def _without_stale_sexes(rows: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Eurostat revises some totals and not their sexes, or has the sexes only in hundreds. The total is kept."""
    group = rows.groupby(["country", "year", "measure"], observed=True).ngroup()
    women, men, both = (rows["value"].where(rows["sex"] == sex).groupby(group).transform("max") for sex in "FMT")
    stale = (rows["sex"] != "T") & ((women + men - both).abs() > allowance(both))
    if stale.any():
        where = _listed(rows.loc[stale, "country"].astype("str") + " " + rows.loc[stale, "measure"].astype("str"))
        message = (
            "The totals by sex are left out where they miss the total of both sexes by more than "
            f"{TOLERATED_SHARE:.0%}: "
            f"{stale.sum()} figures, from {rows.loc[stale, 'year'].astype('str').min()} on, of {where}."
        )
        findings.append(Finding("sexes_left_out", "warning", message))
    return rows[~stale]


def _unplaced(rows: pd.DataFrame, unit: str) -> Iterator[Finding]:
    empty = rows["value"] == 0
    for which, outcome in (
        (
            rows[~empty],
            "is left out for {}: the file seems to lack the ages just below it, so its first age is not known. "
            "Download all ages.",
        ),
        (rows[empty], "is empty for {}, while the ages reach the total: the last single age is read as open."),
    ):
        if len(which):
            where = _listed(which["country"].astype("str") + " " + which["year"].astype("str"))
            message = f"The open-ended class ({unit} {which['row'].iloc[0]}) {outcome.format(where)}"
            yield Finding("open_class", "warning", message)


def _finish(rows: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    # A forecast, which Eurostat makes for the last months of a year, is no more final than a provisional count.
    status = relabel(
        rows["flags"], lambda flags: "provisional" if re.match(r"[a-z]{0,3}[pf][a-z]{0,3}\b", flags) else ""
    )
    rows = rows.drop(columns="written_status", errors="ignore").sort_values("row", kind="stable")
    rows = rows.assign(status=status, source=pd.Series("eurostat", rows.index, dtype="category"))
    if axis := next((name for name in ("age", "duration") if name in rows), None):
        rows["age_type"] = relabel(rows[axis], lambda label: label and dataset.age_type)
    return rows.reset_index(drop=True)
