"""Decide what the overlapping cells of a family are, where they are not two breakdowns of the same events."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.findings import Finding, Severity
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.submitted.breakdowns import OPEN_END, overlapping_series, triangle_intervals
from lexisdb.pipeline.submitted.cells import MEASURES, OLDEST_AGE, OPEN, SIGNED_MEASURES, TOTAL, UNKNOWN, Shape
from lexisdb.pipeline.submitted.coded_rows import AGE_KEY, BY_AGE, BY_DURATION, CodedRows
from lexisdb.pipeline.submitted.completeness import sum_tolerance
from lexisdb.pipeline.submitted.overlapping_cells import (
    LARGEST_PART,
    Cell,
    add_parts,
    age_labels,
    sum_of,
    with_whole_ages,
    without_subtotals,
)
from lexisdb.pipeline.submitted.stray_cells import NEGLIGIBLE_SHARE

_COUNTS: Final = [measure for measure in MEASURES if measure not in SIGNED_MEASURES]
_REMARKS: Final = {
    "parts_added": "cells that overlap count different events, such as squares beside triangles. They are added up.",
    "parts_assumed": (
        "squares hold fewer events than the triangles inside them. They are taken as further events, of unknown "
        "cohort, and added. To confirm this, write 'unknown' as their cohort, or send the year's total."
    ),
    "subtotals": "groups that include finer cells are read as their subtotals, and are not counted twice.",
}


class _Resolution(NamedTuple):
    remark: str
    before: list[Cell]
    after: list[Cell]


def without_overlaps(coded: CodedRows, divided: Bools, unit: str, findings: list[Finding]) -> pd.DataFrame | None:
    """The reader's rows with parts added up and subtotals left out. None if nothing changes.

    `divided` (family,) marks the families whose cells form several breakdowns. Cells that still overlap afterwards
    contradict each other, and the checks reject them.
    """
    sound = _sound_families(coded)
    resolutions = [*_along_ages(coded, sound, divided), *_along_birth_orders(coded, sound)]
    if not resolutions:
        return None
    findings += _findings(coded, resolutions, unit)
    before, after = ({cell for one in resolutions for cell in getattr(one, side)} for side in ("before", "after"))
    is_part = coded.of_unknown_cohort
    unchanged = {cell for cell in before & after if not is_part[cell.origin]}
    removed = np.array([cell.origin for cell in before - unchanged], np.int64)
    added = pd.DataFrame(sorted(after - unchanged), columns=list(Cell._fields)).astype({"low": int, "high": int})
    added = added.set_index(added["origin"].to_numpy(np.int64))
    year = pd.Series(coded.year[added.index], added.index, dtype=np.int64)
    return coded.edited(removed, added[["value"]].assign(**age_labels(added["low"], added["high"], year)))


def _sound_families(coded: CodedRows) -> Bools:
    """(row,): no cell of its family will be rejected for its own label or value, so the sums have a meaning."""
    rows, cells = coded.rows, coded.cells
    faulty = rows["fault"].notna() | (rows["bad_value"] != "") | ~rows["measure"].isin(_COUNTS)
    faulty |= ~(cells["placed"] | coded.of_unknown_cohort) | (cells["value"] < 0) | (cells["start"] > OLDEST_AGE)
    return np.asarray(np.bincount(coded.family, faulty.to_numpy())[coded.family] == 0)


def _along_ages(coded: CodedRows, sound: Bools, divided: Bools) -> Iterator[_Resolution]:
    cells, family = coded.cells, coded.family
    low, high = triangle_intervals(cells)
    has_age = sound & (cells["start"].to_numpy() >= 0) & (coded.dimensions & (BY_AGE | BY_DURATION) == BY_AGE)
    is_part = has_age & coded.of_unknown_cohort
    overlapping = np.isin(family, overlapping_series(family[has_age], low[has_age], high[has_age]))
    if not (overlapping | is_part).any():
        return
    value, totals = cells["value"].to_numpy(), _totals_of_known_ages(coded)
    # Most families with several breakdowns have each event twice, and need no closer look.
    all_cells = np.bincount(family, np.nan_to_num(value) * has_age)
    has_triangles = np.bincount(family, cells["shape"].isin([Shape.LOWER, Shape.UPPER])) > 0
    may_be_parts = np.where(np.isnan(totals), has_triangles, all_cells < (1 + LARGEST_PART) * totals)
    chosen = has_age & ((overlapping & (~divided | may_be_parts)[family]) | np.isin(family, family[is_part]))
    for rows in _split(np.flatnonzero(chosen), family[chosen]):
        number = family[rows[0]]
        lines = [_cells(line, low, high, value) for line in _split(rows, coded.lines(rows, AGE_KEY))]
        if coded.dimensions[rows[0]] == BY_AGE:
            yield from filter(None, [_by_age_alone(lines[0], is_part, totals[number], divided[number])])
        elif not divided[number]:
            yield from _exact_subtotals(lines)


def _by_age_alone(cells: list[Cell], is_part: Bools, total: float, divided: bool) -> _Resolution | None:
    """`is_part` (row,) marks the cells that are parts by their label. `total` is of the known ages, or NaN."""
    parts = [cell for cell in cells if is_part[cell.origin]]
    others = [cell for cell in cells if not is_part[cell.origin]]
    if any(len({cell[:2] for cell in some}) < len(some) for some in (parts, others)):
        return None
    finest, crossing = without_subtotals(others) or (None, [])
    gap = abs(sum_of(cells) - total)
    as_parts = with_whole_ages(add_parts(cells))
    if gap <= sum_tolerance(total) and (finest is None or gap < abs(sum_of(finest + parts) - total)):
        return _Resolution("parts_added", cells, as_parts) if not divided or gap < total - gap else None
    if finest is None:
        share = _share_of_squares(others) if math.isnan(total) else math.inf
        remark = "parts_added" if share <= NEGLIGIBLE_SHARE else "parts_assumed"
        return _Resolution(remark, cells, as_parts) if share < LARGEST_PART else None
    if crossing or (divided and not parts):
        return None
    confirmed = abs(sum_of(finest + parts) - total) <= sum_tolerance(total)
    if _repeats_last_age(others) and not confirmed:
        return None
    return _Resolution("parts_added" if parts else "subtotals", cells, with_whole_ages(add_parts(finest + parts)))


def _share_of_squares(cells: list[Cell]) -> float:
    """The events in the other cells over those in the triangles inside them. Infinite if other cells overlap."""
    wider = sorted(cell for cell in cells if cell.width > 1)
    if any(first.high > second.low for first, second in pairwise(wider)):
        return math.inf
    triangles = [cell for cell in cells if cell.width == 1]
    inside = [(cell, [one for one in triangles if cell.low <= one.low < cell.high]) for cell in wider]
    in_squares = sum_of(cell for cell, own in inside if own)
    in_triangles = sum_of(one for _, own in inside for one in own)
    return in_squares / in_triangles if in_triangles > 0 else math.inf


def _repeats_last_age(cells: list[Cell]) -> bool:
    """As in "84, 85, 85+", where the open group is more often "over 85" than a subtotal."""
    last = max((cell.low for cell in cells if cell.high != OPEN_END), default=-1)
    return any(cell.high == OPEN_END and cell.low == last for cell in cells)


def _along_birth_orders(coded: CodedRows, sound: Bools) -> Iterator[_Resolution]:
    """Only in tables that are not by age too, or whose ages do not overlap."""
    order, end = (coded.cells[name].to_numpy(np.int64) for name in ("order", "order_end"))
    low, high, family = 2 * order, np.where(end == OPEN, OPEN_END, 2 * end), coded.family
    chosen = sound & (order >= 0)
    chosen &= np.isin(family, overlapping_series(family[chosen], low[chosen], high[chosen]))
    value = coded.cells["value"].to_numpy()
    for rows in _split(np.flatnonzero(chosen), family[chosen]):
        lines = _split(rows, coded.lines(rows, ("order", "order_end")))
        yield from _exact_subtotals([_cells(line, low, high, value) for line in lines])


def _exact_subtotals(lines: list[list[Cell]]) -> Iterator[_Resolution]:
    """The lines of a cross-table must keep the same labels, so subtotals can only be left out."""
    kept = []
    for line in lines:
        finest, crossing = without_subtotals(line) or (None, [])
        if finest is None or crossing or not set(finest) <= set(line):
            return
        kept += finest
    cells = [cell for line in lines for cell in line]
    if len(kept) < len(cells):
        yield _Resolution("subtotals", cells, kept)


def _totals_of_known_ages(coded: CodedRows) -> Floats:
    """(family,): its own total, or else the file's official total, less the events of unknown age. NaN if none."""
    start, value, family = coded.cells["start"].to_numpy(), coded.cells["value"].to_numpy(), coded.family
    official, totals = np.full(coded.subject.max() + 1, np.nan), np.empty(family.max() + 1)
    official[coded.subject[coded.dimensions == 0]] = value[coded.dimensions == 0]
    totals[family] = official[coded.subject]
    own = (start == TOTAL) & ~np.isnan(value)
    totals[family[own]] = value[own]
    return np.asarray(totals - np.bincount(family, np.nan_to_num(value) * (start == UNKNOWN)))


