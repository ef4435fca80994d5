"""The ages and Lexis shapes of HMD's input files, as cells that do not overlap.

A cell is an interval [low, high) of the triangle numbers of its year: lower(x) is 2x and upper(x) is 2x + 1.
"""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.readers.hmd.input_lines import is_late
from lexisdb.pipeline.readers.hmd.own_totals import with_checked_totals
from lexisdb.pipeline.readers.hmd.repeated_lines import number_editions
from lexisdb.pipeline.submitted.breakdowns import OPEN_END, overlapping_series
from lexisdb.pipeline.submitted.cells import OLDEST_AGE
from lexisdb.pipeline.submitted.overlapping_cells import (
    Cell,
    add_parts,
    age_labels,
    sum_of,
    with_whole_ages,
    without_subtotals,
)

# From this age on, the files list only the cells in which somebody lived or died. The age is by judgement.
_SPARSE_AGE: Final = 90
# After a count larger than this, an absent cell is missing and not zero. By judgement.
_SPARSE_COUNT: Final = 100
# At lower ages, an absent cell is zero if the cells beside it suggest at most this many events. By judgement: HMD takes
# every absent cell as zero, but a larger gap is more likely a lost line.
_LARGEST_EXPECTED: Final = 15
# Of the nearest year's count. By judgement: more than the half that the last VH cells leave for the next year.
_WHOLE_YEAR: Final = 0.75
_NO_LABEL: Final = ("", ".", "NA")


def lexis_cells(lines: pd.DataFrame, table: list[str], findings: list[Finding]) -> pd.DataFrame:
    """Rows of a reading from the lines of a file of deaths or population. A table's lines share the columns `table`.

    TL and TU are triangles, RR squares, VV cohorts in one year by their age on 1 January, RV the same with the lower
    triangle of the first age, and VH one cohort between two birthdays.
    """
    lines = _with_triangle_intervals(_with_missing_labels(number_editions(lines, table, findings), table, findings))
    lines = _within_years_covered(_with_cohort_cells_halved(lines), findings)
    keys, placed = [*table, "edition"], lines["low"] >= 0
    others = lines[~placed]
    # A shape or an age that is not understood shows in the label. Unless the cell is negligible, it rejects its table.
    known = others["age"].isin(["total", "unknown"])
    described = others["age"] + " (interval " + others["ageinterval"] + ", shape " + others["lexis"] + ")"
    others = _sum_cells(others.assign(age=others["age"].where(known, described)), [*keys, "age"])

    cells = _without_overlaps(_sum_cells(lines[placed], [*keys, "low", "high", "part"]), others, keys, findings)
    cells = pd.concat([cells, _omitted_zeros(cells, keys)], ignore_index=True)
    covered = (cells["high"] - cells["low"]).where(cells["value"].notna(), 0).groupby([cells[key] for key in keys])
    cells = cells.assign(**age_labels(cells["low"], cells["high"], cells["year"].astype(int)))
    rows = pd.concat([cells.assign(complete=covered.transform("sum") == OPEN_END), others], ignore_index=True)
    rows = with_checked_totals(rows, lines, table, findings).sort_values(["row", "low"], ignore_index=True)
    return rows.drop(columns=["low", "high", "part", "edition", "complete"])


def _with_missing_labels(lines: pd.DataFrame, table: list[str], findings: list[Finding]) -> pd.DataFrame:
    """A cell without a shape, or with that of a single age over several ages, is a square.

    A cell without an interval ends at the next age, unless its age is repeated.
    """
    age = pd.to_numeric(lines["age"].where(lines["age"].str.fullmatch("[0-9]{1,3}")))
    of_one_age = lines["lexis"].isin(["TL", "TU", "VH"])
    wide = lines["ageinterval"].str.fullmatch("[2-9]|[1-9][0-9]") | (lines["lexis"] + lines["ageinterval"] == "VH+")
    no_shape = age.notna() & (lines["lexis"].isin(_NO_LABEL) | (of_one_age & wide))
    no_interval = age.notna() & lines["ageinterval"].isin([*_NO_LABEL, "0"])
    lines = lines.assign(lexis=lines["lexis"].mask(no_shape, "RR"))
    if no_interval.any():
        no_interval &= of_one_age | ~lines.duplicated([*table, "age"], keep=False)
        following = age.sort_values().groupby([lines[name] for name in table]).shift(-1)
        width = (following - age).astype("Int64").astype("str").fillna("+").mask(of_one_age, "1")
        lines = lines.assign(ageinterval=lines["ageinterval"].mask(no_interval, width))
    if (completed := (no_shape | no_interval) & (lines["value"] > 0)).any():
        message = (
            f"from line {lines.loc[completed, 'row'].min()}, {completed.sum():,} counts have no usable Lexis shape "
            "or no age interval. They are read as squares, and as ending at the next age that is listed."
        )
        findings.append(Finding("labels_completed", "notice", message))
    return lines


