"""Detect a download of only some ages, orders or statuses, whose absent cells must not be read as zeros."""

from collections.abc import Collection
from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.completeness import REQUIRED_AGES

# The range that a complete table covers at least, even if its office prints no row for a zero. By judgement.
_MIN_RANGES: Final = {
    ("age", "deaths"): (0, 90),
    ("age", "births"): (18, 44),
    ("age", "marriages"): (20, 50),
    ("age", "first_marriages"): (20, 50),
    ("duration", "divorces"): (3, 20),
    ("birth_order", "births"): (1, 4),
}
# A gap of up to this many ages may be zeros that are not printed. By judgement.
_MAX_GAP_OF_ZEROS: Final = 20
# Beyond those, a table stops short if it ends within the ages that the measure needs, at a group with so many events
# for each year of age. By judgement: the next age would hardly have none.
_MIN_EVENTS_AT_END: Final = 5
_AGE_COLUMNS: Final = ("age", "duration", "cohort")


def with_selections_marked(rows: pd.DataFrame, key: list[str], findings: list[Finding]) -> pd.DataFrame:
    """Set `selection`. `key` are the columns that tell one cell from another."""
    selection = np.zeros(len(rows), bool)
    measures, values = rows["measure"].to_numpy(object), rows["value"].to_numpy()
    for column in ("age", "duration", "birth_order", "marital_status"):
        written = rows[column].to_numpy(object)
        detail = np.flatnonzero((written != "") & (written != "unknown"))
        # A table has the ages that any of its orders has, and the orders that any of its ages has.
        series = [
            rows[name].iloc[detail] for name in key if name not in (*_AGE_COLUMNS, "birth_order", "marital_status")
        ]
        for members in rows.iloc[detail].groupby(series, sort=False).indices.values():
            table = detail[members]
            selection[table] |= _is_selection(column, measures[table[0]], set(written[table])) or (
                column == "age" and measures[table[0]] == "births" and _stops_short(written[table], values[table])
            )
    if selection.any():
        message = (
            f"from {rows.loc[selection, 'year'].min()}, some tables lack ages, birth orders or statuses, and have no "
            "total. They are marked as partial: download them whole."
        )
        findings.append(Finding("selection", "warning", message))
    return rows.assign(selection=selection)


def _is_selection(column: str, measure: str, written: Collection[str]) -> bool:
    if "total" in written:  # it shows whether the table is partial
        return False
    if column == "marital_status":
        return len(written) == 1 and measure in ("population", "births", "deaths")
    if (column, measure) not in _MIN_RANGES:
        return False
    try:
        start, end = np.array(sorted(map(labels.parse_interval, written))).T
    except ValueError:  # the checks name the label
        return False
    first, stop = _MIN_RANGES[column, measure]
    gaps = start[1:] - np.maximum.accumulate(end)[:-1]
    return bool(start[0] > first or end.max() < stop or (gaps > _MAX_GAP_OF_ZEROS).any())


def _stops_short(written: npt.NDArray[np.object_], births: Floats) -> bool:
    try:
        start, end = np.array([labels.parse_interval(label) for label in written]).T
    except ValueError:
        return False
    ages, many = REQUIRED_AGES["births"], births >= _MIN_EVENTS_AT_END * (end - start)
    at_ends = ((start == start.min()) & (start > ages.start)) | ((end == end.max()) & (end < ages.stop))
    return bool(start.min() >= 0 and (at_ends & many).any())
