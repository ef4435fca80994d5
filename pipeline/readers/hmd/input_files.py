"""The input files of the Human Mortality Database: the offices' figures, one count on each line.

Births, births by month, deaths, population and territorial factors; the columns and their order vary by country.
"""

import re
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.hmd.input_lines import main_population, used_lines
from lexisdb.pipeline.readers.hmd.lexis_shapes import lexis_cells
from lexisdb.pipeline.readers.hmd.territorial_factors import factor_rows
from lexisdb.pipeline.readers.reading import Reading

# HMD's value for a count of 1 or 2 that Australia's office suppresses.
_SUPPRESSED_COUNT: Final = 1.5
# By the column that holds the values.
_REQUIRED_COLUMNS: Final = {
    "births": ("year", "ldb"),
    "deaths": ("year", "ldb", "sex", "age", "ageinterval", "lexis"),
    "population": ("year", "ldb", "sex", "age", "ageinterval", "month", "day"),
    "value": ("year", "sex", "age", "type"),  # of the territorial adjustment factors
}
_CELL: Final = ("year", "yearinterval", "month", "day", "sex", "age", "ageinterval", "lexis")
_DATE: Final = ["year", "month", "day"]


def read_hmd_input(document: Document) -> Reading | None:
    for grid in document.grids[:1]:
        for header, cells in grid.top(10).items():
            names = [cell.lower().replace("_", "").replace(" ", "") for cell in cells]
            if {"popname", "country"} & set(names) and ("ldb" in names or {"popname", "refcode"} <= set(names)):
                names = ["popname" if name == "country" else name for name in names]
                return _read(grid, header, names, document.decimal)
            if {"popcode", "week"} <= set(names) or {"countrycode", "week"} <= set(names):
                raise NoCountsError("holds HMD's weekly deaths, which do not add up to calendar years.")
    if re.match(r"(?: *\d{4}, *\d+, *[12], *\d{4},[ \d.-]+,[ \d.-]+\n){3}", document.text):
        raise NoCountsError("is HMD's Lexis database, from which it computes. Load Deaths_lexis and Population.")
    return None


def _read(grid: TextGrid, header: int, names: list[str], decimal: str | None) -> Reading:
    measure = next((name for name in _REQUIRED_COLUMNS if name in names), None)
    if measure is None:
        raise NoCountsError("is one of HMD's input files, without births, deaths or population.")
    if measure == "births" and "age" in names:
        raise NoCountsError("is one of HFD's input files, which are not read. Load its birthsTR or birthsRR file.")
    if missing := [name for name in _REQUIRED_COLUMNS[measure] if name not in names]:
        raise InputError(f"{grid.place(header)}: the header lacks the column {missing[0]}. Download the file again.")
    findings: list[Finding] = []
    lines = used_lines(grid, header, names, measure, decimal, findings)
    country = main_population(lines["popname"], findings)
    rows = factor_rows(lines, findings) if measure == "value" else _count_rows(lines, measure, findings)
    return Reading("HMD input file", rows.assign(country=country, source="hmd"), findings, grid.unit)


def _count_rows(table: pd.DataFrame, measure: str, findings: list[Finding]) -> pd.DataFrame:
    if measure == "population":
        table = _set_basis(table, findings)
    elif measure == "deaths":
        table = _by_single_year(_with_small_counts(table, findings), findings)
    table = _number_copies(table if measure == "population" else _with_sexes(table, findings), measure, findings)
    if measure == "births":
        keys = [name for name in ("year", "sex", "month", "copy") if name in table]
        rows = table.groupby(keys, sort=False).agg(row=("row", "min"), bad_value=("bad_value", "max"))
        rows = rows.assign(value=table.groupby(keys, sort=False)["value"].sum(min_count=1)).reset_index()
    else:
        rows = lexis_cells(table, findings)
    if measure == "population":
        rows = rows.merge(table.groupby(_DATE, as_index=False)["basis"].max(), how="left")
    return rows.drop(columns="copy").assign(measure=measure)


