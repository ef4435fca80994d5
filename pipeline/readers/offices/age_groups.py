"""Remove overlapping ages: offices print subtotals ("under 20", "15-64") among single ages."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.submitted import labels
from lexisdb.pipeline.submitted.cells import INVALID, OPEN, TOTAL, UNKNOWN

# Ages add up to their total if the difference is within both shares. By judgement, to allow for rounding.
_ROUNDING_SHARE_OF_TOTAL: Final = 1e-4
_ROUNDING_SHARE_OF_LAST_AGE: Final = 0.05
# A table's highest age is always an open group from the first of these ages, and never below the second. By judgement.
_ALWAYS_OPEN_AGE: Final = 105
_MIN_OPEN_AGE: Final = 70
# So is one from this age that exceeds the age before it by this factor, and by two standard deviations. By judgement:
# at these ages a cohort has at least a tenth fewer people than the next.
_MIN_RISING_OPEN_AGE: Final = 90
_RISE_OF_OPEN_AGE: Final = 1.2

# start, end -> value, position of the row that it comes from
Cells = dict[tuple[int, int], tuple[float, int]]


def without_overlaps(rows: pd.DataFrame, column: str, series: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The finest cells of each series by `column` (age or duration), and what was done to get them."""
    codes, written = pd.factorize(rows[column])
    start, end = np.array([_interval_or_invalid(label) for label in written]).reshape(-1, 2)[codes].T
    value = rows["value"].to_numpy()
    values, names, kept = value.copy(), rows[column].to_numpy(object).copy(), start < 0
    valid = (rows["bad_value"] == "").to_numpy()
    covers_all_ages = rows["measure"].isin(["population", "deaths"]).to_numpy()
    remarks: dict[str, None] = {}
    rising = _rising_last_age(start[covers_all_ages], end[covers_all_ages], value[covers_all_ages])
    for members in rows.groupby(series, sort=False).indices.values():
        aged = [int(row) for row in members if start[row] >= 0]
        if not valid[members].all():
            kept[aged] = True
            continue
        cells = _finest_cells(
            sorted(((int(start[row]), int(end[row]), float(value[row]), row) for row in aged), key=_preference)
        )
        if any((start[row], end[row]) != interval for interval, (_, row) in cells.items()):
            remarks["what a subtotal holds beyond its single ages is read as a group of its own"] = None
        total = value[members][start[members] == TOTAL].sum() - np.nansum(value[members][start[members] == UNKNOWN])
        if covers_all_ages[members[0]] and _open_highest_age(cells, total, rising):
            remarks["the highest age with a count is read as an open group, since nobody is older"] = None
        for (first, stop), (count, row) in cells.items():
            kept[row], values[row] = True, count
            if (first, stop) != (start[row], end[row]):
                names[row] = f"<{stop}" if first == 0 and stop > 1 else labels.format_interval(first, stop)
    if not kept.all():
        remarks[f"groups that overlap finer {column}s are left out"] = None
    return rows.assign(**{column: names, "value": values})[kept], list(remarks)


def _interval_or_invalid(label: str) -> tuple[int, int]:
    try:
        return labels.parse_interval(label)
    except ValueError:
        return INVALID, INVALID


def _preference(cell: tuple[int, int, float, int]) -> tuple[bool, int]:
    """Counts before missing values, then the narrowest first."""
    return bool(np.isnan(cell[2])), cell[1] - cell[0]


def _finest_cells(candidates: list[tuple[int, int, float, int]]) -> Cells:
    cells: Cells = {}
    taken = np.zeros(OPEN, bool)
    for start, end, value, row in candidates:
        if not taken[start:end].any():
            cells[start, end] = value, row
        elif np.isnan(value) or taken[start:end].all():
            continue
        else:
            inside = [interval for interval in cells if interval[0] < end and start < interval[1]]
            if any(first < start or stop > end for first, stop in inside):
                continue
            free = start + np.flatnonzero(~taken[start:end])
            rest = value - sum(cells[interval][0] for interval in inside)
            if free[-1] - free[0] + 1 == len(free) and rest >= 0:
                cells[int(free[0]), int(free[-1]) + 1] = rest, row
            else:
                cells = {interval: cell for interval, cell in cells.items() if interval not in inside} | {
                    (start, end): (value, row)
                }
        taken[start:end] = True
    return cells


def _rising_last_age(start: Ints, end: Ints, value: Floats) -> int | None:
    """The last single age of the table, if over all its series it has clearly more people than the age before."""
    last = int(start.max(initial=0))
    own, before = (np.nansum(value[(start == age) & (end == age + 1)]) for age in (last, last - 1))
    rises = before > 0 and own > _RISE_OF_OPEN_AGE * before and own - before > 2 * np.sqrt(own + before)
    return last if last >= _MIN_RISING_OPEN_AGE and rises else None


def _open_highest_age(cells: Cells, total: float, rising: int | None) -> bool:
    """Make the highest age with a count an open group, if the ages add up to the total, or it is high or `rising`."""
    known = sorted(interval for interval, (value, _) in cells.items() if not np.isnan(value))
    if not known or known[0][0] > 0 or known[-1][1] == OPEN or known[-1][0] < _MIN_OPEN_AGE:
        return False
    last = known[-1]
    tolerance = min(_ROUNDING_SHARE_OF_TOTAL * total, _ROUNDING_SHARE_OF_LAST_AGE * cells[last][0])
    complete = abs(total - sum(cells[interval][0] for interval in known)) <= tolerance
    if not (complete or ((last[0] >= _ALWAYS_OPEN_AGE or last[0] == rising) and last == max(cells))):
        return False
    for interval in [interval for interval in cells if interval > last]:
        del cells[interval]
    cells[last[0], OPEN] = cells.pop(last)
    return True
