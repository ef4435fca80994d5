"""The state of each table of a country (published, held, superseded ...), from the audit log and `precedence`."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from lexisdb.flows.state.loading_warnings import open_assumptions, open_disagreements
from lexisdb.flows.tasks.compute_territory import TablesInForce
from lexisdb.flows.tasks.read_file import HEAD_COLUMNS
from lexisdb.pipeline.caveats.names import ASSUMPTIONS
from lexisdb.pipeline.findings import Finding, Severity
from lexisdb.pipeline.messages import count_with_noun, table_name
from lexisdb.pipeline.submitted.precedence import TABLE_KEY, resolve_precedence
from lexisdb.schema.store import audit_log
from lexisdb.schema.store.cells import CellStore


@dataclass(frozen=True)
class TableStates:
    """`tables` is `audit_log.tables_of` joined with `resolve_precedence`.

    The stored state and reason are in old_state and old_reason.
    """

    code: str
    tables: pd.DataFrame
    file_warnings: Mapping[int, Sequence[Finding]]  # by submission

    @classmethod
    def read(cls, connection: Connection, code: str) -> Self:
        tables = audit_log.tables_of(connection, code)
        resolved = resolve_precedence(tables, audit_log.decisions_on(connection, code))
        warnings = defaultdict(list)
        for row in audit_log.warnings_on_files(connection, code):
            place = (row[name] for name in ("country", "year", "measure"))
            warnings[row["submission_id"]].append(Finding(row["check_name"], "warning", row["message"], *place))
        return cls(code, tables.rename(columns={"state": "old_state", "reason": "old_reason"}).join(resolved), warnings)

    @cached_property
    def published(self) -> pd.DataFrame:
        return self.tables[self.tables["state"] == "published"].astype({"year": "int64"})

    @property
    def changes(self) -> pd.DataFrame:
        """The tables whose state or reason differs from the stored one."""
        old, new = (
            self.tables[[f"{age}state", f"{age}reason"]].astype("str").fillna("").to_numpy() for age in ("old_", "")
        )
        return self.tables.iloc[np.flatnonzero((old != new).any(axis=1))]

    def new_tables(self, run_id: int) -> dict[int, int]:
        """The tables in force that came in this run, each with its submission."""
        new = self.published[self.published["run_id"] == run_id]
        return dict(zip(new.index, new["submission_id"], strict=True))

    def hidden(self) -> dict[int, str]:
        return dict(zip(self.published.index, self.published["hidden"], strict=True))

    def in_force(self, store: CellStore) -> dict[str, TablesInForce]:
        """The tables in force with their cells, in the form of `TerritoryJob.inputs`."""
        marks = ["provisional", "partial", "rank", "submission_id", "accepted", "cells_id", "hidden"]
        heads = self.published[[*HEAD_COLUMNS, *marks]].assign(
            updated=self.published["updated"].fillna("").astype("str")
        )
        if heads.empty:
            return {}
        doubts = [*open_assumptions(self.tables, self.file_warnings), *open_disagreements(self.tables, store)]
        return {self.code: TablesInForce(heads, store.read(heads["cells_id"].tolist()), doubts)}

    @property
    def may_settle_warnings(self) -> bool:
        """Whether this run can close or reopen a warning from loading, though it leaves the same tables in force."""
        assumed = any(one.check_name in ASSUMPTIONS for own in self.file_warnings.values() for one in own)
        had_warnings = assumed or self.tables.duplicated([*TABLE_KEY, "run_id"]).any()
        return bool(had_warnings and self.changes["state"].isin(["unchanged", "withdrawn", "superseded"]).any())

    def finding(self, table_id: int, check_name: str, text: str, *, error: bool = False) -> tuple[int, Finding]:
        """A finding on a table, with the id of its submission."""
        table = self.tables.loc[table_id].to_dict()
        message = f"{table['path']}, {table['place']} ({table_name(table)}): {text}"
        severity: Severity = "error" if error else "warning"
        finding = Finding(check_name, severity, message, self.code, int(table["year"]), table["measure"], table_id)
        return table["submission_id"], finding

    def warnings(self, run_id: int) -> Iterator[tuple[int, Finding]]:
        """Warnings on the changes of state in this run that an operator would not expect."""
        tables = self.tables
        yield from self._conflicts(run_id)
        held = tables[(tables["state"] == "held") & ~tables["old_state"].isin(["held"])]
        for table_id, reason in held[["reason"]].itertuples(name=None):
            text = f"held as table {table_id}. {reason} Review it, then use accept or withdraw."
            yield self.finding(table_id, "held", text)
        duplicates = tables[(tables["state"] == "published") & tables["old_state"].isin(["unchanged"])]
        for table_id, submission in duplicates[["submission_id"]].drop_duplicates().itertuples(name=None):
            text = f"submission {submission} has the same counts, so they stay published. Withdraw it too."
            yield self.finding(table_id, "twin_in_force", text)

    def _conflicts(self, run_id: int) -> list[tuple[int, Finding]]:
        """A warning for each pair of files of one run that gave the same tables with other values."""
        tables = self.tables
        replaced = tables[(tables["run_id"] == run_id) & (tables["state"] == "superseded")]
        replacing = tables.loc[replaced["replaced_by"].astype("int64")]
        pairs = list(zip(replaced["submission_id"], replacing["submission_id"], strict=True))
        found = []
        for pair, count in Counter(pairs).items():
            earlier, later = replaced.iloc[pairs.index(pair)], int(replacing.index[pairs.index(pair)])
            others = f", and likewise for {count_with_noun(count - 1, 'more table')}" if count > 1 else ""
            dates = {earlier["updated"], tables.at[later, "updated"]}
            dated = len(dates) == 2 and not any(map(pd.isna, dates))
            used = "The publisher's later update" if dated else "The later file"
            text = f"{earlier['path']} gives this table too, with other values{others}. {used} is used."
            found.append(self.finding(later, "replaced_in_run", text))
        return found
