"""One country while it is being corrected: its tables, the choice among them, and the result so far."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.selection.primary_table import choose
from lexisdb.pipeline.corrections.selection.selected_counts import ROUNDING, SelectedCounts, source_order
from lexisdb.pipeline.corrections.tables.table import Table
from lexisdb.pipeline.messages import year_ranges
from lexisdb.pipeline.model import Country, SourceTotal

Candidates = dict[str, list[SelectedCounts]]  # by sex: what each source says, the best first

_NOTABLE_GAP: Final = 0.001


def territory_periods(country: Country) -> Ints:
    changes = np.zeros(len(country.years), bool) if country.new_territory is None else country.new_territory
    return np.asarray(np.cumsum(changes) - changes[0])


@dataclass
class Context:
    country: Country
    options: CorrectionOptions
    log: Log
    # By measure and year, from the earliest release to the latest.
    tables: dict[str, dict[int, list[Table]]] = field(default_factory=lambda: defaultdict(dict))
    offers: dict[str, dict[int, Candidates]] = field(default_factory=lambda: defaultdict(dict))  # of events

    @property
    def first_year(self) -> int:
        return int(self.country.years[0])

    @property
    def size(self) -> int:
        return len(self.country.years)

    @property
    def territories(self) -> Ints:
        """(year,): the same number for the years between two changes of borders."""
        return territory_periods(self.country)

    def share_of_sex(self, year: int, sex: str) -> float:
        """In the population of 1 January; a half if that is not known."""
        tables = [table for table in self.tables["population"].get(year, []) if table.date == (1, 1)]
        offers = choose(tables, "age", self.options.sources, Log(""))
        totals = {one: offers[one][0].total if one in offers else np.nan for one in "FM"}
        return totals[sex] / sum(totals.values()) if sum(totals.values()) > 0 else 0.5

    def totals(self, measure: str, sex: str) -> Floats:
        """(year,): the chosen totals of a measure of events; NaN where there is none."""
        totals = {one: np.full(self.size, np.nan) for one in "FMT"}
        for year, offers in self.offers[measure].items():
            for one, choices in offers.items():
                totals[one][year - self.first_year] = choices[0].total
        return np.where(np.isnan(totals[sex]) & (sex == "T"), totals["F"] + totals["M"], totals[sex])

    def preference(self, table: Table) -> tuple[int, str]:
        """The lowest wins."""
        return source_order(table.source, self.options.sources)

    def choose(self, tables: list[Table], axis: str) -> Candidates:
        return choose(tables, axis, self.options.sources, self.log)

    def choose_events(self, measure: str) -> None:
        axis = "duration" if measure == "divorces" else "age"
        self.offers[measure] = {year: self.choose(own, axis) for year, own in sorted(self.tables[measure].items())}
        self.compare_sources(list(self.offers[measure].values()))
        for year, offers in self.offers[measure].items():
            for sex, choices in offers.items():
                self.country.source_totals[measure, sex, year] = [
                    SourceTotal(one.source, one.total, not {"month", "day"}.isdisjoint(one.lead.places))
                    for one in choices
                ]

    def unlogged(self) -> "Context":
        """For a first pass, whose results are not the ones that are published."""
        return replace(self, log=Log(self.log.code))

    def compare_sources(self, offers: list[Candidates]) -> None:
        """One notice for each series on which two sources disagree."""
        gaps: dict[tuple[str, str, str, str], dict[int, float]] = defaultdict(dict)
        for best, *others in (choices for by_sex in offers for choices in by_sex.values()):
            for other in others:
                if abs(other.total - best.total) > max(ROUNDING, _NOTABLE_GAP * abs(best.total)):
                    series = gaps[best.lead.measure, best.lead.sex, best.source, other.source]
                    series[best.lead.year] = (other.total - best.total) / max(abs(best.total), 1)
        for (measure, sex, used, unused), by_year in sorted(gaps.items()):
            worst = list(by_year)[int(np.argmax(np.abs(list(by_year.values()))))]
            message = (
                f"{unused} and {used} disagree on {measure} (sex {sex}) in {year_ranges(by_year)}, "
                f"by {by_year[worst]:+.1%} in {worst}. "
                f"The figures of {used} are used: a complete table by age wins, then the setting `sources`."
            )
            self.log.say("source_gap", "notice", message, worst, measure)
