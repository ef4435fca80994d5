"""The lines `TOT` of HMD's deaths and population. HMD computes from the cells, and keeps the total as a check."""

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.readers.hmd.input_lines import is_late
from lexisdb.pipeline.submitted.cells import SEXES
from lexisdb.pipeline.submitted.completeness import sum_tolerance


def with_checked_totals(
    rows: pd.DataFrame, lines: pd.DataFrame, table: list[str], findings: list[Finding]
) -> pd.DataFrame:
    """Add late registrations to a total that lacks them, and leave out a total that its cells contradict.

    `rows` are the cells made from `lines`, with the column `complete`: their table has a count at every age.
    """
    is_total = rows["age"] == "total"
    if not is_total.any():
        return rows
    keys, index = [rows[name] for name in (*table, "edition")], pd.MultiIndex.from_frame(rows[table])
    late = lines[is_late(lines) & (lines["age"] != "total")].groupby(table)["value"].sum()
    excess = rows["value"].mask(is_total, 0).groupby(keys).transform("sum") - rows["value"]
    added = excess.clip(0, late.reindex(index, fill_value=0).to_numpy())
    rows = rows.assign(value=rows["value"].mask(is_total, rows["value"] + added))
    excess, complete = excess - added, rows["complete"].eq(True).groupby(keys).transform("any")
    contradicted = is_total & (excess.abs() > sum_tolerance(rows["value"])) & (complete | (excess > 0))
    # Where parts were added up, some of them may have no total.
    in_parts = lines.groupby(table)["in_parts"].any().reindex(index, fill_value=False).to_numpy()
    reported = rows.assign(cells=rows["value"] + excess)[contradicted & ~in_parts & rows["year"].str.isdecimal()]
    years = reported["year"].astype(int).sort_values(kind="stable")
    for _, run in years.groupby(np.cumsum(years.diff() > 1)):
        first = reported.loc[run.index[0]]
        message = (
            f"line {first['row']}: the total is {first['value']:,.0f}, but its cells add up to {first['cells']:,.0f}. "
            f"In {year_ranges(run)}, such totals are left out and the cells are used, as HMD uses them."
        )
        last_year = int(run.max()) if run.nunique() > 1 else None
        sex = reported.loc[run.index, "sex"].unique()
        findings.append(
            Finding(
                "total_left_out",
                "warning",
                message,
                year=int(run.min()),
                sex=sex[0] if len(sex) == 1 and sex[0] in SEXES else None,
                last_year=last_year,
            )
        )
    return rows[~contradicted]
