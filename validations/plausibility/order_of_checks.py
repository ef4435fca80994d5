"""Which checks apply to which panel, and in what order, so that one error gives one warning."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.submitted.cells import FACTORS, SIGNED_MEASURES, Tables
from lexisdb.validations.plausibility.check_result import Assessment, Score, highest_ratio
from lexisdb.validations.plausibility.checks.age_heaping import score_age_heaping
from lexisdb.validations.plausibility.checks.deaths_exceed_cohort import score_deaths_exceed_cohort
from lexisdb.validations.plausibility.checks.odd_cell import score_cell_against_adjacent_ages
from lexisdb.validations.plausibility.checks.population_balance import score_population_balance
from lexisdb.validations.plausibility.checks.repeated_table import score_repeated_table
from lexisdb.validations.plausibility.checks.sexes_swapped import score_reversed_sex_ratio
from lexisdb.validations.plausibility.checks.singles_and_marriages import score_singles_and_marriages
from lexisdb.validations.plausibility.checks.tables_disagree import score_tables_disagree
from lexisdb.validations.plausibility.checks.unannounced_revision import score_unannounced_revisions
from lexisdb.validations.plausibility.checks.wrong_unit import score_crude_rate
from lexisdb.validations.plausibility.comparisons.along_cohorts import compare_cohorts, follows_cohorts
from lexisdb.validations.plausibility.comparisons.between_sexes import compare_sexes
from lexisdb.validations.plausibility.comparisons.between_years import compare_years
from lexisdb.validations.plausibility.comparisons.with_pyramids import events_implied_by_pyramids
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels.borrowed_years import add_borrowed_years
from lexisdb.validations.plausibility.panels.build import build_panels
from lexisdb.validations.plausibility.panels.country_lookup import (
    number_territories,
    sum_triangles_to_cells,
)
from lexisdb.validations.plausibility.panels.early_births import relax_early_births
from lexisdb.validations.plausibility.panels.panel import Panel, PanelKey
from lexisdb.validations.plausibility.panels.population_at_risk import PopulationAtRisk
from lexisdb.validations.plausibility.panels.sex_pair import SexPair
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE, Neighbours

# The corrections' warnings that a table's rows do not mean what they say. Its cells cannot be compared as written.
_READ_OTHERWISE: Final = ("unmarked_groups", "unmarked_open_group")
# Their findings that a table lacks ages. The sum of its cells is not the year's total.
_LACKS_AGES: Final = ("missing_rows", "late_start", "no_open_group", "mostly_missing")


class CountryChecks:
    """Runs all the checks of one country.

    Populations are checked first, because events are compared with the population at risk. Checks between different
    kinds of table come last, and skip the years that have already failed.
    """

    def __init__(self, country: Country, findings: Sequence[Finding], options: CheckOptions) -> None:
        """`findings` are those of the corrections and the rates, which the checks must not repeat."""
        self._country, self._findings, self._options = country, findings, options
        self._population = PopulationAtRisk(country, set())
        self._assessed: list[Assessment] = []
        self._without_sum: list[int] = []  # the partial tables
        self._neighbours: dict[bytes, Neighbours] = {}

    def scores(self, tables: Tables) -> list[Score]:
        panels = build_panels(tables, self._tables_with("missing_rows"), self._tables_with(*_READ_OTHERWISE))
        heads = tables.heads
        partial = heads["partial"].to_numpy(bool) | heads.index.isin(self._tables_with(*_LACKS_AGES))
        self._without_sum = heads.index[partial].tolist()
        counted = [panel for panel in panels if panel.key.measure not in (*SIGNED_MEASURES, *FACTORS)]
        population_scores = self._check_series(panel for panel in counted if panel.key.measure == "population")
        failed_pyramids = self.failed_years(population_scores)
        self._population = PopulationAtRisk(self._country, failed_pyramids)
        scores = [self._skip_revised_breaks(score) for score in population_scores]
        scores += self._check_series(panel for panel in counted if panel.key.measure != "population")
        scores += score_unannounced_revisions(counted, heads, self._revised_years)
        not_final = heads["provisional"].to_numpy(bool) | heads["partial"].to_numpy(bool)
        scores += score_tables_disagree(self._assessed, heads.index[not_final].to_numpy(np.int64))
        for panel in panels:
            if panel.key.measure == "net_migration" and panel.key.breakdown == "total":
                failed = self.failed_years(scores, "births", "deaths") | failed_pyramids
                failed |= {year - 1 for year in failed_pyramids}
                scores += filter(None, [score_population_balance(panel, self._country, failed)])
            elif panel.key.measure == "population" and not panel.axis_only:
                failed = self.failed_years(scores, "population", "first_marriages")
                scores += filter(None, [score_singles_and_marriages(panel, self._country, failed)])
        return scores

    def _tables_with(self, *checks: str) -> list[int]:
        return [one.table_id for one in self._findings if one.check_name in checks and one.table_id is not None]

    def failed_years(self, scores: Iterable[Score], *measures: str) -> set[int]:
        """The years that fail a check. A pyramid dated after January also affects the next year."""
        years: set[int] = set()
        for score in scores:
            key = score.panel.key
            if score.check != "age_heaping" and (not measures or key.measure in measures):
                failing = score.panel.years[(score.ratios(self._options) > 1) & np.logical_not(score.harmless)]
                years.update(failing.tolist(), (failing + (key.month > 1)).tolist())
        return years

    def _check_series(self, panels: Iterable[Panel]) -> list[Score]:
        families: dict[PanelKey, dict[str, Panel]] = {}
        for panel in panels:
            families.setdefault(panel.key._replace(sex=""), {})[panel.key.sex] = relax_early_births(
                add_borrowed_years(panel, self._country), self._country
            )
        return [score for family in families.values() for score in self._check_sexes(family)]

    def _check_sexes(self, family: dict[str, Panel]) -> Iterator[Score]:
        """The scores of the panels that differ only by sex."""
        exposures = {sex: self._population.exposure(panel) for sex, panel in family.items()}
        pair = SexPair(family["F"], family["M"]) if "F" in family and "M" in family else None
        swapped = []
        if pair:
            exposure = None
            if (pair.panel.key.measure, pair.panel.axis) == ("deaths", "age"):
                exposure = pair.both(*(self._counted_in_cells(family[sex]) for sex in "FM"))
            swapped = list(filter(None, [score_reversed_sex_ratio(pair, exposure)]))
        yield from swapped
        assessed, failed = {}, self.failed_years(swapped)
        for sex, panel in family.items():
            own = list(self._check_without_expected_counts(panel))
            assessed[sex] = self._compare_with_expected(panel, exposures[sex], own, failed)
            yield from own + assessed[sex].scores
        self._assessed += assessed.values()
        if pair:
            yield from compare_sexes(pair, assessed["F"], assessed["M"])

    def _counted_in_cells(self, panel: Panel) -> Floats:
        half = self._population.counted(panel.key.sex, panel.years) / 2
        return sum_triangles_to_cells(panel, half, half)

    def _find_neighbours(self, panel: Panel, *, rates: bool = False) -> Neighbours:
        """The neighbouring years. Rates are compared across a change of territory, but counts are not."""
        territory = number_territories(self._country, panel.years) * (not rates)
        name = panel.years.tobytes() + territory.tobytes()
        if name not in self._neighbours:
            self._neighbours[name] = Neighbours.around(panel.years, territory)
        return self._neighbours[name]

    def _compare_with_expected(
        self, panel: Panel, exposure: Floats | None, own: list[Score], swapped: set[int]
    ) -> Assessment:
        if not follows_cohorts(panel):
            rates = exposure is not None and panel.axis == "age"
            implied = events_implied_by_pyramids(panel, self._country)
            return compare_years(panel, exposure, implied, self._find_neighbours(panel, rates=rates), self._options)
        failed = (highest_ratio(own, self._options) > 1) | np.isin(panel.years, list(swapped))
        return compare_cohorts(panel, self._country, self._find_neighbours(panel), failed, self._options)

    def _check_without_expected_counts(self, panel: Panel) -> Iterator[Score]:
        key, neighbours = panel.key, self._find_neighbours(panel)
        yield score_repeated_table(panel)
        yield from filter(None, [score_age_heaping(panel)])
        alone = ~neighbours.valid[0] & ~neighbours.valid[TABLES_EACH_SIDE]
        if follows_cohorts(panel):
            alone = ~neighbours.valid[0] | (np.diff(panel.years, prepend=0) > 1)
        if alone.any() and (panel.has_single_ages or (panel.axis == "month" and key.measure in ("births", "deaths"))):
            yield from score_cell_against_adjacent_ages(panel, alone)
        if key.measure in ("births", "deaths") and panel.axis_only and panel.axis in ("", "age"):
            yield from self._check_against_population(panel)

    def _check_against_population(self, panel: Panel) -> Iterator[Score]:
        key = panel.key
        january = self._population.counted(key.sex if key.measure == "deaths" else "T", panel.years)
        yield score_crude_rate(
            panel, np.where(np.isin(panel.table_ids, self._without_sum), np.nan, january.sum(axis=1))
        )
        if key.measure == "deaths" and panel.axis == "age":
            january[
                np.isin(panel.years, [one.year or 0 for one in self._findings if one.check_name == "impossible_rates"])
            ] = np.nan
            january += 0.5
            yield score_deaths_exceed_cohort(panel, sum_triangles_to_cells(panel, np.roll(january, 1, axis=1), january))

    @cached_property
    def _revised_years(self) -> set[int]:
        """The years whose pyramids were changed by an intercensal revision."""
        corrections = self._country.corrections
        if corrections.empty:
            return set()
        methods = [name for name in corrections["method"].unique() if name.startswith("intercensal")]
        return set(corrections["year"][corrections["method"].isin(methods)].tolist()) if methods else set()

    def _skip_revised_breaks(self, score: Score) -> Score:
        """A break at a census is not reported if the years before it have had an intercensal revision."""
        if not self._revised_years or score.check not in ("cohort_jump", "series_break", "odd_cell"):
            return score
        revised = np.isin(score.panel.years - 1, list(self._revised_years)) & ~np.isin(
            score.panel.years, list(self._revised_years)
        )
        if score.check == "odd_cell" and score.unspecific is not None:
            revised &= score.unspecific
        return replace(score, values=np.where(revised, np.nan, score.values))
