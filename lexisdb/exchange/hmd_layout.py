"""The text layout of the Human Mortality Database: a title, an empty line, a header, and space-separated columns."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Final

import numpy as np
import pandas as pd
import pyarrow as pa

from lexisdb.errors import InputError
from lexisdb.exchange.selection import Selection
from lexisdb.pipeline import territories
from lexisdb.pipeline.model import OPEN_AGE

_SEXES: Final = {"F": "Female", "M": "Male", "T": "Total"}
_KEYS: Final = {"country": "PopName", "year": "Year", "age": "Age", "cohort": "Cohort"}
_DECIMALS: Final = {"Year": 0, "Age": 0, "Cohort": 0, "mx": 5, "qx": 5, "lx": 0, "dx": 0, "Lx": 0, "Tx": 0}


def write_hmd(selection: Selection, path: Path) -> int:
    """Several countries share a file under a first column, PopName, as in HMD's own files for all countries."""
    if selection.view not in _TABLES:
        raise InputError(f"HMD's layout exists for {', '.join(_TABLES)}. Export {selection.view} to .csv or .parquet.")
    subject, table = _TABLES[selection.view](selection)
    table = table.rename(columns=_KEYS)
    countries = table["PopName"].unique().tolist()
    if len(countries) == 1:
        subject, table = f"{territories.from_code(countries[0]).name}, {subject}", table.drop(columns="PopName")
    origin = f"lexisdb release {selection.release};  Sources: {' '.join(selection.credit(countries).split())}"
    columns = [_column(name, table[name]) for name in table.columns]
    lines = columns[0].str.cat(pd.concat(columns[1:], axis="columns"), sep="  ")
    title = f"{subject}\tLast modified: {selection.published_at:%d %b %Y};  {origin}"
    path.write_text("\n".join([title, "", *lines, ""]), encoding="utf-8", newline="\n")
    return len(table)


def _column(name: str, values: "pd.Series[float]") -> "pd.Series[str]":
    """The heading and the values, aligned on the right. A full stop is a missing value."""
    texts = values.to_numpy(str)
    if name != "PopName":
        numbers = values.to_numpy(float)
        texts = np.where(np.isfinite(numbers), np.char.mod(f"%.{_DECIMALS.get(name, 2)}f", numbers), ".")
    if name == "Age":
        texts = np.where(values == OPEN_AGE, f"{OPEN_AGE}+", texts)
    column = pd.Series([name, *texts.tolist()], dtype="str")
    return column.str.rjust(max(int(column.str.len().max()), 6))


def _rows(selection: Selection, **only: str) -> pd.DataFrame:
    """`only` gives the one value of a filter that this table can show."""
    for option, word in only.items():
        if [label.lower() for label in getattr(selection.filters, option)] not in ([], [word.lower()]):
            raise InputError(f"In HMD's layout {selection.view} takes no --{option} but {word}. Export to .csv.")
    filters = replace(selection.filters, **{option: [word] for option, word in only.items()})  # type: ignore[arg-type]
    batches = list(replace(selection, filters=filters).batches())
    if not batches:
        asked = "".join(f" for --{option} {word}" for option, word in only.items())
        raise InputError(
            f"{selection.view} has no row{asked} in this selection. See what is there with lexisdb status."
        )
    return pd.DataFrame(pa.Table.from_batches(batches).to_pandas())


def _by_sex(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    table = rows.groupby([*keys, "sex"], dropna=False)["value"].sum(min_count=1).unstack("sex")
    table = table.reindex(columns=list(_SEXES)).rename(columns=_SEXES).reset_index()
    return table.sort_values(keys, ascending=[key != "cohort" for key in keys])


def _life_tables(selection: Selection) -> tuple[str, pd.DataFrame]:
    if len(selection.filters.sex) > 1:
        raise InputError("In HMD's layout a file holds the life tables of one sex. Give --sex once.")
    rows = _rows(selection, sex=selection.filters.sex[0] if selection.filters.sex else "T")
    # Those who survive an age live one year in it; the rest of its person-years are lived by those who die.
    lived = (rows["person_years"] - rows["lx"] + rows["dx"]) / rows["dx"].where(rows["dx"] > 0)
    ax = lived.fillna(0.5).where(rows["age"] < OPEN_AGE, rows["ex"])
    table = rows.assign(ax=ax, Lx=rows["person_years"], Tx=rows["lx"] * rows["ex"])
    people = {"F": "Females", "M": "Males", "T": "Total"}[rows["sex"].iloc[0]]
    columns = ["country", "year", "age", "mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex"]
    return f"Life tables (period 1x1), {people}", table[columns]


def _population(selection: Selection) -> tuple[str, pd.DataFrame]:
    return "Population size (1 January)", _by_sex(_rows(selection), ["country", "year", "age"])


def _deaths(selection: Selection) -> tuple[str, pd.DataFrame]:
    return "Deaths (Lexis triangle)", _by_sex(_rows(selection, measure="deaths"), ["country", "year", "age", "cohort"])


def _life_expectancy(selection: Selection) -> tuple[str, pd.DataFrame]:
    return "Life expectancy at birth (period, 1x1)", _by_sex(_rows(selection, indicator="e0"), ["country", "year"])


_TABLES: Final[dict[str, Callable[[Selection], tuple[str, pd.DataFrame]]]] = {
    "life_tables": _life_tables,
    "population": _population,
    "events": _deaths,
    "indicators": _life_expectancy,
}
