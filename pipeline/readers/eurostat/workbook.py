"""Eurostat's spreadsheets. Above each table, one row for each dimension that is constant in it.

The former explorer stacks tables in a sheet and joins two dimensions in the corner (`GEO/TIME`). The data browser has
one table on each sheet, and names the dimensions of the rows (`GEO (Labels)`) under those of the columns.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.eurostat.extract import DIMENSIONS, Extract, dimension_name, melt
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.formats.update_dates import update_date

_EXPLORER_NAME: Final = r"[A-Z][A-Z_0-9]+(?:\(L\))?"
_EXPLORER_CORNER: Final = f"{_EXPLORER_NAME}/{_EXPLORER_NAME}"
_BROWSER_NAME: Final = r"TIME|[A-Z][A-Z_0-9]+ \((?:Codes|Labels|Libellés|Beschriftungen)\)"
_UPDATED: Final = r"(?i)(?:last updated?|dernière mise à jour|letzte aktualisierung|letztes update)\b(?: of data)?(.*)"
# By judgement: more than the dimensions of any dataset that is read.
_MAX_LABEL_COLUMNS: Final = 12


def parse_workbook(grids: Sequence[TextGrid]) -> Extract | None:
    tables = [table for grid in grids if _corners(grid.cells.iloc[:60]) for table in _tables(grid)]
    if not tables or not {"geo", "time"} <= set(tables[0][0]):
        return None
    filled = [table for table in tables if len(table[1])] or tables[:1]
    for labels, cells in filled[1:]:
        if set(labels) != set(filled[0][0]):
            place = f"sheet {cells['sheet'].iloc[0]!r}, row {cells['row'].iloc[0]}"
            raise InputError(f"{place}: this table has other dimensions than the first. Keep one dataset in a file.")
    titles = " ".join(cell for grid in grids for cells in grid.top(4).values() for cell in cells[:2])
    codes = sorted({code.split("__")[0] for code in re.findall(r"\[([a-z]+[_0-9]\w+)(?:\$\w+)?\]", titles)})
    if len(codes) > 1:
        raise InputError(f"it joins the datasets {', '.join(codes)}. Keep each in its own file.")
    labels, cells = (pd.concat(parts, ignore_index=True) for parts in zip(*filled, strict=True))
    cells["updated"] = _date_of_update(grids)
    return Extract("Eurostat workbook", labels.astype("category"), cells, codes[0] if codes else None, grids[0].unit)


def _date_of_update(grids: Sequence[TextGrid]) -> str:
    lines = (" ".join(filter(None, cells)) for grid in grids for cells in grid.top(12).values())
    return max((update_date(found[1]) for line in lines if (found := re.match(_UPDATED, line))), default="")


def _corners(cells: pd.DataFrame) -> list[tuple[int, int]]:
    """For each table, the position of its last heading row, and the number of columns that label its rows."""
    corners = []
    for position in np.flatnonzero(cells[0].str.fullmatch(f"{_EXPLORER_NAME}|{_EXPLORER_CORNER}|{_BROWSER_NAME}")):
        row = cells.iloc[position].tolist()
        filled = [cell for cell in row if cell]
        old = [place for place, cell in enumerate(row[:_MAX_LABEL_COLUMNS]) if re.fullmatch(_EXPLORER_CORNER, cell)]
        if old and all(re.fullmatch(_EXPLORER_NAME, cell) for cell in row[: old[0]]):
            corners.append((int(position), old[0] + 1))
        elif all(re.fullmatch(_BROWSER_NAME, cell) for cell in row[: len(filled)]):
            corners.append((int(position), len(filled)))
    return corners


def _tables(grid: TextGrid) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    cells = grid.cells
    filled = (cells != "").to_numpy()
    blank = np.flatnonzero(~filled.any(axis=1))
    corners = _corners(cells)
    start = 0
    for (corner, levels), following in zip(corners, [row for row, _ in corners[1:]] + [len(cells)], strict=True):
        top = max(int(blank[blank < corner].max(initial=-1)) + 1, start)
        end = min(int(blank[blank > corner].min(initial=following)), following)
        if following == len(cells):  # an empty row inside the last table must not hide what follows it
            numbers = cells.iloc[end:, levels:].apply(lambda column: column.str.fullmatch(r"[-\d][\d ,.]*"))
            end += int(np.flatnonzero(numbers.any(axis="columns")).max(initial=-1)) + 1
        body = cells.take(corner + 1 + np.flatnonzero(filled[corner + 1 : end, levels:].any(axis=1)))
        if len(body):
            across = _column_labels(cells.iloc[top : corner + 1], levels)
            labels, values = _table(body, cells.iloc[corner, :levels].tolist(), across, grid.place(cells.index[corner]))
            fixed = {
                name: label
                for name, label in _constant_dimensions(cells.iloc[start:corner]).items()
                if name not in labels
            }
            yield labels.assign(**fixed), values.assign(sheet=grid.sheet)
        start = end


def _constant_dimensions(above: pd.DataFrame) -> dict[str, str]:
    """The label of each dimension named above a table. Rows such as "Last update" and the legend are skipped."""
    pairs = [[cell for cell in row if cell] for row in above.to_numpy().tolist() if row[0]]
    return {
        dimension_name(name): label
        for name, label in ((pair[0], pair[-1]) for pair in pairs if len(set(pair)) == 2)
        if re.fullmatch(rf"{_EXPLORER_NAME}|.*\[{_EXPLORER_NAME}\]", name)
        or dimension_name(name) in DIMENSIONS.values()
    }


def _column_labels(headings: pd.DataFrame, levels: int) -> pd.DataFrame:
    """A column for each dimension and a row for each column of the sheet; "" where a merged cell continues."""
    across: dict[str, pd.Series[str]] = {}
    for _, row in headings.iterrows():
        name = next((cell for cell in reversed(row.iloc[:levels].tolist()) if cell), "").split("/")[-1]
        if re.fullmatch(f"{_EXPLORER_NAME}|{_BROWSER_NAME}", name) and (row.iloc[levels:] != "").any():
            across.setdefault(dimension_name(name), row.iloc[levels:])
    return pd.DataFrame(across)


def _table(
    body: pd.DataFrame, corner: list[str], across: pd.DataFrame, place: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    down: dict[str, pd.Series[str]] = {}
    for column, heading in enumerate(corner):
        written = body[column].mask(body[column] == "").ffill().fillna("")
        down.setdefault(dimension_name(heading.split("/")[0]), written)
    titled = across.apply(lambda labels: labels.str.match(r"(?i)flags?\b|drapeaux|kennzeichen")).any(axis="columns")
    across = across.mask(across == "").mask(titled, axis="index").ffill().fillna("")
    # A column with no label of its own holds the flags of the one before it.
    is_flag_column = (across == across.shift(fill_value="")).all(axis="columns")
    if is_flag_column.all() or is_flag_column.iloc[0] or down.keys() & set(across):
        raise InputError(f"{place}: the table's columns have no headings of their own. Download it again.")
    columns = across.index[~is_flag_column]
    flags = (
        body[across.index[is_flag_column]]
        .rename(columns=lambda column: column - 1)
        .reindex(columns=columns, fill_value="")
    )
    flags = flags.astype("str").apply(lambda marks: marks.str.strip("()"))
    labels, cells = melt(body[columns], pd.DataFrame(down), across[~is_flag_column], flags)
    if (stray := cells["flags"][cells["flags"].str.fullmatch(r"[\d ,.]{3,}")]).size:
        raise InputError(f"{place}: the value {stray.iloc[0]} is in a column with no heading. Label it.")
    return labels, cells