def _with_small_counts(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Replace the asterisks with which Australia's office suppresses counts of 1 and 2."""
    hidden = (table["bad_value"] == "*") & (table["popname"].str.upper() == "AUS")
    if hidden.any():
        message = f"from line {hidden.idxmax()}, {hidden.sum():,} counts hidden as * (1 or 2 deaths) are read as 1.5."
        findings.append(Finding("hidden_counts", "notice", message))
    return table.assign(
        value=table["value"].mask(hidden, _SUPPRESSED_COUNT), bad_value=table["bad_value"].mask(hidden, "")
    )


def _with_sexes(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Divide events of unknown sex equally between the sexes. They are then added like late registrations."""
    if "sex" not in table or not (unknown := table["sex"] == "unknown").any():
        return table
    table = table.assign(yearreg=table.get("yearreg", table["year"]))
    shared = table[unknown & (table.get("age", "") != "total")]
    message = (
        f"from line {table.loc[unknown, 'row'].min()}, {shared['value'].sum():g} of unknown sex "
        "are divided equally between the sexes."
    )
    findings.append(Finding("unknown_sex", "notice", message))
    halves = shared.assign(value=shared["value"] / 2, yearreg="0" + shared["yearreg"])
    return pd.concat([table[~unknown], halves.assign(sex="F"), halves.assign(sex="M")], ignore_index=True)


def _by_single_year(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Replace a count over several calendar years by a missing cell in each of these years."""
    if "yearinterval" not in table:
        return table
    longer = table["yearinterval"].str.fullmatch("[2-9]|[1-9][0-9]") & table["year"].str.fullmatch("[0-9]{4}")
    if not longer.any():
        return table
    message = (
        f"from line {longer.idxmax()}, {longer.sum():,} counts span several calendar years (the first from "
        f"{table.loc[longer, 'year'].min()}), and are read as missing. Deaths_lexis has HMD's estimates by year."
    )
    findings.append(Finding("several_years", "warning", message))
    repeated = table.loc[table.index[longer].repeat(table.loc[longer, "yearinterval"].astype(int))]
    years = (repeated["year"].astype(int) + repeated.groupby(level=0).cumcount()).astype("str")
    return pd.concat([table[~longer], repeated.assign(year=years, yearreg=years, value=np.nan)], ignore_index=True)


def _number_copies(table: pd.DataFrame, measure: str, findings: list[Finding]) -> pd.DataFrame:
    """Number the duplicates of a cell in `copy`, so that they are not added up and the checks report them.

    Late registrations, and deaths under another RefCode, are not duplicates. A second total is left out.
    """
    keys = [name for name in (*_CELL, "yearreg") if name in table]
    if measure == "deaths" and "refcode" in table:
        added = table.duplicated(keys) & ~table.duplicated([*keys, "refcode"])
        if added.any():
            message = (
                f"from line {table.loc[added, 'row'].min()}, {added.sum():,} counts repeat a cell under another "
                "RefCode, and are added to it. If they replace it, set LDB to 0 on the older lines."
            )
            findings.append(Finding("references_added", "warning", message))
        keys.append("refcode")
    table = table.assign(copy=table.groupby(keys, sort=False).cumcount())
    doubled = (table["copy"] > 0) & (table[keys] == "total").any(axis="columns")
    findings += [
        Finding("doubled_total", "warning", f"line {line}: a second total for {year} is left out. Check its year.")
        for line, year in table.loc[doubled, ["row", "year"]].to_numpy().tolist()
    ]
    return table[~doubled]


def _set_basis(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Set `basis`. Where `Area` changes, the first pyramid of the new area is on a new territory.

    If both areas have a pyramid at the end of a year, the old one is dated 31 December and the new one 1 January.
    """
    kind = table["type"] if "type" in table else pd.Series("", table.index)
    if (unusual := ~kind.isin(["C", "O", "R", "E", "", "."])).any():
        message = f"from line {unusual.idxmax()}, counts of Type {kind[unusual].iloc[0]} are read by completed age."
        findings.append(Finding("population_type", "warning", message))
    table = table.assign(basis=np.where(kind == "C", "census", ""))
    if "area" not in table or table["area"].nunique() == 1:
        return table
    dates = table[_DATE].apply(pd.to_numeric, errors="coerce")
    previous = None
    for _, pyramid in table.groupby([dates["year"], dates["month"], dates["day"]]):
        year, month, day = dates.loc[pyramid.index[0]].tolist()
        areas = list(pyramid["area"].unique())
        if previous is None:
            previous = areas[0]
        new = pyramid.index[pyramid["area"] != previous]
        if len(areas) == 2 and (month, day) == (1, 1):
            _redate(table, pyramid.index.difference(new), year=year - 1, month=12, day=31)
        elif len(areas) == 2 and (month, day) == (12, 31):
            _redate(table, new, year=year + 1, month=1, day=1)
        table.loc[new, "basis"] = "new_territory"
        previous = next((area for area in areas if area != previous), previous)
    return table


def _redate(table: pd.DataFrame, lines: "pd.Index[int]", **date: float) -> None:
    for name, number in date.items():
        table.loc[lines, name] = f"{number:.0f}"
