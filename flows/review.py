"""A reviewer's decisions, and recomputing. Each makes a release if it changes what is published."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from sqlalchemy import select

from lexisdb.errors import InputError
from lexisdb.flows.publishing import Publisher
from lexisdb.flows.session import Session, carry_out, opened
from lexisdb.flows.summary import Summary
from lexisdb.flows.target import Target
from lexisdb.history.territories import find_territory
from lexisdb.pipeline.findings import Finding
from lexisdb.schema import database, log_views
from lexisdb.schema.bulk import read_frame
from lexisdb.schema.ledger import Decision


def _rows(session: Session, view: log_views.Query, column: str, ids: Sequence[int]) -> pd.DataFrame:
    rows = view.subquery()
    return read_frame(session.ledger.connection, select(rows).where(rows.c[column].in_(ids)))


def _named_tables(session: Session, table_ids: Sequence[int]) -> list[dict[Any, Any]]:
    tables = _rows(session, log_views.submitted_tables(None), "table_id", table_ids)
    if unknown := set(table_ids) - set(tables["table_id"]):
        raise InputError(
            f"There is no table {min(unknown)}. The view submitted_tables lists them; status, the held ones."
        )
    return tables.to_dict("records")


def _decide(session: Session, name: str, decisions: list[Decision], countries: set[str]) -> Summary:
    session.reason = decisions[0].reason

    def steps() -> None:
        session.ledger.decide(decisions)
        Publisher(session).publish(countries, always=name == "accept")

    return carry_out(session, name, steps)


def accept(target: Target, table_ids: Sequence[int], reason: str) -> Summary:
    """Publish held tables, or confirm published ones. Either way their warnings do not return."""
    database.require(target.address)
    with opened(target, "accept") as session:
        tables = _named_tables(session, table_ids)
        for table in tables:
            if table["state"] not in ("held", "published"):
                remedy = (
                    "Send a corrected file." if table["state"] == "rejected" else "To load it again, use run --force."
                )
                raise InputError(
                    f"Table {table['table_id']} cannot be accepted: it is {table['state']}. {table['reason']} {remedy}"
                )
        decisions = [
            Decision(
                table["submission_id"],
                table["table_id"],
                "accepted" if table["state"] == "held" else "confirmed",
                reason,
            )
            for table in tables
        ]
        return _decide(session, "accept", decisions, {table["country"] for table in tables})


def withdraw(target: Target, submission_id: int, table_ids: Sequence[int], reason: str) -> Summary:
    """Take out a submission, or only the given tables of it. What they had replaced comes back."""
    database.require(target.address)
    with opened(target, "withdraw") as session:
        submission = _rows(session, log_views.submissions(None), "submission_id", [submission_id])
        if submission.empty:
            raise InputError(f"There is no submission {submission_id}. The view submissions lists them.")
        named = _named_tables(session, table_ids)
        for table in named:
            if table["submission_id"] != submission_id:
                raise InputError(
                    f"Table {table['table_id']} is of submission {table['submission_id']}, not {submission_id}. "
                    "Check both numbers."
                )
        tables = named or _rows(session, log_views.submitted_tables(None), "submission_id", [submission_id]).to_dict(
            "records"
        )
        standing = [table for table in tables if table["state"] != "withdrawn"]
        if not standing and (tables or submission["state"].iat[0] == "withdrawn"):
            session.summary.findings.append(Finding("already_withdrawn", "notice", "That was withdrawn before."))
            return session.summary
        chosen = [table["table_id"] for table in standing] if named else [None]
        decisions = [Decision(submission_id, table_id, "withdrawn", reason) for table_id in chosen]
        return _decide(session, "withdraw", decisions, {table["country"] for table in standing})


def reprocess(target: Target, labels: Sequence[str] = (), reason: str | None = None) -> Summary:
    """Recompute the named territories and their groups, or all, under today's code and settings."""
    database.require(target.address)
    with opened(target, "reprocess") as session:
        session.reason = reason
        new_groups = {label.upper() for label in labels} & target.settings.groups.keys()
        named = {
            find_territory(session.ledger.connection, label) for label in labels if label.upper() not in new_groups
        }
        chosen = named | new_groups if labels else set(session.recipes)
        groups = new_groups | {code for code, recipe in session.recipes.items() if recipe.members and code in chosen}
        # Without a settings file nothing says that a group is no longer wanted.
        dropped = groups - target.settings.groups.keys() if target.settings.from_file else set()
        publisher = Publisher(session)
        return carry_out(
            session,
            "reprocess",
            lambda: publisher.publish(chosen - groups, always=True, groups=groups, dropped=dropped),
        )
