"""What all of HMD's input files share: the lines in use, and the population that they name."""

from typing import Final

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.formats.numbers import parse_numbers

# The share of a file's lines that must name the same population. By judgement: the rest are then typing errors.
_MIN_MAIN_POPULATION_SHARE: Final = 0.8
_LABELS: Final = (
    "year",
    "yearreg",
    "yearinterval",
    "month",
    "day",
    "sex",
    "age",
    "ageinterval",
    "lexis",
    "area",
    "type",
)
_WORDS: Final = {"TOT": "total", "UNK": "unknown"}


def used_lines(
    grid: TextGrid, header: int, names: list[str], value: str, decimal: str | None, findings: list[Finding]
) -> pd.DataFrame:
    """The lines that HMD uses (LDB = 1), with their labels in one spelling and the column `value` as a number."""
    table = _with_marks_in_place(grid, header, names, value)
    table = table.loc[:, ~table.columns.duplicated()]
    # HMD writes commas between fields and a decimal point. With another delimiter, the mark must be detected.
    if value == "value":  # a factor has no thousands
        decimal = decimal or ("," if table[value].str.contains(",").any() else ".")
    numbers = parse_numbers(table[value], decimal or ("." if grid.delimiter in (",", "") else None), grid.delimiter)
    table = table.rename(columns={value: "written"}).join(numbers)
    if "ldb" in table:
        table = table[_is_used(table, grid, findings)]
    if table.empty:
        raise NoCountsError("is one of HMD's input files, but has no line in use (LDB = 1).")
    for name in set(_LABELS) & set(table):
        table[name] = table[name].str.upper().str.replace(r"^0*(\d+)(?:\.0+)?$", r"\1", regex=True).replace(_WORDS)
    if "sex" in table:
        table["sex"] = table["sex"].replace({"B": "T", "total": "T"})
    return table.assign(row=table.index)


def _with_marks_in_place(grid: TextGrid, header: int, names: list[str], value: str) -> pd.DataFrame:
    """The lines under the header. In a line with more or fewer notes than the header has, LDB is the last field."""
    body = grid.below(header)
    table = body.set_axis(names, axis="columns")
    if grid.widths is None or [name for name in names if name][-1] != "ldb" or len(body) < 2:
        return table
    widths = grid.widths[body.index]
    ragged = widths != grid.widths[header]
    # A last line that is shorter than the one before it was cut.
    ragged.iloc[-1] &= widths.iloc[-1] >= widths.iloc[-2]
    after_value = body[ragged].iloc[:, names.index(value) + 1 :]
    if after_value.size:
        table.loc[ragged, "ldb"] = after_value.mask(after_value == "").ffill(axis="columns").iloc[:, -1].fillna("")
    return table


def _is_used(table: pd.DataFrame, grid: TextGrid, findings: list[Finding]) -> "pd.Series[bool]":
    """A line with neither 0 nor 1 under LDB is left out, as HMD leaves it out. A file that is cut short is refused."""
    marked = table["ldb"].str.fullmatch(r"[01](\.0+)?")
    if len(table) and table["ldb"].iat[-1] == "":
        raise InputError(
            f"{grid.place(table.index[-1])} has neither 0 nor 1 under LDB: the file is cut short. Download it again."
        )
    if not marked.all():
        odd = table[~marked]
        lost = odd[(odd["value"] > 0) | (odd["bad_value"] != "")]
        first = grid.place((lost if len(lost) else odd).index[0])
        message = f"from {first}, {len(odd):,} line(s) with neither 0 nor 1 under LDB are left out. "
        if len(lost):
            message += f"Their values add up to {lost['value'].sum():,.0f}. Set LDB to 1 on those that should be used."
        else:
            message += "None has a count above 0."
        findings.append(Finding("unmarked_lines", "warning" if len(lost) else "notice", message))
    return marked & table["ldb"].str.startswith("1")


def is_late(lines: pd.DataFrame) -> "pd.Series[bool]":
    """Whether the events were registered in another year than that in which they took place."""
    registered = lines.get("yearreg", lines["year"])
    return registered.str.isdecimal() & (registered != lines["year"])


def of_main_population(lines: pd.DataFrame, findings: list[Finding]) -> tuple[str, pd.DataFrame]:
    """The population that most lines name, and its lines. A file that joins several populations is refused."""
    names = lines["popname"].str.upper()
    shares = names.value_counts(normalize=True)
    country, *others = map(str, shares.index)
    if shares.iloc[0] < _MIN_MAIN_POPULATION_SHARE:
        raise InputError(f"names several populations ({country}, {others[0]}). Give each its own file.")
    foreign = [name for name in others if name[:3] != country[:3] and territories.find_code(name)]
    if mistyped := [name for name in others if name not in foreign]:
        message = (
            f"from line {names.isin(mistyped).idxmax()}, some lines name {', '.join(mistyped)}; "
            f"they are read as {country}, like the rest."
        )
        findings.append(Finding("stray_population", "notice", message))
    if foreign:
        message = (
            f"from line {names.isin(foreign).idxmax()}, the lines that name {', '.join(foreign)} are left out. "
            f"Give each population its own file, or correct the name to {country}."
        )
        findings.append(Finding("stray_population", "warning", message))
    return country, lines[~names.isin(foreign)]
