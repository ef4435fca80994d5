"""The flow of `reprocess`: recompute territories from their stored tables."""

from collections.abc import Sequence

from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.summary import Summary
from lexisdb.flows.state.transaction import open_transaction, run_and_commit
from lexisdb.flows.tasks.publish import Publisher
from lexisdb.history.territories import find_territory
from lexisdb.schema.connections import transactions


def reprocess(run_settings: RunSettings, labels: Sequence[str] = (), reason: str | None = None) -> Summary:
    """Recompute the named territories and their groups, or all, with the current code and settings."""
    transactions.require_database(run_settings.address)
    with open_transaction(run_settings, "reprocess") as transaction:
        transaction.reason = reason
        new_groups = {label.upper() for label in labels} & run_settings.settings.groups.keys()
        named = {
            find_territory(transaction.audit_log.connection, label)
            for label in labels
            if label.upper() not in new_groups
        }
        chosen = named | new_groups if labels else set(transaction.computations)
        groups = new_groups | {
            code for code, computation in transaction.computations.items() if computation.members and code in chosen
        }
        # Without a settings file nothing says that a group is no longer wanted.
        dropped = groups - run_settings.settings.groups.keys() if run_settings.settings.from_file else set()
        publisher = Publisher(transaction)
        return run_and_commit(
            transaction,
            "reprocess",
            lambda: publisher.publish(chosen - groups, always=True, groups=groups, dropped=dropped),
        )
