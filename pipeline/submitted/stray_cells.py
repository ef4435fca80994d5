"""Cells that have no place among the ages of their table. If they are a negligible part of it, their age is unknown."""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import count_with_noun, year_ranges
from lexisdb.pipeline.submitted.breakdowns import highest_earlier_end, triangle_intervals
from lexisdb.pipeline.submitted.cells import INVALID, MEASURES, OLDEST_AGE, SIGNED_MEASURES, TOTAL, UNKNOWN
from lexisdb.pipeline.submitted.coded_rows import AGE_KEY, BY_AGE, BY_DURATION, CodedRows
from lexisdb.pipeline.submitted.completeness import REQUIRED_AGES

# Of a table's sum. By judgement: this share of the deaths, moved to other ages, changes e0 by about 0.05 year.
NEGLIGIBLE_SHARE: Final = 0.005
_COUNTS: Final = [measure for measure in MEASURES if measure not in SIGNED_MEASURES]


def with_strays_as_unknown(coded: CodedRows, unit: str, findings: list[Finding]) -> pd.DataFrame | None:
    """The reader's rows with the stray cells added to those of unknown age. None if there is none to add."""
    stray = _negligible_strays(coded)
    if not stray.any():
        return None
    value, first = coded.cells["value"].to_numpy(), int(stray.argmax())
    unknown = (coded.cells["start"].to_numpy() == UNKNOWN) & coded.cells["placed"].to_numpy()
    members = np.flatnonzero(stray | (unknown & np.isin(coded.family, coded.family[stray])))
    table = pd.DataFrame({"value": np.nan_to_num(value[members]), "stray": stray[members]}, members)
    table["line"] = coded.lines(members, AGE_KEY)
    # Two counts of unknown age in one line belong to two breakdowns. Each gets the strays.
    added = table["value"].where(table["stray"], 0).groupby(table["line"]).transform("sum")
    has_unknown = ~table.groupby("line")["stray"].transform("all")
    hosts = (has_unknown & ~table["stray"]) | (~has_unknown & ~table["line"].duplicated())
    rows = pd.DataFrame({"value": table["value"].mask(table["stray"], 0) + added, "age": "unknown", "cohort": ""})
    label = ", cohort ".join(filter(None, coded.rows[["age", "cohort"]].iloc[first]))
    message = (
        f"from {coded.place(first, unit)} (age {label}), {count_with_noun(int(stray.sum()), 'cell')} of "
        f"{year_ranges(coded.year[stray].tolist())} cannot be placed at any age. Their sum, "
        f"{np.nansum(value[stray]):g}, is a negligible part of their tables, and is read as of unknown age."
    )
    findings.append(Finding("stray_cells", "notice", message))
    return coded.edited(members, rows[hosts & ((added > 0) | has_unknown)])


def _negligible_strays(coded: CodedRows) -> Bools:
    cells, family = coded.cells, coded.family
    start, value = cells["start"].to_numpy(), cells["value"].to_numpy()
    too_old, misread = start > OLDEST_AGE, start == INVALID
    misplaced = ~cells["placed"].to_numpy() & ~coded.of_unknown_cohort
    stray = (too_old | misread | misplaced) & (coded.dimensions & (BY_AGE | BY_DURATION) == BY_AGE)
    if not stray.any():
        return np.asarray(stray)
    stray &= coded.rows["measure"].isin(_COUNTS).to_numpy() & (coded.rows["bad_value"] == "").to_numpy()
    stray &= (value >= 0) | (too_old & np.isnan(value))
    margin = (cells[["order", "marital_status", "birth_month", "month", "day"]].to_numpy() == TOTAL).any(axis=1)
    sound = (start >= 0) & ~stray
    counted = np.nan_to_num(value) * ~margin
    in_strays, in_others = np.bincount(family, counted * stray), np.bincount(family, counted * sound)
    negligible = (in_strays <= NEGLIGIBLE_SHARE * in_others) & (in_others > 0)
    # A label that is not understood may be that of an age which the table lacks, such as "1-4" turned into a date.
    for number in np.unique(family[stray & misread & negligible[family]]):
        negligible[number] = _has_all_ages(coded, np.flatnonzero(sound & (family == number)))
    return np.asarray(stray & negligible[family])


def _has_all_ages(coded: CodedRows, positions: Ints) -> bool:
    ages = REQUIRED_AGES[coded.rows["measure"].iat[positions[0]]]
    low, high = triangle_intervals(coded.cells.take(positions))
    order = np.argsort(low)
    low, high = np.append(low[order], 2 * ages.stop), np.append(high[order], 2 * ages.stop)
    reach = np.maximum(highest_earlier_end(np.zeros(len(low), np.int64), high), 2 * ages.start)
    return not ((low > reach) & (reach < 2 * ages.stop - 1)).any()
