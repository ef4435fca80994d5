"""Recompute the territories whose tables changed, and put their changed blocks in the release."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Final

from lexisdb.errors import LexisError, SettingsError
from lexisdb.flows.runtime.workers import MAX_TERRITORIES_WITHOUT_POOL
from lexisdb.flows.state.computation_settings import ComputationSettings, country_computation, group_computation
from lexisdb.flows.state.table_states import TableStates
from lexisdb.flows.state.transaction import Transaction
from lexisdb.flows.tasks.check_plausibility import plausibility_warnings
from lexisdb.flows.tasks.compute_territory import (
    Computed,
    TablesInForce,
    TerritoryJob,
    compute_territory,
    findings_frame,
)
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.catalog import catalog_frame
from lexisdb.pipeline.messages import count_with_noun
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.packing import pack
from lexisdb.schema.store.audit_log import Decision
from lexisdb.schema.store.releases import CurrentBlocks, current_blocks
from lexisdb.validations.plausibility.suite import merge_warnings

# By judgement: each call of Great Expectations has a fixed cost, and a batch must fit in memory.
_COUNTRIES_PER_CHECK: Final = 50


@dataclass(frozen=True)
class _Pending:
    code: str
    computation: ComputationSettings
    current: CurrentBlocks
    has_inputs: bool
    states: TableStates | None = None  # a group has no tables


class Publisher:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._connection = transaction.audit_log.connection
        self._settings = transaction.run_settings.settings
        self._unchecked: dict[str, tuple[CurrentBlocks, Computed]] = {}

    def publish(
        self,
        countries: Collection[str],
        *,
        always: bool = False,
        groups: Collection[str] = (),
        dropped: Collection[str] = (),
    ) -> None:
        """Countries whose tables in force are the same as before are not recomputed, unless `always`.

        A group is recomputed if it is among `groups`, if it is new, or if a member is. One that the settings do
        not name stays as it was defined, unless it is `dropped`.
        """
        transaction = self._transaction
        if len(countries) > MAX_TERRITORIES_WITHOUT_POOL:
            transaction.workers.use_processes()
        for jobs in (self._country_jobs(sorted(countries), always), self._group_jobs(groups, dropped)):
            for pending, computed in transaction.workers.run_tasks("compute", compute_territory, jobs):
                # A group's old figures would no longer match its members', so a group that fails loses them.
                if computed.failure and pending.states:
                    self._hold_new_tables(pending.states, computed.failure)
                else:
                    self._put(pending, computed)
        self._put_findings()
        if transaction.summary.countries:
            current = current_blocks(self._connection, "")
            packed = pack(FIGURE_VIEWS["indicator_catalog"], catalog_frame(), current.checksums["indicator_catalog"])
            transaction.release.put_figures("", "indicator_catalog", packed, current)
        self._note_outdated_figures()

    def _country_jobs(self, countries: Iterable[str], always: bool) -> Iterator[tuple[str, TerritoryJob, _Pending]]:
        for code in countries:
            states, current = TableStates.read(self._connection, code), current_blocks(self._connection, code)
            if not always and states.hidden() == current.hidden and not states.may_settle_warnings:
                self._put_states(states)
                continue
            earlier = self._transaction.computations.get(code)
            if code in self._settings.groups or (earlier and earlier.members):
                raise SettingsError(f"{code} is a group, but counts were sent for it. Give the group another code.")
            computation = country_computation(code, self._settings, earlier)
            if earlier and earlier.methods != computation.methods and not always:
                message = (
                    f"{code}: the settings name other methods than before, so the figures of all "
                    "its years may change. Check --config."
                )
                self._transaction.summary.findings.append(Finding("methods_changed", "notice", message, code))
            inputs = states.in_force(self._transaction.audit_log.cells)
            pending = _Pending(code, computation, current, bool(inputs), states)
            yield code, TerritoryJob(code, computation, inputs, current.checksums), pending

    def _group_jobs(
        self, wanted: Collection[str], dropped: Collection[str]
    ) -> Iterator[tuple[str, TerritoryJob, _Pending]]:
        transaction = self._transaction
        stored = {
            code: tuple(computation.members)
            for code, computation in transaction.computations.items()
            if computation.members
        }
        for code, members in sorted((stored | self._settings.groups).items()):
            if code in transaction.computations and code not in stored:
                raise SettingsError(f"groups.{code}: the database has a country of that code. Choose another.")
            if (
                code not in wanted
                and stored.get(code) == members
                and not set(members) & set(transaction.summary.countries)
            ):
                continue
            inputs: dict[str, TablesInForce] = {}
            for member in () if code in dropped else members:
                inputs |= TableStates.read(self._connection, member).in_force(transaction.audit_log.cells)
            if inputs or code in stored:
                computation = group_computation(code, members, self._settings, transaction.computations)
                current = current_blocks(self._connection, code)
                pending = _Pending(code, computation, current, bool(inputs))
                yield code, TerritoryJob(code, computation, inputs, current.checksums), pending

    def _put(self, pending: _Pending, computed: Computed) -> None:
        transaction, code = self._transaction, pending.code
        with transaction.stage("write"):
            if pending.states:
                self._put_states(pending.states)
                transaction.release.put_tables(code, pending.states.published, pending.current)
            for view, packed in computed.blocks.items():
                transaction.release.put_figures(code, view, packed, pending.current)
        self._unchecked[code] = pending.current, replace(computed, blocks={})
        if len(self._unchecked) >= _COUNTRIES_PER_CHECK:
            self._put_findings()
        computation = pending.computation if pending.has_inputs else None
        if computation != transaction.computations.pop(code, None):
            transaction.audit_log.set_computation_settings(code, computation.model_dump_json() if computation else None)
        if computation:
            transaction.computations[code] = computation
        transaction.summary.countries.append(code)
        transaction.run_settings.log(f"Computed {code}")

    def _put_findings(self) -> None:
        transaction, view = self._transaction, "series_findings"
        warnings = plausibility_warnings(
            transaction, {code: computed.scores for code, (_, computed) in self._unchecked.items()}
        )
        for code, (current, computed) in self._unchecked.items():
            findings = merge_warnings(computed.findings, warnings[code])
            packed = pack(FIGURE_VIEWS[view], findings_frame(findings, computed.last_year), current.checksums[view])
            transaction.release.put_figures(code, view, packed, current)
            changed = set(packed.periods.tolist())
            transaction.summary.findings += [
                found for found in findings if (found.year or computed.last_year) in changed
            ]
        self._unchecked.clear()

    def _put_states(self, states: TableStates) -> None:
        transaction, changes = self._transaction, states.changes
        new = changes[changes["state"].astype("str") != changes["old_state"].astype("str")]["state"].value_counts()
        transaction.summary.tables_published += int(new.get("published", 0))
        transaction.summary.tables_unchanged += int(new.get("unchanged", 0))
        transaction.summary.tables_withdrawn += int(new.get("withdrawn", 0))
        transaction.summary.tables_held += int(new.get("held", 0))
        transaction.audit_log.set_states(changes)
        transaction.record(states.warnings(transaction.audit_log.run_id))

    def _hold_new_tables(self, states: TableStates, text: str) -> None:
        """Hold the new tables, so that the country's figures stay as they were."""
        transaction = self._transaction
        new = states.new_tables(transaction.audit_log.run_id)
        if not new:
            raise LexisError(f"{text} Nothing was published.")
        transaction.audit_log.decide(
            Decision(submission, table_id, "held", text) for table_id, submission in new.items()
        )
        states = TableStates.read(self._connection, states.code)
        self._put_states(states)
        transaction.record([states.finding(min(new), "computation_failed", text, error=True)])

    def _note_outdated_figures(self) -> None:
        computations = self._transaction.computations
        outdated = [
            code
            for code, computation in sorted(computations.items())
            if not computation.members and computation != country_computation(code, self._settings, computation)
        ]
        if outdated:
            message = (
                f"The figures of {count_with_noun(len(outdated), 'country')} ({', '.join(outdated[:5])}"
                f"{' ...' if len(outdated) > 5 else ''}) were computed with other settings or another version of "
                "lexisdb. To bring them up to date, use lexisdb reprocess."
            )
            self._transaction.summary.findings.append(Finding("outdated_figures", "notice", message))
