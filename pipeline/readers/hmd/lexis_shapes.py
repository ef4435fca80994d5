"""The ages and Lexis shapes of HMD's input files, as cells that do not overlap.

A cell is an interval [low, high) of the triangle numbers of its year: lower(x) is 2x and upper(x) is 2x + 1.
"""

from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.submitted.cells import OLDEST_AGE

_OPEN_END: Final = 10_000
# From this age on, the files list only the cells in which somebody lived or died. The age is by judgement.
_SPARSE_AGE: Final = 90
# After a count larger than this, an absent cell is missing and not zero. By judgement.
_SPARSE_COUNT: Final = 100
_TABLE: Final = ("year", "sex", "month", "day")


def lexis_cells(lines: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Rows of a reading from the lines of a file of deaths or population.

    TL and TU are triangles, RR squares, VV cohorts in one year by their age on 1 January, RV the same with the lower
    triangle of the first age, and VH one cohort between two birthdays.
    """
    table = [name for name in _TABLE if name in lines]
    lines = _with_triangle_intervals(lines if "lexis" in lines else lines.assign(lexis="RR"))
    placed = lines["low"] >= 0
    cells = _with_additions(lines[placed], table, findings)
    cells = pd.concat([cells, _omitted_zeros(cells, table)], ignore_index=True)
    cells = _sum_cells(cells, [*table, "low", "high", "copy"])

    others = lines[~placed]
    # A shape or an age that is not understood shows in the label, which rejects its table alone.
    known = others["age"].isin(["total", "unknown"])
    described = others["age"] + " (interval " + others["ageinterval"] + ", shape " + others["lexis"] + ")"
    others = _sum_cells(others.assign(age=others["age"].where(known, described)), [*table, "age", "copy"])
    late = lines[_is_late(lines) & (lines["age"] != "total")]
    rows = _with_late_totals(pd.concat([_with_age_labels(cells), others], ignore_index=True), late, table)
    return rows.sort_values("row", kind="stable", ignore_index=True)


def _is_late(lines: pd.DataFrame) -> "pd.Series[bool]":
    registered = lines.get("yearreg", lines["year"])
    return registered.str.isdecimal() & (registered != lines["year"])


def _with_late_totals(rows: pd.DataFrame, late: pd.DataFrame, table: list[str]) -> pd.DataFrame:
    """Add late registrations to a total that does not include them."""
    total = rows["age"] == "total"
    if late.empty or not total.any():
        return rows
    keys = pd.MultiIndex.from_frame(rows[table])
    added = late.groupby(table)["value"].sum().reindex(keys, fill_value=0).to_numpy()
    excess = rows["value"].mask(total, 0).groupby([rows[name] for name in table]).transform("sum") - rows["value"]
    return rows.assign(value=rows["value"].mask(total, rows["value"] + excess.clip(0, added)))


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
    high = (low + np.where(single, 1, 2 * width)).mask(is_open, _OPEN_END)
    if (trapezoid := (shape == "RV") & ~is_open).any():
        # It ends with a cohort: the one that reaches its last age in the year, unless the next cell starts later.
        taken = pd.MultiIndex.from_arrays([*year, low])
        ends_early = pd.MultiIndex.from_arrays([*year, high - 1]).isin(taken)
        ends_late = pd.MultiIndex.from_arrays([*year, high + 1]).isin(taken)
        high = high + trapezoid * np.where(ends_late & ~ends_early, 1, -1)
    # An open group marked RR after a parallelogram starts where that ends.
    closed_ends = pd.MultiIndex.from_arrays([*year, high.where(~is_open & ~_is_late(lines))])
    after, before = (pd.MultiIndex.from_arrays([*year, low + step]).isin(closed_ends) for step in (1, 0))
    low = low + (is_open & after & ~before & (shape == "RR"))
    valid = np.where(
        shape.isin(["RR", "VV", "RV"]),
        is_open | (width > 0),
        (single & is_open) | ((single | (shape == "VH")) & (width == 1)),
    )
    valid &= age.notna() & lines["year"].str.fullmatch("[0-9]{4}")
    return lines.assign(
        low=np.where(valid, low.clip(lower=0), -1).astype(int), high=np.where(valid, high, -1).astype(int)
    )


def _with_additions(lines: pd.DataFrame, table: list[str], findings: list[Finding]) -> pd.DataFrame:
    """Add late registrations and VH cells to the cells that contain them, split into triangles if there is none."""
    late = _is_late(lines)
    between_birthdays = lines["lexis"] == "VH"
    base, added = lines[~(late | between_birthdays)], lines[late | between_birthdays]
    if added.empty:
        return base
    whole = _assign_to_containing_cell(added[added["lexis"] != "VH"], base, table)
    halved = ~whole["held"] & (whole["high"] - whole["low"] == 2)
    halved &= whole["year"].isin(base.loc[base["high"] - base["low"] == 1, "year"])
    pairs = pd.concat([whole[halved], added[added["lexis"] == "VH"]])
    first = pairs.assign(value=pairs["value"] / 2, high=pairs["low"] + 1)
    following = (first["year"].astype(int) + (first["lexis"] == "VH")).astype("str")
    second = first.assign(low=first["low"] + 1, high=first["high"] + 1, year=following)
    beyond = ~second["year"].isin(lines["year"])
    if beyond.any():
        message = (
            f"line {second.loc[beyond, 'row'].min()}: {second.loc[beyond, 'value'].sum():g} deaths of VH cells fall in "
            f"a year that the file does not cover ({second.loc[beyond, 'year'].min()}) and are left out."
        )
        findings.append(Finding("deaths_beyond_file", "notice", message))
    # In the first year of a series of VH cells, the upper triangles belong to a cell that the file does not have.
    first_year = first[(first["lexis"] == "VH") & ~_is_late(first) & ~first["year"].isin([*base["year"], *following])]
    missing_upper = first_year.assign(low=first_year["low"] + 1, high=first_year["high"] + 1, value=np.nan)
    moved = _assign_to_containing_cell(pd.concat([first, second[~beyond]]), base, table)
    return pd.concat([base, whole[~halved], moved, missing_upper], ignore_index=True)


def _assign_to_containing_cell(added: pd.DataFrame, base: pd.DataFrame, table: list[str]) -> pd.DataFrame:
    """Give each added cell the bounds of the cell of `base` that holds it, if one does (`held`)."""
    containers = base[table].assign(host_low=base["low"], host_high=base["high"]).sort_values("host_low")
    added = added.drop(columns="held", errors="ignore").sort_values("low")
    found = pd.merge_asof(added, containers, left_on="low", right_on="host_low", by=table)
    held = found["high"] <= found["host_high"]
    low, high = (found[name].mask(held, found[f"host_{name}"]).astype(int) for name in ("low", "high"))
    return found.drop(columns=["host_low", "host_high"]).assign(low=low, high=high, held=held)


def _omitted_zeros(cells: pd.DataFrame, table: list[str]) -> pd.DataFrame:
    """Zeros for the gaps at the highest ages, and for the open group of a table that ends there without one."""
    cells = cells.sort_values([*table, "low"])
    few = cells["value"] <= _SPARSE_COUNT
    cells = cells.assign(value=0.0, bad_value="", copy=0)
    groups = cells.groupby(table, sort=False)
    reach, following = groups["high"].cummax(), groups["low"].shift(-1, fill_value=_OPEN_END)
    gaps = cells.assign(low=reach, high=following, step=np.minimum(cells["high"] - cells["low"], 2))
    gaps = gaps[few & (reach < following) & (reach >= 2 * _SPARSE_AGE) & (reach <= 2 * OLDEST_AGE)]
    # A table of triangles is closed at a whole age, and its gaps are filled triangle by triangle.
    last = gaps["high"] == _OPEN_END
    gaps["high"] = gaps["high"].mask(last, gaps["low"] + (gaps["low"] % 2) * (gaps["step"] == 1))
    closing = gaps[last].assign(low=gaps["high"][last], high=_OPEN_END)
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


def _with_age_labels(cells: pd.DataFrame) -> pd.DataFrame:
    low, high = cells["low"], cells["high"]
    triangle = high - low == 1
    reached = ~triangle & ((low % 2 == 1) | (high % 2 == 1))
    first, last = (low + reached) // 2, (high - 1) // 2
    age = first.astype("str")
    age = age.mask(last > first, age + "-" + last.astype("str")).mask(high == _OPEN_END, age + "+")
    cohort = (cells["year"].astype(int) - first - low % 2).astype("str").where(triangle, "")
    return cells.drop(columns=["low", "high"]).assign(age=age, cohort=cohort, age_type=np.where(reached, "reached", ""))
