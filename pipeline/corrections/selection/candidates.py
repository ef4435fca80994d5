"""What each source says of one measure and year: its age distribution, completed and aligned to its total."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from lexisdb.pipeline.corrections.context import Context, TablesByYear
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.missing_cells.completion import complete_table, has_all_cells
from lexisdb.pipeline.corrections.missing_cells.expected_counts import Exposures, Schedules
from lexisdb.pipeline.corrections.selection.annual_total import StatedTotal, stated_totals, summed_total
from lexisdb.pipeline.corrections.selection.primary_table import select_distribution, tables_by_age
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates, SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.marginal_table import marginal_table
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.corrections.totals.margin_alignment import align_to_total
from lexisdb.pipeline.corrections.totals.sex_totals import COUPLES, align_sex_totals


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
            return next((one.distribution for one in marginals if one and has_all_cells(one, schedules)), None)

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
        unbounded = [sex for sex in "FM" if sex in selected and not selected[sex].filled.bounded]
        if unbounded and len(selected) == 3 and selected["T"].filled.bounded:
            gap = selected["T"].total - selected["F"].total - selected["M"].total
            missing = sum(selected[sex].filled.amount for sex in unbounded)
            additive = self.schedules.kind not in (*COUPLES, "first_marriages") and missing > 0
            for sex, first in [(sex, selected[sex]) for sex in unbounded if additive]:
                logs[sex] = Log(self.context.log.code)
                total = first.total + gap * first.filled.amount / missing
                selected[sex] = self._select(tables[sex], logs[sex], total, exact=len(unbounded) == 1) or first
        for log in logs.values():
            self.context.log.findings += log.findings
        return selected

    def _select(
        self, tables: list[Table], log: Log, implied_total: float = math.nan, *, exact: bool = True
    ) -> SelectedCounts | None:
        totals = stated_totals(tables)
        year_total = totals[-1].value if totals else implied_total
        by_age = self.schedules.kind not in ("marriages", "net_migration", "statistical_adjustment")
        completed = [
            complete_table(
                marginal,
                year_total if math.isnan(marginal.own_total) else marginal.own_total,
                self.schedules,
                fill=not self._has_pyramid_nearby(marginal.table),
                exact_total=exact,
            )
            for marginal in (tables_by_age(tables, self.axis, log) if by_age else [])
        ]
        selected = select_distribution(completed, log)
        if any(one.total_refuted and selected and one.table is selected.primary_table for one in completed):
            totals = []
        if not (selected and selected.complete) and not totals:
            # The sum of a table that omits some ages is not the year's total.
            summed = summed_total([table for table in tables if not by_age or self.axis not in table.places])
            totals = [summed] if summed else []
        selected = _aligned(selected, totals, log)
        basis = next((word for word in ("new_territory", "census") if any(one.basis == word for one in tables)), "")
        return selected._replace(basis=basis) if selected and basis else selected

    def _has_pyramid_nearby(self, table: Table) -> bool:
        """If so, its cohorts give the ages that this pyramid lacks better than a schedule does."""
        reach = max(self.context.options.max_gap, 1)
        others = (year for year in range(table.year - reach, table.year + 1) if year != table.year)
        return table.measure == "population" and any(self.sound_table(year, table.sex) for year in others)


def _aligned(selected: SelectedCounts | None, totals: list[StatedTotal], log: Log) -> SelectedCounts | None:
    if selected and selected.complete:
        totals = [total for total in totals if total.table is not selected.primary_table]
    return align_to_total(selected, totals[-1], log) if totals else selected
