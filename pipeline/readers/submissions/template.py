"""The workbook from `lexisdb template`: a submission whose blank tables were not meant to be sent."""

from typing import Final

import pandas as pd

from lexisdb.errors import NoCountsError
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.read import read_submission

# Opens each sheet's title, so that a sheet saved alone as CSV is still known.
TEMPLATE_MARK: Final = "lexisdb template"


def read_template(document: Document) -> Reading | None:
    titles = (cells[0] for grid in document.grids for cells in grid.top(3).values())
    if not any(title.startswith(TEMPLATE_MARK) for title in titles) or not (reading := read_submission(document)):
        return None
    reading.rows = _meant(reading.rows).reset_index(drop=True)
    if reading.rows.empty:
        raise NoCountsError("is a template with nothing filled in. Type the counts in the column `value`.")
    reading.layout = "template"
    return reading


def _meant(rows: pd.DataFrame) -> pd.DataFrame:
    """A blank stays, as a missing count, only among the ages of a table that has some."""
    labels = rows.reindex(columns=["sheet", "year", "measure", "sex", "age", "duration", "birth_order"])
    labels = labels.astype("str").fillna("")
    table = labels.groupby(["sheet", "year", "measure", "sex"]).ngroup()
    filled = rows["value"].notna() | (rows["bad_value"] != "")
    age = labels["age"] + labels["duration"]
    optional = age.isin(["", "unknown"]) | (labels["birth_order"] == "unknown")
    # Whoever types 85+ over 85 leaves the later ages blank.
    closed = (filled & age.str.endswith("+")).groupby([table, labels["birth_order"]]).cummax()
    return rows[filled | (filled.groupby(table).transform("any") & ~optional & ~closed)]