def _with_triangle_intervals(lines: pd.DataFrame) -> pd.DataFrame:
    """Add the columns `low` and `high`. Both are -1 for a line whose age or shape is not an interval."""
    age, width = (
        pd.to_numeric(lines[name].where(lines[name].str.fullmatch("[0-9]{1,3}"))) for name in ("age", "ageinterval")
    )
    shape, is_open = lines["lexis"], lines["ageinterval"] == "+"
    # A parallelogram is labelled by the age on 1 January, after the lower triangle of the newborn. A year that starts
    # with a parallelogram and no such triangle must be labelled by age reached.
    year = [lines["year"], lines["sex"]]
    starts = {name: ((shape == name) & (age == 0)).groupby(year).transform("any") for name in ("VV", "TL")}
    shift = np.select([shape == "TU", shape != "VV", starts["VV"] & ~starts["TL"]], [1, 0, -1], 1)
    low = 2 * age + shift
    single = shape.isin(["TL", "TU"])
    high = low + np.where(single, 1, 2 * width)
    high = high.mask(is_open | ((age <= OLDEST_AGE) & (age + width > OLDEST_AGE + 1)), OPEN_END)
    if (trapezoid := (shape == "RV") & ~is_open).any():
        # It ends with a cohort: the one that has its last age on 1 January, unless the next cell starts earlier.
        taken = pd.MultiIndex.from_arrays([*year, low])
        ends_early = pd.MultiIndex.from_arrays([*year, high - 1]).isin(taken)
        ends_late = pd.MultiIndex.from_arrays([*year, high + 1]).isin(taken)
        high = high + trapezoid * np.where(ends_early & ~ends_late, -1, 1)
    # An open group marked RR after a parallelogram starts where that ends.
    closed_ends = pd.MultiIndex.from_arrays([*year, high.where(~is_open & ~is_late(lines))])
    after, before = (pd.MultiIndex.from_arrays([*year, low + step]).isin(closed_ends) for step in (1, 0))
    low = low + (is_open & after & ~before & (shape == "RR"))
    valid = np.where(
        shape.isin(["RR", "VV", "RV"]),
        is_open | (width > 0),
        (single & is_open) | ((single | (shape == "VH")) & (width == 1)),
    )
    valid &= (age <= OLDEST_AGE) & lines["year"].str.fullmatch("[0-9]{4}")
    return lines.assign(
        low=np.where(valid, low.clip(lower=0), -1).astype(int), high=np.where(valid, high, -1).astype(int)
    )


def _with_cohort_cells_halved(lines: pd.DataFrame) -> pd.DataFrame:
    """Split VH cells into their two triangles, and mark as `part` the lines that are never a subtotal or within one."""
    lines = lines.assign(part=is_late(lines) | lines["in_parts"], late=is_late(lines))
    halved = (lines["lexis"] == "VH") & (lines["low"] >= 0)
    if not halved.any():
        return lines
    base, whole = lines[~halved], lines[halved]
    lower = whole.assign(value=whole["value"] / 2, high=whole["low"] + 1, part=True)
    following = (lower["year"].astype(int) + 1).astype("str")
    upper = lower.assign(low=lower["low"] + 1, high=lower["high"] + 1, year=following, late=True)
    # In the first year of a series of VH cells, the upper triangles belong to a cell that the file does not have.
    first_year = ~lower["late"] & ~lower["year"].isin([*base.loc[base["low"] >= 0, "year"], *following])
    missing = upper.assign(year=lower["year"], value=np.nan)[first_year]
    return pd.concat([base, lower, upper, missing], ignore_index=True)


