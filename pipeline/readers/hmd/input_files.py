"""The input files of the Human Mortality Database: the offices' figures, one count on each line.

Births, births by month, deaths, population and territorial factors; the columns and their order vary by country.
"""

import re
from dataclasses import replace
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.hmd.input_lines import of_main_population, used_lines
from lexisdb.pipeline.readers.hmd.lexis_shapes import lexis_cells
from lexisdb.pipeline.readers.hmd.pyramids import DATE, with_basis, with_parts_on_common_dates
from lexisdb.pipeline.readers.hmd.repeated_lines import number_editions
from lexisdb.pipeline.readers.hmd.territorial_factors import factor_rows
from lexisdb.pipeline.readers.reading import Reading

# HMD's value for a count of 1 or 2 that Australia's office suppresses.
_SUPPRESSED_COUNT: Final = 1.5
# By the column that holds the values.
_REQUIRED_COLUMNS: Final = {
    "births": ("year",),
    "deaths": ("year", "sex", "age", "ageinterval", "lexis"),
    "population": ("year", "sex", "age", "ageinterval", "month", "day"),
    "value": ("year", "sex", "age", "type"),  # of the territorial adjustment factors
}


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
    country, lines = of_main_population(used_lines(grid, header, names, measure, decimal, findings), findings)
    rows = _ROWS[measure](lines, findings).assign(country=country, source="hmd")
    if measure != "value":
        rows["measure"] = measure
        code = territories.find_code(country)
        findings = [replace(one, country=code, measure=measure) if one.year else one for one in findings]
    return Reading("HMD input file", rows, findings, grid.unit)


def _birth_rows(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    table = [name for name in ("year", "sex") if name in lines]
    lines = number_editions(_with_sexes(lines, findings), table, findings)
    cells = lines.groupby([*table, *({"month"} & set(lines)), "edition"], sort=False)
    rows = cells.agg(row=("row", "min"), bad_value=("bad_value", "max")).assign(value=cells["value"].sum(min_count=1))
    return rows.reset_index().drop(columns="edition")


def _death_rows(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    lines = _with_sexes(_by_single_year(_with_small_counts(lines, findings), findings), findings)
    return lexis_cells(lines, ["year", "sex"], findings)


def _population_rows(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    lines = with_parts_on_common_dates(with_basis(lines, findings), findings)
    marks = lines.groupby(DATE, as_index=False)[[name for name in ("basis", "flags") if name in lines]].max()
    return lexis_cells(lines.assign(lexis="RR"), [*DATE, "sex"], findings).merge(marks, how="left")


_ROWS: Final = {"births": _birth_rows, "deaths": _death_rows, "population": _population_rows, "value": factor_rows}


def _with_small_counts(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Replace the asterisks with which Australia's office suppresses counts of 1 and 2."""
    hidden = (table["written"] == "*") & (table["popname"].str.upper() == "AUS")
    if hidden.any():
        message = f"from line {hidden.idxmax()}, {hidden.sum():,} counts hidden as * (1 or 2 deaths) are read as 1.5."
        findings.append(Finding("hidden_counts", "notice", message))
    return table.assign(value=table["value"].mask(hidden, _SUPPRESSED_COUNT))


def _with_sexes(table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Divide events of unknown sex equally between the sexes. They are then added like late registrations.

    The code of both sexes also stands for an unknown sex, in a year where it has fewer events than each sex.
    """
    if "sex" not in table or table["sex"].isin(["F", "M"]).all():
        return table
    counts = table["value"].mask(table.get("age", table["sex"]) == "total", 0)
    both, women, men = (counts.where(table["sex"] == sex).groupby(table["year"]).transform("sum") for sex in "TFM")
    unknown = table["sex"].isin(["unknown", "U", "."]) | ((table["sex"] == "T") & (both < np.minimum(women, men)))
    if not unknown.any():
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
    """Divide a count over several calendar years equally among them, if it is a supplement to their own counts.

    Otherwise nothing shows how the years differ, and the cell is missing in each of them.
    """
    if "yearinterval" not in table:
        return table
    longer = table["yearinterval"].str.fullmatch("[2-9]|[1-9][0-9]") & table["year"].str.fullmatch("[0-9]{4}")
    if not longer.any():
        return table
    repeated = table.loc[table.index[longer].repeat(table.loc[longer, "yearinterval"].astype(int))]
    years = (repeated["year"].astype(int) + repeated.groupby(level=0).cumcount()).astype("str")
    supplement = years.isin(table.loc[~longer & (table["age"] != "total"), "year"])
    message = (
        f"from line {longer.idxmax()}, {longer.sum():,} counts span several calendar years "
        f"({year_ranges(years.astype(int))}). They are divided equally among years that have counts of their own, "
        "and are missing in the others. Deaths_lexis has HMD's estimates by year."
    )
    findings.append(Finding("several_years", "warning", message, year=int(years.min()), last_year=int(years.max())))
    value = (repeated["value"] / repeated["yearinterval"].astype(int)).where(supplement)
    divided = repeated.assign(year=years, yearreg=years.mask(supplement, "0"), value=value)
    return pd.concat([table[~longer], divided[divided["age"] != "total"]], ignore_index=True)
