"""One cell on each line: SDMX-CSV 1 and 2, with codes, labels or both, and the former explorer's `_1_Data.csv`."""

import re
from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.eurostat.extract import Extract, dimension_name, relabel, split_flags
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.formats.update_dates import update_date

_VALUE: Final = ("obs_value", "value", "values")
_FLAGS: Final = ("obs_flag", "obs_status", "flag and footnotes", "flag.and.footnotes", "flags")
_EUROSTAT_COLUMNS: Final = ("freq", "unit", "indic_de", "flag and footnotes")
_DATASET: Final = ("dataflow", "structure_id")
_UPDATED: Final = ("last update", "last_update")
_IGNORED: Final = ("", "structure", "structure_name", "action", "conf_status")
_FLAG_NAMES: Final = {
    "break in time series": "b",
    "confidential": "c",
    "definition differs": "d",
    "estimated": "e",
    "forecast": "f",
    "imputed": "i",
    "missing value": "m",
    "not significant": "n",
    "provisional": "p",
    "revised": "r",
    "low reliability": "u",
    "not applicable": "z",
}


def parse_long(grid: TextGrid) -> Extract | None:
    for header, headings in grid.top().items():
        columns = _columns(headings)
        if {"geo", "time"} <= columns.keys() and (value := next((name for name in _VALUE if name in columns), None)):
            # Other publishers also have columns called geo and time.
            typical = value == "obs_value" or "GEO" in headings or not columns.keys().isdisjoint(_EUROSTAT_COLUMNS)
            return _extract(grid, header, columns, value) if typical and "measure" not in columns else None
    return None


def _columns(headings: list[str]) -> dict[str, int]:
    """Each name's first column: codes come before their labels."""
    columns: dict[str, int] = {}
    for position, heading in enumerate(headings):
        columns.setdefault(re.sub("^(obs|conf) (?=value|flag|status)", r"\1_", dimension_name(heading)), position)
    if "structure_name" in columns:  # every code is followed by its name, whose heading is prose
        columns = {name: position for name, position in columns.items() if " " not in name.strip()}
    return columns


def _extract(grid: TextGrid, header: int, columns: dict[str, int], value: str) -> Extract | None:
    body = grid.below(header)
    if grid.widths is not None:
        widths = grid.widths[body.index]
        wrong = (widths > 1) & (widths <= columns[value])
        wrong |= (body.iloc[:, grid.widths[header] :] != "").any(axis="columns")
        if wrong.any():
            raise InputError(
                f"line {wrong.idxmax()} has {widths[wrong].iloc[0]} fields where the header has {grid.widths[header]}: "
                "the file is cut short or damaged. Download it again."
            )
    code = None
    if named := next((name for name in _DATASET if name in columns), None):
        dataflows = body.loc[body[columns[value]] != "", columns[named]].unique()
        found = {match[1].lower() for dataflow in dataflows if (match := re.match(r"(?i)ESTAT:(\w+)", dataflow))}
        if len(found) > 1:
            raise InputError(f"it joins the datasets {', '.join(sorted(found))}. Keep each in its own file.")
        if len(dataflows) and not found:  # another publisher's SDMX
            return None
        code = found.pop() if found else None

    cells = split_flags(body[columns[value]]).assign(row=body.index)
    if flags := next((name for name in _FLAGS if name in columns), None):
        cells["flags"] += relabel(body[columns[flags]], _flag_letters).astype("str")
    if "conf_status" in columns:
        cells["flags"] += relabel(body[columns["conf_status"]], lambda text: text and f"@{text[0].upper()}").astype(
            "str"
        )
    if updated := next((name for name in _UPDATED if name in columns), None):
        cells["updated"] = relabel(body[columns[updated]], update_date)
    if grid.sheet:
        cells["sheet"] = grid.sheet
    others = (*_VALUE, *_FLAGS, *_DATASET, *_UPDATED, *_IGNORED)
    labels = pd.DataFrame(
        {name: body[position].astype("category") for name, position in columns.items() if name not in others}
    )
    layout = "Eurostat SDMX-CSV" if value == "obs_value" else "Eurostat explorer CSV"
    return Extract(layout, labels.reset_index(drop=True), cells.reset_index(drop=True), code, grid.unit)


def _flag_letters(flags: str) -> str:
    """`bp` from `bp`, `bp:break in time series, provisional` or the names alone. A footnote stays as written."""
    if coded := re.fullmatch(r"([a-z]{1,4})\s*:.*", flags):
        return coded[1]
    named = "".join(letter for name, letter in _FLAG_NAMES.items() if name in flags.lower())
    return named or ("" if flags == "NA" else flags)
