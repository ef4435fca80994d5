"""Warnings, readers' assumptions and publishers' flags, each with the tables that it puts in doubt.

`heads` is always `Tables.heads`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.caveats.names import ASSUMPTIONS, ON_DISTRIBUTION, PUBLISHERS_DOUBTS
from lexisdb.pipeline.findings import Finding

_SETS_THE_LEVEL: Final = ("total", "level")  # roles in the lineage


class Doubt(NamedTuple):
    """A warning on years that have no table of their own has no `table_ids`."""

    finding: Finding
    table_ids: tuple[int, ...]


def _in_place(finding: Finding, heads: pd.DataFrame) -> Bools:
    """The tables of the finding's country, years, measure and sex, as far as it names them."""
    inside = heads["year"].isin(finding.years).to_numpy() if finding.years else np.ones(len(heads), bool)
    for column in ("country", "measure", "sex"):
        if named := getattr(finding, column):
            inside = inside & (heads[column] == named).to_numpy()
    return inside


def _unaccepted(finding: Finding, heads: pd.DataFrame, concerned: Bools) -> Doubt:
    return Doubt(finding, tuple(heads.index[concerned & ~heads["accepted"].to_numpy(bool)].tolist()))


def readers_assumptions(findings: Iterable[Finding], heads: pd.DataFrame) -> Iterator[Doubt]:
    """The assumptions among a reader's findings on one file, whose tables are in `heads`."""
    for finding in findings:
        if finding.severity == "warning" and finding.check_name in ASSUMPTIONS:
            kinds = heads["measure"].astype("str") + " " + heads["breakdown"].astype("str")
            concerned = kinds.str.fullmatch(ASSUMPTIONS[finding.check_name]).to_numpy(bool) & _in_place(finding, heads)
            if (doubt := _unaccepted(finding, heads, concerned)).table_ids:
                yield doubt


def publishers_doubts(heads: pd.DataFrame) -> Iterator[Doubt]:
    """A flag on any cell puts its table in doubt. It is the publisher's statement, so no reviewer can close it."""
    for letter, name in PUBLISHERS_DOUBTS.items():
        if flagged := [table_id for table_id, flags in heads["flags"].items() if letter in flags]:
            yield Doubt(Finding(name, "notice", f"The publisher's flag {letter}."), tuple(np.array(flagged).tolist()))


def review_findings(
    findings: Iterable[Finding], heads: pd.DataFrame, lineage: pd.DataFrame
) -> tuple[list[Finding], list[Doubt]]:
    """The findings of a computation that no reviewer has accepted, and the doubts that their warnings raise."""
    accepted = set(heads.index[heads["accepted"].to_numpy(bool)])
    still_open, doubts = [], []
    for finding in findings:
        warns = finding.severity == "warning"
        found = _on_later_total(finding, heads, lineage) if warns else finding
        if found.table_id in accepted:
            continue
        if warns:
            concerned = _tables_concerned(found, heads, lineage)
            doubt = _unaccepted(found, heads, concerned)
            if concerned.any() and not doubt.table_ids:
                continue
            doubts.append(doubt)
        still_open.append(found)
    return still_open, doubts


def _on_later_total(finding: Finding, heads: pd.DataFrame, lineage: pd.DataFrame) -> Finding:
    """Where a later run set the level of a table, a warning on that level is about the later table."""
    if finding.table_id not in heads.index or finding.check_name in ON_DISTRIBUTION:
        return finding
    own = heads.loc[finding.table_id]
    same_counts = (lineage["year"] == own["year"]) & (lineage["measure"] == own["measure"])
    levels = lineage["table_id"][same_counts & (lineage["sex"] == own["sex"]) & lineage["role"].isin(_SETS_THE_LEVEL)]
    ranks = heads["rank"][heads.index.isin(levels)]
    return (
        replace(finding, table_id=int(ranks.index.to_numpy()[ranks.argmax()])) if ranks.max() > own["rank"] else finding
    )


def _tables_concerned(finding: Finding, heads: pd.DataFrame, lineage: pd.DataFrame) -> Bools:
    """The table that a finding names, if that says it all; otherwise every table of its years, measure and sex."""
    named = np.asarray(heads.index == finding.table_id)
    if named.any():
        sex = heads["sex"].to_numpy()[named][0]
        if len(finding.years) <= 1 and finding.sex in (None, sex) and (lineage["table_id"] == finding.table_id).any():
            return named
        finding = replace(finding, sex=finding.sex or (sex if len(finding.years) <= 1 else None))
    return named | _in_place(finding, heads)
