"""Which checks apply to which panel, and in what order, so that one fault is laid at one door."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.model import Country
from lexisdb.pipeline.submitted.cells import SIGNED_MEASURES, Tables
from lexisdb.validations.plausibility import accounts, patterns, sexes
from lexisdb.validations.plausibility.copies import repeated_table
from lexisdb.validations.plausibility.noise import SIDE, Neighbours
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels import Key, Panel, build_panels
from lexisdb.validations.plausibility.peers import tables_disagree
from lexisdb.validations.plausibility.pyramids import assess_pyramids, follows_cohorts
from lexisdb.validations.plausibility.references import (
    People,
    for_birthdays,
    in_cells,
    rows_of,
    territories,
    with_borrowed_years,
)
from lexisdb.validations.plausibility.scores import Score, worst
from lexisdb.validations.plausibility.series import Assessment, assess


class Survey:
    """Pyramids are judged first, since events are judged against the people at risk; the accounts come last."""

    def __init__(self, country: Country, findings: Sequence[Finding], options: CheckOptions) -> None:
        """`findings` are those of the corrections and the tables, which are not to be repeated."""
        self._country, self._findings, self._options = country, findings, options
        self._people = People(country, set())
        self._assessed: list[Assessment] = []
        self._neighbours: dict[bytes, Neighbours] = {}

    def scores(self, tables: Tables) -> list[Score]:
        panels = build_panels(tables)
        counted = [panel for panel in panels if panel.key.measure not in SIGNED_MEASURES]
        stocks = self._of_series(panel for panel in counted if panel.key.measure == "population")
        self._people = People(self._country, self._doubted(stocks))
        scores = [self._unless_revised(score) for score in stocks]
        scores += self._of_series(panel for panel in counted if panel.key.measure != "population")
        heads = tables.heads
        scores += accounts.unannounced_revisions(counted, heads, self._rebuilt)
        unsettled = heads["provisional"].to_numpy(bool) | heads["partial"].to_numpy(bool)
        scores += tables_disagree(self._assessed, heads.index[unsettled].to_numpy(np.int64))
        for panel in panels:
            if panel.key.measure == "net_migration" and panel.key.breakdown == "total":
                doubted = self._doubted(scores, "births", "deaths") | {year - 1 for year in self._doubted(stocks)}
                scores += filter(
                    None, [accounts.population_balance(panel, self._country, doubted | self._doubted(stocks))]
                )
            elif panel.key.measure == "population" and not panel.plain:
                doubted = self._doubted(scores, "population", "first_marriages")
                scores += filter(None, [accounts.singles_and_marriages(panel, self._country, doubted)])
        return scores

    def _doubted(self, scores: Iterable[Score], *measures: str) -> set[int]:
        """The years that fail a check. A pyramid of another date than 1 January bears on the next year too."""
        years: set[int] = set()
        for score in scores:
            key = score.panel.key
            if score.check != "age_heaping" and (not measures or key.measure in measures):
                failing = score.panel.years[score.ratios(self._options) > 1]
                years.update(failing.tolist(), (failing + (key.month > 1)).tolist())
        return years

    def _of_series(self, panels: Iterable[Panel]) -> list[Score]:
        families: dict[Key, dict[str, Panel]] = {}
        for panel in panels:
            families.setdefault(panel.key._replace(sex=""), {})[panel.key.sex] = for_birthdays(
                with_borrowed_years(panel, self._country), self._country
            )
        return [score for family in families.values() for score in self._of_family(family)]

    def _of_family(self, family: dict[str, Panel]) -> Iterator[Score]:
        exposures = {sex: self._people.exposure(panel) for sex, panel in family.items()}
        pair = sexes.Pair(family["F"], family["M"]) if "F" in family and "M" in family else None
        swapped = []
        if pair:
            women, men = exposures["F"], exposures["M"]
            exposure = None if women is None or men is None or pair.panel.axis != "age" else pair.both(women, men)
            swapped = list(filter(None, [sexes.against_nature(pair, exposure)]))
        yield from swapped
        assessed, doubted = {}, self._doubted(swapped)
        for sex, panel in family.items():
            own = list(self._on_its_own(panel))
            assessed[sex] = self._assess(panel, exposures[sex], own, doubted)
            yield from own + assessed[sex].scores
        self._assessed += assessed.values()
        if pair:
            yield from sexes.against_history(pair, assessed["F"], assessed["M"])

    def _around(self, panel: Panel, *, rates: bool = False) -> Neighbours:
        """Rates, unlike counts, compare across a change of borders."""
        territory = territories(self._country, panel.years) * (not rates)
        name = panel.years.tobytes() + territory.tobytes()
        if name not in self._neighbours:
            self._neighbours[name] = Neighbours.around(panel.years, territory)
        return self._neighbours[name]

    def _assess(self, panel: Panel, exposure: Floats | None, own: list[Score], swapped: set[int]) -> Assessment:
        if not follows_cohorts(panel):
            rates = exposure is not None and panel.axis == "age"
            return assess(panel, exposure, self._around(panel, rates=rates), self._options)
        doubted = (worst(own, self._options) > 1) | np.isin(panel.years, list(swapped))
        return assess_pyramids(panel, self._country, self._around(panel), doubted, self._options)

    def _on_its_own(self, panel: Panel) -> Iterator[Score]:
        key, neighbours = panel.key, self._around(panel)
        yield repeated_table(panel)
        yield from filter(None, [patterns.age_heaping(panel)])
        alone = ~neighbours.valid[0] & ~neighbours.valid[SIDE]
        if follows_cohorts(panel):
            alone = ~neighbours.valid[0] | (np.diff(panel.years, prepend=0) > 1)
        if alone.any() and (panel.singles > 4 or (panel.axis == "month" and key.measure in ("births", "deaths"))):
            yield patterns.lone_cell(panel, alone)
        if key.measure in ("births", "deaths") and panel.plain and panel.axis in ("", "age"):
            yield from self._against_people(panel)

    def _against_people(self, panel: Panel) -> Iterator[Score]:
        key = panel.key
        pyramids = self._people.pyramids(key.sex if key.measure == "deaths" else "T") or self._people.pyramids("F")
        if pyramids is None or (key.measure == "deaths" and key.sex not in self._country.population):
            return
        january = pyramids[0][rows_of(self._country, panel.years)]
        january[~self._people.counted(panel.years)] = np.nan
        yield patterns.too_few(panel, january.sum(axis=1))
        if key.measure == "deaths" and panel.axis == "age":
            january[
                np.isin(panel.years, [one.year or 0 for one in self._findings if one.check_name == "impossible_rates"])
            ] = np.nan
            yield patterns.deaths_exceed_cohort(panel, in_cells(panel, np.roll(january, 1, axis=1), january))

    @cached_property
    def _rebuilt(self) -> set[int]:
        """The years whose pyramids were revised to meet a census."""
        corrections = self._country.corrections
        if corrections.empty:
            return set()
        methods = [name for name in corrections["method"].unique() if name.startswith("intercensal")]
        return set(corrections["year"][corrections["method"].isin(methods)].tolist()) if methods else set()

    def _unless_revised(self, score: Score) -> Score:
        """A break at a census is mended once the years before it are rebuilt to meet it."""
        if not self._rebuilt or score.check not in ("cohort_jump", "series_break", "odd_cell"):
            return score
        mended = np.isin(score.panel.years - 1, list(self._rebuilt)) & ~np.isin(score.panel.years, list(self._rebuilt))
        if score.check == "odd_cell" and score.vague is not None:
            mended &= score.vague
        return replace(score, values=np.where(mended, np.nan, score.values))
