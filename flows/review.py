"""The flows of `accept` and `withdraw`. Each makes a release if it changes what is published."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from sqlalchemy import select

from lexisdb.errors import InputError
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.summary import Summary
from lexisdb.flows.state.transaction import Transaction, open_transaction, run_and_commit
from lexisdb.flows.tasks.publish import Publisher
from lexisdb.pipeline.findings import Finding
from lexisdb.schema import log_views
from lexisdb.schema.connections import transactions
from lexisdb.schema.store.audit_log import Decision
from lexisdb.schema.store.bulk import read_frame


def _rows(transaction: Transaction, view: log_views.Query, column: str, ids: Sequence[int]) -> pd.DataFrame:
    rows = view.subquery()
    return read_frame(transaction.audit_log.connection, select(rows).where(rows.c[column].in_(ids)))


def _named_tables(transaction: Transaction, table_ids: Sequence[int]) -> list[dict[Any, Any]]:
    tables = _rows(transaction, log_views.submitted_tables(None), "table_id", table_ids)
    if unknown := set(table_ids) - set(tables["table_id"]):
        raise InputError(
            f"There is no table {min(unknown)}. The view submitted_tables lists all tables, "
            "and lexisdb status the held ones."
        )
    return tables.to_dict("records")


def _decide(transaction: Transaction, name: str, decisions: list[Decision], countries: set[str]) -> Summary:
    transaction.reason = decisions[0].reason

    def steps() -> None:
        transaction.audit_log.decide(decisions)
        Publisher(transaction).publish(countries, always=name == "accept")

    return run_and_commit(transaction, name, steps)


def accept(run_settings: RunSettings, table_ids: Sequence[int], reason: str) -> Summary:
    """Publish held tables, or confirm published ones. In both cases their warnings stay closed."""
    transactions.require_database(run_settings.address)
    with open_transaction(run_settings, "accept") as transaction:
        tables = _named_tables(transaction, table_ids)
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
        return _decide(transaction, "accept", decisions, {table["country"] for table in tables})


def withdraw(run_settings: RunSettings, submission_id: int, table_ids: Sequence[int], reason: str) -> Summary:
    """Withdraw a submission, or only the given tables of it. The tables that they replaced are in force again."""
    transactions.require_database(run_settings.address)
    with open_transaction(run_settings, "withdraw") as transaction:
        submission = _rows(transaction, log_views.submissions(None), "submission_id", [submission_id])
        if submission.empty:
            raise InputError(f"There is no submission {submission_id}. The view submissions lists them.")
        named = _named_tables(transaction, table_ids)
        for table in named:
            if table["submission_id"] != submission_id:
                raise InputError(
                    f"Table {table['table_id']} belongs to submission {table['submission_id']}, not {submission_id}. "
                    "Check both numbers."
                )
        tables = named or _rows(
            transaction, log_views.submitted_tables(None), "submission_id", [submission_id]
        ).to_dict("records")
        remaining = [table for table in tables if table["state"] != "withdrawn"]
        if not remaining and (tables or submission["state"].iat[0] == "withdrawn"):
            transaction.summary.findings.append(Finding("already_withdrawn", "notice", "That was withdrawn before."))
            return transaction.summary
        chosen = [table["table_id"] for table in remaining] if named else [None]
        decisions = [Decision(submission_id, table_id, "withdrawn", reason) for table_id in chosen]
        return _decide(transaction, "withdraw", decisions, {table["country"] for table in remaining})
