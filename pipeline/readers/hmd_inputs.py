"""The input files of the Human Mortality Database: what offices sent, one count a line.

Births, births by month, deaths and population; the columns and their order vary by country.
"""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.notes import Finding
from lexisdb.pipeline.readers.document import Document
from lexisdb.pipeline.readers.grid import Grid
from lexisdb.pipeline.readers.hmd_lexis import lexis_cells
from lexisdb.pipeline.readers.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading

_NEEDED: Final = {
    "births": (),
    "deaths": ("sex", "age", "ageinterval", "lexis"),
    "population": ("sex", "age", "ageinterval", "month", "day"),
}
_CELL: Final = ("year", "yearinterval", "month", "day", "sex", "age", "ageinterval", "lexis")
_WORDS: Final = {"TOT": "total", "UNK": "unknown"}


def read_hmd_input(document: Document) -> Reading | None:
    for grid in document.grids[:1]:
        for header, cells in grid.top(10).items():
            names = [cell.lower().replace("_", "").replace(" ", "") for cell in cells]
            if "popname" in names and not {"ldb", "refcode"}.isdisjoint(names):
                return _read(grid, header, names, document.decimal)
    return None


def _read(grid: Grid, header: int, names: list[str], decimal: str | None) -> Reading:
    measure = next((name for name in _NEEDED if name in names), None)
    if measure is None:
        raise NoCountsError("is one of HMD's input files, without births, deaths or population.")
    table = _used_lines(grid, header, names, ("year", "ldb", *_NEEDED[measure]))
    table = table.join(parse_numbers(table[measure], decimal or _mark(grid), grid.delimiter))
    findings: list[Finding] = []
    country = _country(table["popname"], findings)
    if measure == "population":
        table = _mark_territories(table)
    table = _number_copies(table, findings)
    if measure == "births":
        keys = [name for name in ("year", "sex", "month", "copy") if name in table]
        rows = table.groupby(keys, sort=False).agg(row=("row", "min"), bad_value=("bad_value", "max"))
        rows = rows.assign(value=table.groupby(keys, sort=False)["value"].sum(min_count=1)).reset_index()
    else:
        rows = lexis_cells(table, findings)
    rows = rows.drop(columns="copy").assign(country=country, measure=measure, source="hmd")
    return Reading("HMD input file", rows, findings, grid.unit)


def _mark(grid: Grid) -> str | None:
    """HMD writes commas between fields and a decimal point; a copy saved otherwise must show its own mark."""
    return "." if grid.delimiter in (",", "") else None


def _used_lines(grid: Grid, header: int, names: list[str], needed: tuple[str, ...]) -> pd.DataFrame:
    """The lines that HMD marks as used (LDB = 1), with their labels in one spelling."""
    if missing := [name for name in needed if name not in names]:
        raise InputError(f"{grid.place(header)}: the header lacks the column {missing[0]}. Download the file again.")
    table = grid.below(header).set_axis(names, axis="columns")
    table = table.loc[:, ~table.columns.duplicated()]
    if (unmarked := ~table["ldb"].str.fullmatch(r"[01](\.0+)?|\.")).any():
        raise InputError(
            f"{grid.place(table.index[unmarked][0])} has neither 0 nor 1 under LDB: it is damaged or cut short. "
            "Download the file again."
        )
    table = table[table["ldb"].str.startswith("1")]
    if table.empty:
        raise NoCountsError("is one of HMD's input files, but has no line in use (LDB = 1).")
    for name in {*_CELL, "area", "yearreg", "type"} & set(table):
        table[name] = table[name].str.upper().str.replace(r"^0*(\d+)(?:\.0+)?$", r"\1", regex=True).replace(_WORDS)
    if "sex" in table:
        table["sex"] = table["sex"].replace({"B": "T", "total": "T"})
    if "yearinterval" in table:
        # Several years in one count: the label rejects that table alone.
        longer = table["yearinterval"].str.fullmatch(r"[2-9]|\d\d+")
        table["year"] = table["year"].mask(longer, table["year"] + " (" + table["yearinterval"] + " years)")
    return table.assign(row=table.index)


def _country(names: "pd.Series[str]", findings: list[Finding]) -> str:
    """A file is of the population that it mostly names. Files of several populations joined together are refused."""
    shares = names.str.upper().value_counts(normalize=True)
    country = str(shares.index[0])
    if strays := [str(name) for name in shares.index[1:]]:
        if shares.iloc[0] < 0.8 or any(name[:3] != country[:3] for name in strays):
            raise InputError(f"names several populations ({country}, {strays[0]}). Give each its own file.")
        line = (names.str.upper() != country).idxmax()
        message = f"from line {line}, some lines name {', '.join(strays)}; they are read as {country}, like the rest."
        findings.append(Finding("stray_population", "notice", message))
    return country


def _number_copies(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Late registrations of a cell add up. A cell given twice for one year of registration does not.

    Its copies are numbered and stay apart for the checks to judge, except that a second total is left out.
    """
    keys = [name for name in (*_CELL, "yearreg") if name in table]
    table = table.assign(copy=table.groupby(keys, sort=False).cumcount())
    doubled = (table["copy"] > 0) & (table[keys] == "total").any(axis="columns")
    findings += [
        Finding("doubled_total", "warning", f"line {line}: a second total for {year} is left out. Check its year.")
        for line, year in table.loc[doubled, "year"].items()
    ]
    return table[~doubled]


def _mark_territories(table: pd.DataFrame) -> pd.DataFrame:
    """Set `basis`. Where `Area` changes, the first pyramid of the new area is on a new territory.

    Of two pyramids at one turn of the year, the old area's closes the old year and the new area's opens the next.
    """
    table = table.assign(basis=np.where(table.get("type", "") == "C", "census", ""))
    if "area" not in table or table["area"].nunique() == 1:
        return table
    dates = table[["year", "month", "day"]].apply(pd.to_numeric, errors="coerce")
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
