"""What each source says of each year, with the preferred source first."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context, TablesByYear
from lexisdb.pipeline.corrections.missing_cells.approximate_exposure import approximate_exposures
from lexisdb.pipeline.corrections.missing_cells.completion import ROUNDING
from lexisdb.pipeline.corrections.missing_cells.expected_counts import stationary_exposure
from lexisdb.pipeline.corrections.selection.candidates import Selector
from lexisdb.pipeline.corrections.selection.partial_pyramids import with_other_sources
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates, SelectedPyramids
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import SourceTotal

_MEASURES_OF_EVENTS: Final = ("births", "deaths", "marriages", "divorces", "net_migration", "statistical_adjustment")
# Two sources that differ by a smaller share are taken to agree. By judgement: late registrations explain as much.
_NOTABLE_GAP: Final = 0.001


class SelectedEvents(NamedTuple):
    """One measure's tables, and what was selected from them."""

    measure: str
    tables: TablesByYear
    by_year: dict[int, Candidates]

    def totals(self, context: Context, sex: str) -> Floats:
        """(year,): the preferred source's totals; NaN where there is none."""
        totals = {one: np.full(context.size, np.nan) for one in "FMT"}
        for year, candidates in self.by_year.items():
            for one, ranked in candidates.items():
                totals[one][year - context.first_year] = ranked[0].total
        return np.where(np.isnan(totals[sex]) & (sex == "T"), totals["F"] + totals["M"], totals[sex])


def select_events(context: Context, pyramids: SelectedPyramids) -> dict[str, SelectedEvents]:
    """By measure. First marriages are selected apart, as they can also come from the tables of marriages."""
    return {name: select_measure(context, name, context.tables[name], pyramids) for name in _MEASURES_OF_EVENTS}


def select_marital_births(context: Context) -> SelectedEvents:
    """Births by duration of marriage."""
    found = {year: [one for one in own if "duration" in one.places] for year, own in context.tables["births"].items()}
    return select_measure(context, "marital_births", {year: own for year, own in found.items() if own}, {})


def select_measure(context: Context, measure: str, tables: TablesByYear, pyramids: SelectedPyramids) -> SelectedEvents:
    """The `pyramids` say how many events to expect in a hidden or absent cell."""
    selector = Selector.of(context, measure, tables, approximate_exposures(pyramids, measure))
    by_year = {year: selector.candidates(own) for year, own in sorted(tables.items())}
    _report_source_gaps(context, by_year.values())
    return SelectedEvents(measure, tables, by_year)


def select_pyramids(context: Context) -> SelectedPyramids:
    by_date, selector = {}, Selector.of(context, "population", context.tables["population"], stationary_exposure)
    for year, tables in sorted(context.tables["population"].items()):
        for (month, day), own in groupby(sorted(tables, key=lambda table: table.date), lambda table: table.date):
            by_date[year, month, day] = selector.candidates(list(own))
    _report_source_gaps(context, by_date.values())
    return {
        date: {sex: with_other_sources(ranked) for sex, ranked in by_sex.items()} for date, by_sex in by_date.items()
    }


def source_totals(selected: dict[str, SelectedEvents]) -> dict[tuple[str, str, int], list[SourceTotal]]:
    """As `Country.source_totals`."""
    return {
        (measure, sex, year): [
            SourceTotal(one.source, one.total, not {"month", "day"}.isdisjoint(one.primary_table.places))
            for one in ranked
        ]
        for measure, events in selected.items()
        for year, candidates in events.by_year.items()
        for sex, ranked in candidates.items()
    }


def _report_source_gaps(context: Context, years: Iterable[Candidates]) -> None:
    """One notice for each series on which two sources disagree."""
    gaps: dict[tuple[str, str, str, str], dict[int, float]] = defaultdict(dict)
    for best, *others in (ranked for by_sex in years for ranked in by_sex.values()):
        table = best.primary_table
        for other in others:
            if abs(other.total - best.total) > max(ROUNDING, _NOTABLE_GAP * abs(best.total)):
                gap = (other.total - best.total) / max(abs(best.total), 1)
                gaps[table.measure, table.sex, best.source, other.source][table.year] = gap
    for (measure, sex, used, unused), by_year in sorted(gaps.items()):
        worst = max(by_year, key=lambda year: abs(by_year[year]))
        message = (
            f"{unused} and {used} disagree on {measure} (sex {sex}) in {year_ranges(by_year)}, by "
            f"{by_year[worst]:+.1%} in {worst}. The figures of {used} are used: a complete table by age is "
            "preferred, and then the first source in the setting `sources`."
        )
        context.log.report("source_gap", "notice", message, worst, measure)
