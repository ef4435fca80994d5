"""Decide which of all the tables submitted for a country are in force.

The result depends only on the tables, their order and the reviewers' decisions. Withdrawing a table therefore gives the
same result as never loading it.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Final

import pandas as pd

TABLE_KEY: Final = ("source", "year", "measure", "sex", "breakdown", "month", "day")
# A table by month or day has one of these marks for each period. Period 0 is its total and its unknowns.
FINAL, PROVISIONAL, MISSING, ABSENT, HIDDEN = "f", "p", "-", ".", "x"


@dataclass
class _Table:
    table_id: int
    checksum: int
    provisional: bool
    partial: bool
    periods: str
    rank: int
    state: str
    reason: str | None
    accepted: bool = False
    hold_overridden: bool = False
    hidden: str = ""
    replaced_by: int | None = None

    def periods_marked(self, *marks: str) -> set[int]:
        return {period for period, mark in enumerate(self.periods) if mark in marks and period}

    def supersede_by(self, newer: "_Table") -> None:
        self.state, self.reason, self.replaced_by = "superseded", f"Replaced by table {newer.table_id}.", newer.table_id


@dataclass
class _Versions:
    """The successive tables with one TABLE_KEY. They are added from the oldest to the latest."""

    in_force: list[_Table] = field(default_factory=list)
    held: list[_Table] = field(default_factory=list)

    def add(self, table: _Table) -> None:
        for outdated in [
            old
            for old in self.held
            if old.periods_marked(FINAL, PROVISIONAL) <= table.periods_marked(FINAL, PROVISIONAL)
            and (table.state, table.rank) != ("held", old.rank)  # the reviewer chooses between those of one run
        ]:
            outdated.supersede_by(table)
            self.held.remove(outdated)
        if table.state == "held":
            self.held.append(table)
        elif self.in_force and table.checksum == self.in_force[-1].checksum:
            table.state, table.reason = "unchanged", f"The same as table {self.in_force[-1].table_id}."
        elif not table.hold_overridden and (hold_reason := self._reason_to_hold(table)):
            table.state, table.reason = "held", hold_reason
            self.held.append(table)
        else:
            self._admit(table)

    def _reason_to_hold(self, table: _Table) -> str | None:
        for old in self.in_force:
            if table.periods:
                visible = {period for period in old.periods_marked(FINAL) if old.hidden[period : period + 1] != HIDDEN}
                if visible & table.periods_marked(PROVISIONAL):
                    return f"Its provisional counts would replace final ones of table {old.table_id}."
            elif table.provisional and not old.provisional:
                return f"It is provisional, and would replace the final table {old.table_id}."
            elif table.partial and not old.partial:
                return f"It is partial, and would replace the complete table {old.table_id}."
        return None

    def _admit(self, table: _Table) -> None:
        """Put a table in force. It replaces the earlier version, except that tables by month or day are merged.

        In a merge, each period takes its latest known count.
        """
        tables = [*self.in_force, table]
        supplier = {
            period: version
            for marks in ([MISSING], [FINAL, PROVISIONAL])
            for version in tables
            for period in version.periods_marked(*marks)
        }
        supplier[0] = table
        self.in_force = []
        for version in tables:
            if version is table or any(
                supplier[period] is version for period in version.periods_marked(FINAL, PROVISIONAL)
            ):
                marks = (
                    ABSENT if mark == ABSENT or supplier[period] is version else HIDDEN
                    for period, mark in enumerate(version.periods)
                )
                version.hidden = "".join(marks).rstrip(ABSENT)
                self.in_force.append(version)
            else:
                version.supersede_by(table)


def _apply_decision(table: _Table, run_id: int, decision: str, reason: str) -> None:
    if decision in ("withdrawn", "held"):
        table.state, table.reason = decision, reason
        return
    table.accepted, table.reason = True, reason
    if decision == "accepted":
        table.state, table.rank, table.hold_overridden = "published", run_id, True


def _by_date_of_update(tables: list[_Table], updated: Mapping[Any, str]) -> list[_Table]:
    """Within a run, the tables that the publisher dated take each other's places, so that the latest comes last."""
    dated = iter(sorted((one for one in tables if one.table_id in updated), key=lambda one: updated[one.table_id]))
    return [next(dated) if one.table_id in updated else one for one in tables]


def resolve_precedence(tables: pd.DataFrame, decisions: pd.DataFrame) -> pd.DataFrame:
    """For each table: state, reason, rank, accepted, hidden (its periods that others supply) and replaced_by.

    `tables`, by table_id, has TABLE_KEY, checksum, provisional, partial, periods, run_id, the state and reason on
    record, and perhaps updated. `decisions` has table_id, run_id, decision and reason, oldest first.
    """
    rejected = tables["state"].isin(["rejected"]) | tables["cells_id"].isna()
    facts = tables[["checksum", "provisional", "partial", "periods", "run_id"]].assign(
        state=rejected.map({True: "rejected", False: "published"}),
        reason=tables["reason"].astype(object).where(rejected, None),
    )
    entries = {row[0]: _Table(*row) for row in facts.itertuples(name=None)}
    for table_id, *decided in decisions[["table_id", "run_id", "decision", "reason"]].itertuples(False, None):
        _apply_decision(entries[table_id], *decided)

    keys = dict(zip(tables.index, tables[list(TABLE_KEY)].itertuples(False, None), strict=True))
    by_run: dict[tuple[int, tuple[object, ...]], list[_Table]] = defaultdict(list)
    for table in sorted(entries.values(), key=lambda table: (table.rank, table.table_id)):
        if table.state not in ("rejected", "withdrawn"):
            by_run[table.rank, keys[table.table_id]].append(table)
    updated = tables["updated"].dropna().to_dict() if "updated" in tables else {}
    versions: dict[tuple[object, ...], _Versions] = defaultdict(_Versions)
    for (_, key), own in by_run.items():
        for table in _by_date_of_update(own, updated):
            versions[key].add(table)
    columns = ["state", "reason", "rank", "accepted", "hidden", "replaced_by"]
    return pd.DataFrame(
        [[getattr(table, name) for name in columns] for table in entries.values()], tables.index, columns
    )