def _split(positions: Ints, keys: Ints) -> list[Ints]:
    order = np.argsort(keys, kind="stable")
    return np.split(positions[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else []


def _cells(positions: Ints, low: Ints, high: Ints, value: Floats) -> list[Cell]:
    columns = (low[positions].tolist(), high[positions].tolist(), value[positions].tolist(), positions.tolist())
    return list(map(Cell, *columns))


def _findings(coded: CodedRows, resolutions: list[_Resolution], unit: str) -> list[Finding]:
    """One for each kind of remark, territory and measure."""
    changed = defaultdict(list)
    for remark, before, after in resolutions:
        gone = {cell.origin for cell in before} - {cell.origin for cell in after}
        position = min(gone, default=before[0].origin)
        changed[remark, coded.rows["country"].iat[position], coded.rows["measure"].iat[position]].append(position)
    findings = []
    for (remark, country, measure), positions in changed.items():
        years = coded.year[positions].tolist()
        message = f"from {coded.place(min(positions), unit)} ({country} {measure}, {year_ranges(years)}), "
        severity: Severity = "warning" if remark == "parts_assumed" else "notice"
        last_year = max(years) if max(years) > min(years) else None
        findings.append(
            Finding(remark, severity, message + _REMARKS[remark], country, min(years), measure, last_year=last_year)
        )
    return findings
