"""The project's own layout: one count a row, in a text file or in the sheets of a workbook."""

from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.columns import LABELS, column_name
from lexisdb.pipeline.readers.document import Document
from lexisdb.pipeline.readers.grid import Grid
from lexisdb.pipeline.readers.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading

_COLUMNS: Final = (*LABELS, "value", "flags")


def read_submission(document: Document) -> Reading | None:
    found = [(grid, header) for grid in document.grids if (header := _header(grid))]
    if not found:
        return None
    rows = [_rows(grid, header, document.decimal).assign(sheet=grid.sheet) for grid, header in found]
    return Reading("submission", pd.concat(rows, ignore_index=True), unit=found[0][0].unit)


def _header(grid: Grid) -> int | None:
    for row, cells in grid.top().items():
        names = {column_name(cell) for cell in cells} & set(_COLUMNS)
        if ("value" in names and len(names) > 1) or names >= {"country", "year", "measure"}:
            return row
    return None


def _rows(grid: Grid, header: int, decimal: str | None) -> pd.DataFrame:
    names = [column_name(str(cell)) for cell in grid.cells.loc[header]]
    if "value" not in names:
        raise InputError(f"{grid.place(header)}: the header has no column `value`. Give that name to the counts.")
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise InputError(f"{grid.place(header)}: the header has the column `{twice[0]}` twice. Remove one.")
    body = grid.below(header)
    if body.empty:
        raise InputError(f"{grid.place(header)}: there is a header but no row under it. Add the counts.")
    rows = parse_numbers(body[names.index("value")], decimal, grid.delimiter)
    for position, name in enumerate(names):
        if name in _COLUMNS and name != "value":
            rows[name] = body[position].astype("category")
    return rows.reset_index(names="row")
