"""The chosen cells as the rows of a submission."""

import pandas as pd

from lexisdb.pipeline.readers.un.cells import Cell
from lexisdb.pipeline.readers.un.dates import MID_YEAR
from lexisdb.pipeline.readers.un.measure import INFANT_DEATHS


def submission_rows(cells: list[Cell], measure: str, axis: str, censuses: set[int], *, dated: bool) -> pd.DataFrame:
    """A total is a label of its table's breakdown if it has parts, and else the year's plain total."""
    rows = pd.DataFrame(cells).sort_values("row", kind="stable", ignore_index=True)
    if measure == INFANT_DEATHS:
        rows, measure = rows.assign(group="0", selection=True), "deaths"
    table = [rows["country"], rows["year"], rows["sex"], rows["birth_order"] != "", rows["date"].map(str)]
    by_group = (rows["group"] != "total").groupby(table).transform("any")
    by_month = (rows["month"] != "").groupby(table).transform("any")
    rows = rows.assign(
        **{axis: rows["group"].where(by_group, "")},
        month=rows["month"].mask(by_month & (rows["month"] == ""), "total"),
        measure=measure,
        source="un",
        status=rows["flags"].str.contains("p").map({True: "provisional", False: ""}),
    )
    if measure == "population":
        usual = ("", "") if dated else MID_YEAR
        month, day = zip(*(map(str, date or usual) for date in rows["date"]), strict=True)
        rows = rows.assign(month=month, day=day, basis=rows["row"].isin(censuses).map({True: "census", False: ""}))
    return rows.drop(columns=["group", "record_type", "reliability", "source_year", "footnotes", "date"])
