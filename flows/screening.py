"""The plausibility checks within a run: their warnings, and under --hold the tables that wait."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from lexisdb.flows.computing import TerritoryJob, score_only
from lexisdb.flows.recipes import country_recipe
from lexisdb.flows.session import Session
from lexisdb.flows.standing import Standing
from lexisdb.schema.ledger import Decision
from lexisdb.validations.plausibility.suite import PlausibilityWarning, check_plausibility


def suspicions(
    session: Session, scores: Mapping[str, pd.DataFrame | None]
) -> dict[str | None, list[PlausibilityWarning]]:
    """By country, from one call of the suite."""
    frames = [frame.assign(country=code) for code, frame in scores.items() if frame is not None and len(frame)]
    found = defaultdict(list)
    with session.stage("plausibility"):
        for suspicion in check_plausibility(session.validator, pd.concat(frames, ignore_index=True)) if frames else []:
            found[suspicion.finding.country].append(suspicion)
    return found


def hold_suspects(session: Session, countries: Collection[str]) -> None:
    """Hold new tables until none that is left draws a warning: with one held, the next year's may stand out."""
    while countries:
        countries = _hold_once(session, countries)


def _hold_once(session: Session, countries: Collection[str]) -> set[str]:
    """Try the new tables in the published series. Returns the countries of which some were held."""

    def jobs() -> Iterator[tuple[str, TerritoryJob, tuple[str, dict[int, int]]]]:
        for code in sorted(countries):
            standing = Standing.read(session.ledger.connection, code)
            if new := standing.new_tables(session.ledger.run_id):
                recipe = country_recipe(code, session.target.settings, session.recipes.get(code))
                yield code, TerritoryJob(code, recipe, standing.in_force(session.ledger.cells), {}), (code, new)

    tried = list(session.workers.each("screen", score_only, jobs()))
    found = suspicions(session, {code: scores for (code, _), scores in tried})
    held = set()
    for (code, new), _ in tried:
        for suspicion in found[code]:
            reason = f"{suspicion.finding.check_name}: {suspicion.finding.message}"
            if suspects := [table_id for table_id in suspicion.table_ids if table_id in new]:
                session.ledger.decide(Decision(new[table_id], table_id, "held", reason) for table_id in suspects)
                held.add(code)
    return held
