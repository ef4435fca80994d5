"""The workbook from `lexisdb template`: a submission in which tables left blank are ignored."""

from typing import Final

import pandas as pd

from lexisdb.errors import NoCountsError
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.read import read_submission

# Starts the title of each sheet, so that a sheet saved alone as CSV is still recognised.
TEMPLATE_MARK: Final = "lexisdb template"


def read_template(document: Document) -> Reading | None:
    titles = (cells[0] for grid in document.grids for cells in grid.top(3).values())
    if not any(title.startswith(TEMPLATE_MARK) for title in titles) or not (reading := read_submission(document)):
        return None
    reading.rows = _without_unused_rows(reading.rows).reset_index(drop=True)
    if reading.rows.empty:
        raise NoCountsError("is a template with nothing filled in. Type the counts in the column `value`.")
    reading.layout = "template"
    return reading


def _without_unused_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Remove the blank rows, except blank ages in a table that has counts: those are missing counts."""
    labels = rows.reindex(columns=["sheet", "year", "measure", "sex", "age", "duration", "birth_order"])
    labels = labels.astype("str").fillna("")
    table = labels.groupby(["sheet", "year", "measure", "sex"]).ngroup()
    filled = rows["value"].notna() | (rows["bad_value"] != "") | (rows["sign"] != "")
    age = labels["age"] + labels["duration"]
    optional = age.isin(["", "unknown"]) | (labels["birth_order"] == "unknown")
    # A user who changes 85 to 85+ leaves the higher ages blank.
    closed = (filled & age.str.endswith("+")).groupby([table, labels["birth_order"]]).cummax()
    return rows[filled | (filled.groupby(table).transform("any") & ~optional & ~closed)]
