"""Offices print subtotals among single ages ("under 20", "15-64"). Keep cells that count everybody once."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.cells import INVALID, OPEN, TOTAL, UNKNOWN

_OLDEST_CLOSED: Final = 105
_OLD: Final = 70

# start, end -> value, position of the row that it comes from
Cells = dict[tuple[int, int], tuple[float, int]]


def without_overlaps(rows: pd.DataFrame, column: str, series: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The finest cells of each series by `column` (age or duration), and what was done to get them."""
    codes, written = pd.factorize(rows[column])
    start, end = np.array([_span(label) for label in written]).reshape(-1, 2)[codes].T
    value = rows["value"].to_numpy()
    values, names, kept = value.copy(), rows[column].to_numpy(object).copy(), start < 0
    sound = (rows["bad_value"] == "").to_numpy()
    whole_lives = rows["measure"].isin(["population", "deaths"]).to_numpy()
    remarks: dict[str, None] = {}
    for members in rows.groupby(series, sort=False).indices.values():
        aged = [int(row) for row in members if start[row] >= 0]
        if not sound[members].all():
            kept[aged] = True
            continue
        cells = _finest(sorted(((int(start[row]), int(end[row]), float(value[row]), row) for row in aged), key=_width))
        if any((start[row], end[row]) != span for span, (_, row) in cells.items()):
            remarks["what a subtotal holds beyond its single ages is read as a group of its own"] = None
        total = value[members][start[members] == TOTAL].sum() - np.nansum(value[members][start[members] == UNKNOWN])
        if whole_lives[members[0]] and _open_last(cells, total):
            remarks["the highest age with a count is read as an open group, since nobody is older"] = None
        for (first, stop), (count, row) in cells.items():
            kept[row], values[row] = True, count
            if (first, stop) != (start[row], end[row]):
                names[row] = f"<{stop}" if first == 0 and stop > 1 else labels.span_text(first, stop)
    if not kept.all():
        remarks[f"groups that overlap finer {column}s are left out"] = None
    return rows.assign(**{column: names, "value": values})[kept], list(remarks)


def _span(label: str) -> tuple[int, int]:
    try:
        return labels.span(label)
    except ValueError:
        return INVALID, INVALID


def _width(cell: tuple[int, int, float, int]) -> tuple[bool, int]:
    """Counts before missing values, then the narrowest first."""
    return bool(np.isnan(cell[2])), cell[1] - cell[0]


def _finest(candidates: list[tuple[int, int, float, int]]) -> Cells:
    cells: Cells = {}
    taken = np.zeros(OPEN, bool)
    for start, end, value, row in candidates:
        if not taken[start:end].any():
            cells[start, end] = value, row
        elif np.isnan(value) or taken[start:end].all():
            continue
        else:
            inside = [span for span in cells if span[0] < end and start < span[1]]
            if any(first < start or stop > end for first, stop in inside):
                continue
            free = start + np.flatnonzero(~taken[start:end])
            rest = value - sum(cells[span][0] for span in inside)
            if free[-1] - free[0] + 1 == len(free) and rest >= 0:
                cells[int(free[0]), int(free[-1]) + 1] = rest, row
            else:
                cells = {span: cell for span, cell in cells.items() if span not in inside} | {
                    (start, end): (value, row)
                }
        taken[start:end] = True
    return cells


def _open_last(cells: Cells, total: float) -> bool:
    """Open the highest age with a count, if the ages up to it already make the total or reach the end of life."""
    known = sorted(span for span, (value, _) in cells.items() if not np.isnan(value))
    if not known or known[0][0] > 0 or known[-1][1] == OPEN or known[-1][0] < _OLD:
        return False
    last = known[-1]
    # Rounded counts never add up exactly.
    complete = abs(total - sum(cells[span][0] for span in known)) <= min(1e-4 * total, 0.05 * cells[last][0])
    if not (complete or last[0] >= _OLDEST_CLOSED):
        return False
    for span in [span for span in cells if span > last]:
        del cells[span]
    cells[last[0], OPEN] = cells.pop(last)
    return True
