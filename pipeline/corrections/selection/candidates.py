"""What each source says of one measure and year: its age distribution, completed and aligned to its total."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from lexisdb.pipeline.corrections.context import Context, TablesByYear
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.missing_cells.completion import all_cells, complete_table
from lexisdb.pipeline.corrections.missing_cells.expected_counts import Exposures, Schedules
from lexisdb.pipeline.corrections.missing_cells.given_total import GivenTotal
from lexisdb.pipeline.corrections.selection.annual_total import StatedTotal, stated_totals, summed_total
from lexisdb.pipeline.corrections.selection.primary_table import select_distribution, tables_by_age
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates, SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.marginal_table import MarginalTable, marginal_table
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.margin_alignment import align_to_total, report_unused_total
from lexisdb.pipeline.corrections.totals.sex_totals import COUPLES, align_sex_totals
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES


class Selector(NamedTuple):
    """For one kind of count, in any year."""

    context: Context
    axis: str  # "age" or "duration"
    schedules: Schedules
    sound_table: Callable[[int, str], AgeDistribution | None]

    @classmethod
    def of(cls, context: Context, kind: str, tables: TablesByYear, exposures: Exposures) -> "Selector":
        axis = "duration" if kind in ("divorces", "marital_births") else "age"

        @cache
        def sound_table(year: int, sex: str) -> AgeDistribution | None:
            """The preferred source's table, if it has all its cells."""
            own = [table for table in tables.get(year, [])[::-1] if table.sex == sex and axis in table.places]
            marginals = (marginal_table(table, axis) for table in sorted(own, key=context.preference))
            return next((cells for one in marginals if one and (cells := all_cells(one, schedules))), None)

        # Another year's pyramid has other cohorts at each age: `january_first` follows them.
        schedules = Schedules(kind, exposures, (lambda *_: None) if kind == "population" else sound_table)
        return cls(context, axis, schedules, sound_table)

    def candidates(self, tables: list[Table]) -> Candidates:
        """From the `tables` of one year (and date), earliest first."""
        by_source: dict[str, dict[str, list[Table]]] = defaultdict(lambda: defaultdict(list))
        for table in tables:
            by_source[table.source][table.sex].append(table)
        candidates = defaultdict(list)
        for source in sorted(by_source, key=self.context.options.source_order):
            for sex, selected in align_sex_totals(self._by_sex(by_source[source]), self.context.log).items():
                candidates[sex].append(selected)
        for ranked in candidates.values():
            ranked.sort(key=lambda one: (not one.complete, one.distribution is None, bool(one.filled.estimated.any())))
        return candidates

    def _by_sex(self, tables: dict[str, list[Table]]) -> dict[str, SelectedCounts]:
        """A sex with missing cells and no total takes what the total of both sexes leaves."""
        logs = {sex: Log(self.context.log.code) for sex in tables}
        selected = {sex: found for sex, own in tables.items() if (found := self._select(own, logs[sex]))}
        for sex, implied in self._implied_totals(selected).items():
            logs[sex] = Log(self.context.log.code)
            selected[sex] = self._select(tables[sex], logs[sex], implied) or selected[sex]
        for log in logs.values():
            self.context.log.findings += log.findings
        return selected

    def _implied_totals(self, selected: dict[str, SelectedCounts]) -> dict[str, GivenTotal]:
        unbounded = {sex: one for sex, one in selected.items() if sex != "T" and not one.filled.bounded}
        both, missing = selected.get("T"), sum(one.filled.amount for one in unbounded.values())
        if both is None or not both.filled.bounded or not missing > 0 or self.schedules.kind == "first_marriages":
            return {}
        stated_in = both.total_table or both.primary_table
        if self.schedules.kind in COUPLES:
            return {sex: GivenTotal.of(both.total, stated_in, one.primary_table) for sex, one in unbounded.items()}
        if len(selected) < 3:
            return {}
        gap = both.total - selected["F"].total - selected["M"].total
        implied = {
            sex: GivenTotal.of(one.total + gap * (one.filled.amount / missing), stated_in, one.primary_table)
            for sex, one in unbounded.items()
        }
        return implied if len(implied) == 1 else {sex: one._replace(error=math.inf) for sex, one in implied.items()}

    def _select(self, tables: list[Table], log: Log, implied: GivenTotal | None = None) -> SelectedCounts | None:
        totals = stated_totals(tables)
        year_total = totals[-1].value if totals else math.nan
        completed = [
            complete_table(
                marginal,
                _total_of(marginal, totals, implied),
                self.schedules,
                fill=not self._has_pyramid_nearby(marginal.table),
            )
            for marginal in (tables_by_age(tables, self.axis, year_total, log) if self._by_age else [])
        ]
        selected = select_distribution(completed, log)
        if any(one.total_refuted and selected and one.table is selected.primary_table for one in completed):
            totals = []
        if selected and selected.complete:
            totals = [total for total in totals if total.table is not selected.primary_table]
        elif later := self._later_total(tables, totals, log):
            totals = [later]
        selected = align_to_total(selected, totals[-1], log) if totals else selected
        basis = next((word for word in ("new_territory", "census") if any(one.basis == word for one in tables)), "")
        return selected._replace(basis=basis) if selected and basis else selected

    @property
    def _by_age(self) -> bool:
        return self.schedules.kind not in ("marriages", *SIGNED_MEASURES)

    def _later_total(self, tables: list[Table], totals: list[StatedTotal], log: Log) -> StatedTotal | None:
        """That of a table by month, or the like, where no total is stated or the table outdates it."""
        stated = totals[-1] if totals else None
        found = [
            table
            for table in tables
            if table.places and not (self._by_age and self.axis in table.places)
            if stated is None or (table.outdates(stated.table) and (stated.table.preliminary or not table.preliminary))
        ]
        own = stated_totals(found)
        later = own[-1] if own else summed_total([table for table in found if self._has_all_ages(table, log)])
        if later and stated:
            used = SelectedCounts(later.table, edition=later.table.edition)
            report_unused_total(used, stated.table, later.value, stated.value, log)
        return later

    def _has_all_ages(self, table: Table, log: Log) -> bool:
        """The sum of a table that omits some ages is not the year's total."""
        if self.schedules.kind != "marriages" or "age" not in table.places:
            return True
        if (marginal := marginal_table(table, "age")) and all_cells(marginal, self.schedules):
            return True
        message = "lacks some ages or categories, so its sum is not the year's total. Send the total."
        log.report_table(table, "partial_table", "notice", message)
        return False

    def _has_pyramid_nearby(self, table: Table) -> bool:
        """If so, its cohorts give the ages that this pyramid lacks better than a schedule does."""
        reach = max(self.context.options.max_gap, 1)
        others = (year for year in range(table.year - reach, table.year + 1) if year != table.year)
        return table.measure == "population" and any(self.sound_table(year, table.sex) for year in others)


def _total_of(marginal: MarginalTable, totals: list[StatedTotal], implied: GivenTotal | None) -> GivenTotal:
    if not math.isnan(marginal.own_total):
        return GivenTotal(marginal.own_total)
    if totals:
        return GivenTotal.of(totals[-1].value, totals[-1].table, marginal.table)
    return implied or GivenTotal()
