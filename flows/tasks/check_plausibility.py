"""The plausibility checks within a run, and the tables that --hold keeps for review because of any warning."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from lexisdb.flows.state.computation_settings import country_computation
from lexisdb.flows.state.table_states import TableStates
from lexisdb.flows.state.transaction import Transaction
from lexisdb.flows.tasks.compute_territory import TerritoryJob, warnings_only
from lexisdb.schema.store.audit_log import Decision
from lexisdb.validations.plausibility.suite import PlausibilityWarning, check_plausibility


def plausibility_warnings(
    transaction: Transaction, scores: Mapping[str, pd.DataFrame | None]
) -> dict[str | None, list[PlausibilityWarning]]:
    """By country, from one call of the suite."""
    frames = [frame.assign(country=code) for code, frame in scores.items() if frame is not None and len(frame)]
    found = defaultdict(list)
    with transaction.stage("plausibility"):
        for warning in (
            check_plausibility(transaction.validator, pd.concat(frames, ignore_index=True)) if frames else []
        ):
            found[warning.finding.country].append(warning)
    return found


def hold_doubted_tables(transaction: Transaction, countries: Collection[str]) -> None:
    """Hold new tables until none of the others has a warning. Holding one may cause a warning on the next year's."""
    while countries:
        countries = _hold_once(transaction, countries)


def _hold_once(transaction: Transaction, countries: Collection[str]) -> set[str]:
    """Check the series with the new tables in them. Returns the countries that had tables held."""

    def jobs() -> Iterator[tuple[str, TerritoryJob, tuple[str, dict[int, int]]]]:
        for code in sorted(countries):
            states = TableStates.read(transaction.audit_log.connection, code)
            if new := states.new_tables(transaction.audit_log.run_id):
                computation = country_computation(
                    code, transaction.run_settings.settings, transaction.computations.get(code)
                )
                yield (
                    code,
                    TerritoryJob(code, computation, states.in_force(transaction.audit_log.cells), {}),
                    (code, new),
                )

    tried = list(transaction.workers.run_tasks("screen", warnings_only, jobs()))
    implausible = plausibility_warnings(transaction, {code: scores for (code, _), (scores, _) in tried})
    held = set()
    for (code, new), (_, others) in tried:
        reasons: dict[int, str] = {}
        for finding, table_ids in [*((one.finding, one.table_ids) for one in implausible[code]), *others]:
            for table_id in new.keys() & table_ids:
                reasons.setdefault(table_id, f"{finding.check_name}: {finding.message}")
        if reasons:
            transaction.audit_log.decide(Decision(new[at], at, "held", reasons[at]) for at in sorted(reasons))
            held.add(code)
    return held