def _within_years_covered(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Leave out late registrations and halves of VH cells that would be nearly all that is known of their year."""
    by_year = lines["value"].where(lines["age"] != "total").groupby(lines["year"]).sum()
    regular = by_year.index.isin(lines.loc[~lines["late"], "year"])
    # A year that was registered late as a whole is about as large as the others.
    beyond = lines["year"].isin(
        by_year.index[~regular & (by_year < _WHOLE_YEAR * by_year.where(regular).ffill().bfill())]
    )
    if beyond.any():
        message = (
            f"line {lines.loc[beyond, 'row'].min()}: {lines.loc[beyond, 'value'].sum():g} deaths of late registrations "
            f"or VH cells fall in a year that the file does not cover ({lines.loc[beyond, 'year'].min()}), "
            "and are left out."
        )
        findings.append(Finding("deaths_beyond_file", "notice", message))
    return lines[~beyond]


def _without_overlaps(
    cells: pd.DataFrame, others: pd.DataFrame, keys: list[str], findings: list[Finding]
) -> pd.DataFrame:
    """The lines of a table count different events, unless its wider cells agree with the finer ones as subtotals.

    `others` are the rows without an age. If they have a total, it must not speak against the subtotals.
    """
    number = np.asarray(cells.groupby(keys, sort=False).ngroup(), np.int64)
    low, high = cells["low"], cells["high"]
    uneven = (high - low > 1) & ((high - low) % 2 == 1) & (low > 0) & (high != OPEN_END)
    chosen = np.isin(number, overlapping_series(number, low.to_numpy(), high.to_numpy()))
    chosen |= np.isin(number, number[uneven | cells.duplicated([*keys, "low", "high"])])
    if not chosen.any():
        return cells
    sums = others["value"].mask(others["age"] != "total", -others["value"]).groupby([others[key] for key in keys]).sum()
    totals = sums.reindex(pd.MultiIndex.from_frame(others.loc[others["age"] == "total", keys])).to_dict()
    resolved: list[Cell] = []
    subtotal_years = []
    for key, own in cells[chosen].groupby(keys, sort=False):
        plain, parts = (_cells_of(own[own["part"] == is_part]) for is_part in (False, True))
        finest, crossing = without_subtotals(plain) or (plain, [])
        total, repeated = totals.get(key, -np.inf), sum_of(plain) - sum_of(finest + crossing)
        if repeated > 0 and total < sum_of(plain) - repeated / 2:
            plain = finest + crossing
            subtotal_years.append(int(own["year"].iat[0]))
        resolved += with_whole_ages(add_parts(plain + parts))
    if subtotal_years:
        message = f"in {year_ranges(subtotal_years)}, groups that include finer cells are read as their subtotals."
        findings.append(Finding("subtotals", "notice", message))
    columns = pd.DataFrame(resolved)
    rearranged = cells.loc[columns.pop("origin")].assign(**{str(name): columns[name].to_numpy() for name in columns})
    # A value that is not a number must still reject its table.
    return pd.concat([cells[~chosen | (cells["bad_value"].notna())], rearranged[rearranged["bad_value"].isna()]])


def _cells_of(cells: pd.DataFrame) -> list[Cell]:
    return list(map(Cell, cells["low"].tolist(), cells["high"].tolist(), cells["value"].tolist(), cells.index))


def _omitted_zeros(cells: pd.DataFrame, table: list[str]) -> pd.DataFrame:
    """Zeros for the gaps between small counts and at the highest ages, up to an open group."""
    cells = cells.reset_index(drop=True).sort_values([*table, "low"])
    width = cells["high"] - cells["low"]
    groups = cells.assign(density=cells["value"] / width).groupby(table, sort=False)
    reach, following = groups["high"].cummax(), groups["low"].shift(-1, fill_value=OPEN_END)
    expected = (following - reach) * (cells["value"] / width + groups["density"].shift(-1)) / 2
    sparse = ((cells["value"] <= _SPARSE_COUNT) & (reach >= 2 * _SPARSE_AGE)) | (expected <= _LARGEST_EXPECTED)
    gaps = cells.assign(value=0.0, bad_value="", low=reach, high=following, step=np.minimum(width, 2))
    gaps = gaps[sparse & (reach < following) & (reach <= 2 * OLDEST_AGE)]
    # A table of triangles is closed at a whole age, and its gaps are filled triangle by triangle.
    last = gaps["high"] == OPEN_END
    gaps["high"] = gaps["high"].mask(last, gaps["low"] + (gaps["low"] % 2) * (gaps["step"] == 1))
    closing = gaps[last].assign(low=gaps["high"][last], high=OPEN_END)
    pieces = gaps.loc[gaps.index.repeat(-((gaps["low"] - gaps["high"]) // gaps["step"]))]
    low = pieces["low"] + pieces["step"] * pieces.groupby(level=0).cumcount()
    return pd.concat([pieces.assign(low=low, high=np.minimum(low + pieces["step"], pieces["high"])), closing])


def _sum_cells(cells: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = cells.groupby(keys, sort=False)
    sums = pd.DataFrame({"value": groups["value"].sum(skipna=False), "row": groups["row"].first()})
    sums["bad_value"] = (
        cells["bad_value"].where(cells["bad_value"] != "").groupby([cells[key] for key in keys], sort=False).first()
    )
    return sums.reset_index()
