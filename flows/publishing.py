"""Recompute the territories whose tables changed, and put their changed blocks in the release."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Final

from lexisdb.errors import LexisError, SettingsError
from lexisdb.flows.computing import Computed, InForce, TerritoryJob, compute, findings_frame
from lexisdb.flows.recipes import Recipe, country_recipe, group_recipe
from lexisdb.flows.screening import suspicions
from lexisdb.flows.session import Session
from lexisdb.flows.standing import Standing
from lexisdb.flows.workers import TERRITORIES_WORTH_PROCESSES
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.catalog import catalog
from lexisdb.pipeline.messages import counted
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.ledger import Decision
from lexisdb.schema.packing import pack
from lexisdb.schema.releases import CurrentBlocks, current_blocks
from lexisdb.validations.plausibility.suite import merge_warnings

_COUNTRIES_PER_CHECK: Final = 50


@dataclass(frozen=True)
class _Pending:
    code: str
    recipe: Recipe
    current: CurrentBlocks
    has_inputs: bool
    standing: Standing | None = None  # a group has no tables


class Publisher:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._connection = session.ledger.connection
        self._settings = session.target.settings
        self._unjudged: dict[str, tuple[CurrentBlocks, Computed]] = {}

    def publish(
        self,
        countries: Collection[str],
        *,
        always: bool = False,
        groups: Collection[str] = (),
        dropped: Collection[str] = (),
    ) -> None:
        """Countries whose tables in force are the same as before are left alone, unless `always`.

        A group is recomputed if it is among `groups`, if it is new, or if a member is. One that the settings do
        not name stays as it was defined, unless it is `dropped`.
        """
        session = self._session
        if len(countries) > TERRITORIES_WORTH_PROCESSES:
            session.workers.spread()
        for jobs in (self._country_jobs(sorted(countries), always), self._group_jobs(groups, dropped)):
            for pending, computed in session.workers.each("compute", compute, jobs):
                # A group's old figures would no longer match its members', so a group that fails loses them.
                if computed.failure and pending.standing:
                    self._hold_back(pending.standing, computed.failure)
                else:
                    self._put(pending, computed)
        self._put_findings()
        if session.summary.countries:
            current = current_blocks(self._connection, "")
            packed = pack(FIGURE_VIEWS["indicator_catalog"], catalog(), current.checksums["indicator_catalog"])
            session.release.put_figures("", "indicator_catalog", packed, current)
        self._mention_outdated()

    def _country_jobs(self, countries: Iterable[str], always: bool) -> Iterator[tuple[str, TerritoryJob, _Pending]]:
        for code in countries:
            standing, current = Standing.read(self._connection, code), current_blocks(self._connection, code)
            if not always and standing.hidden() == current.hidden:
                self._put_states(standing)
                continue
            earlier = self._session.recipes.get(code)
            if code in self._settings.groups or (earlier and earlier.members):
                raise SettingsError(f"{code} is a group, but counts were sent for it. Give the group another code.")
            recipe = country_recipe(code, self._settings, earlier)
            if earlier and earlier.methods != recipe.methods and not always:
                message = (
                    f"{code}: the settings name other methods than before, so all its years may move. Check --config."
                )
                self._session.summary.findings.append(Finding("methods_changed", "notice", message, code))
            inputs = standing.in_force(self._session.ledger.cells)
            pending = _Pending(code, recipe, current, bool(inputs), standing)
            yield code, TerritoryJob(code, recipe, inputs, current.checksums), pending

    def _group_jobs(
        self, wanted: Collection[str], dropped: Collection[str]
    ) -> Iterator[tuple[str, TerritoryJob, _Pending]]:
        session = self._session
        stored = {code: tuple(recipe.members) for code, recipe in session.recipes.items() if recipe.members}
        for code, members in sorted((stored | self._settings.groups).items()):
            if code in session.recipes and code not in stored:
                raise SettingsError(f"groups.{code}: the database has a country of that code. Choose another.")
            if code not in wanted and stored.get(code) == members and not set(members) & set(session.summary.countries):
                continue
            inputs: dict[str, InForce] = {}
            for member in () if code in dropped else members:
                inputs |= Standing.read(self._connection, member).in_force(session.ledger.cells)
            if inputs or code in stored:
                recipe = group_recipe(code, members, self._settings, session.recipes)
                current = current_blocks(self._connection, code)
                pending = _Pending(code, recipe, current, bool(inputs))
                yield code, TerritoryJob(code, recipe, inputs, current.checksums), pending

    def _put(self, pending: _Pending, computed: Computed) -> None:
        session, code = self._session, pending.code
        with session.stage("write"):
            if pending.standing:
                self._put_states(pending.standing)
                session.release.put_tables(code, pending.standing.published, pending.current)
            for view, packed in computed.blocks.items():
                session.release.put_figures(code, view, packed, pending.current)
        self._unjudged[code] = pending.current, replace(computed, blocks={})
        if len(self._unjudged) >= _COUNTRIES_PER_CHECK:
            self._put_findings()
        recipe = pending.recipe if pending.has_inputs else None
        if recipe != session.recipes.pop(code, None):
            session.ledger.set_recipe(code, recipe.model_dump_json() if recipe else None)
        if recipe:
            session.recipes[code] = recipe
        session.summary.countries.append(code)
        session.target.say(f"Computed {code}")

    def _put_findings(self) -> None:
        session, view = self._session, "series_findings"
        suspected = suspicions(session, {code: computed.scores for code, (_, computed) in self._unjudged.items()})
        for code, (current, computed) in self._unjudged.items():
            findings = merge_warnings(computed.findings, suspected[code])
            packed = pack(FIGURE_VIEWS[view], findings_frame(findings, computed.last_year), current.checksums[view])
            session.release.put_figures(code, view, packed, current)
            changed = set(packed.periods.tolist())
            session.summary.findings += [found for found in findings if (found.year or computed.last_year) in changed]
        self._unjudged.clear()

    def _put_states(self, standing: Standing) -> None:
        session, changes = self._session, standing.changes
        new = changes[changes["state"].astype("str") != changes["old_state"].astype("str")]["state"].value_counts()
        session.summary.tables_published += int(new.get("published", 0))
        session.summary.tables_unchanged += int(new.get("unchanged", 0))
        session.summary.tables_withdrawn += int(new.get("withdrawn", 0))
        session.summary.tables_held += int(new.get("held", 0))
        session.ledger.set_states(changes)
        session.record(standing.warnings(session.ledger.run_id))

    def _hold_back(self, standing: Standing, text: str) -> None:
        """The new tables wait, and the country's figures stay as they were."""
        session = self._session
        new = standing.new_tables(session.ledger.run_id)
        if not new:
            raise LexisError(f"{text} Nothing was published.")
        session.ledger.decide(Decision(submission, table_id, "held", text) for table_id, submission in new.items())
        standing = Standing.read(self._connection, standing.code)
        self._put_states(standing)
        session.record([standing.finding(min(new), "computation_failed", text, error=True)])

    def _mention_outdated(self) -> None:
        recipes = self._session.recipes
        outdated = [
            code
            for code, recipe in sorted(recipes.items())
            if not recipe.members and recipe != country_recipe(code, self._settings, recipe)
        ]
        if outdated:
            message = (
                f"The figures of {counted(len(outdated), 'country')} ({', '.join(outdated[:5])}"
                f"{' ...' if len(outdated) > 5 else ''}) rest on other settings or another version of lexisdb. "
                "To bring them up to date, use lexisdb reprocess."
            )
            self._session.summary.findings.append(Finding("outdated_figures", "notice", message))
