"""Lines of an HMD input file that give the same cell. HMD adds them up: they are regions, or late registrations."""

from typing import Any, Final

import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.hmd.input_lines import is_late
from lexisdb.pipeline.submitted.stray_cells import NEGLIGIBLE_SHARE

# Two counts of a whole table that differ by less than this share are editions, not parts. By judgement.
_EDITION_TOLERANCE: Final = 0.05
_CELL: Final = ("year", "yearinterval", "month", "day", "sex", "age", "ageinterval", "lexis")


def number_editions(lines: pd.DataFrame, table: list[str], findings: list[Finding]) -> pd.DataFrame:
    """Add the columns `edition`, from 0, and `in_parts`: whether the line's table is the sum of several.

    Editions are not added, so that the checks report those that differ. `table` names the columns that a table's
    lines share. A line that is there twice, and a second total of a table without parts, are left out.
    """
    keys = [name for name in _CELL if name in lines]
    late = is_late(lines)
    lines = lines[late | ~lines.drop(columns="row").duplicated()]
    copy = lines[~late[lines.index]].groupby(keys, sort=False).cumcount().reindex(lines.index, fill_value=0)
    if not copy.any():
        return lines.assign(edition=0, in_parts=False)

    def by_table(values: "pd.Series[Any]") -> "pd.Series[float]":
        return values.groupby([lines[name] for name in table]).transform("sum")

    is_total = (lines[keys] == "total").any(axis="columns")
    counts = lines["value"].mask(is_total, 0)
    first, second = by_table(counts * (copy == 0)), by_table(counts * (copy == 1))
    change = (counts - counts.where(copy == 0).groupby([lines[key] for key in keys]).transform("sum")).abs()
    editions = by_table(change * (copy == 1)) + (first - second).abs() <= 2 * _EDITION_TOLERANCE * first
    if "month" in lines and "age" not in lines:
        editions |= by_table(lines.duplicated([name for name in (*keys, "refcode") if name in lines]) & ~is_total) > 0
    added = (copy > 0) & ~editions & ~is_total
    in_parts = by_table(counts * added) > NEGLIGIBLE_SHARE * first
    if added.any():
        message = (
            f"from line {lines.loc[added, 'row'].min()}, {added.sum():,} counts repeat a cell, and are added to it as "
            "HMD adds them. If they replace it, set LDB to 0 on the older lines."
        )
        findings.append(Finding("references_added", "notice", message))
    doubled = (copy > 0) & is_total & ~editions & ~in_parts
    findings += [
        Finding("doubled_total", "warning", f"line {line}: a second total for {year} is left out. Check its year.")
        for line, year in lines.loc[doubled, ["row", "year"]].to_numpy().tolist()
    ]
    return lines.assign(edition=copy.where(editions, 0), in_parts=in_parts)[~doubled]
