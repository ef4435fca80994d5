"""Conversion to 1 January, from pyramids and totals of any date on one territory (Calot and Sardon, chapter 1)."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import compress
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import interpolate_cohorts, survive
from lexisdb.pipeline.corrections.population.gap_imputation import FillableGaps
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.recurring_migration import recurring_migration_factors
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.tables.table import Lineage
from lexisdb.pipeline.quality import Qualities, Quality

_HALF_YEAR: Final = 0.51  # from 1 July to the next 1 January, and a few days
# Years between two pyramids whose trend is extrapolated. By judgement: a shorter step magnifies their errors.
_TREND_STEP: Final = (0.2, 2.1)


@dataclass(slots=True)
class JanuaryPopulation:
    """The population at the start of one year, or at the end of the year before."""

    values: Floats = field(default_factory=lambda: np.full(LIFESPAN, np.nan))
    quality: Qualities = field(default_factory=lambda: np.zeros(LIFESPAN, np.int8))
    total: float = math.nan
    total_quality: int = Quality.OBSERVED
    provisional: bool = False
    lineage: Lineage = ()
    corrections: dict[str, float] = field(default_factory=dict)
    followed: range = range(0)  # the years through which cohorts were followed by their births and deaths

    def add_sources(self, *pyramids: Pyramid) -> None:
        self.provisional |= any(pyramid.provisional for pyramid in pyramids)
        self.lineage += tuple((table_id, "neighbour") for pyramid in pyramids for table_id, _ in pyramid.lineage)
        for pyramid in pyramids:
            self.corrections |= pyramid.conversion


def _by_ages_held(pyramids: list[Pyramid]) -> list[tuple[Bools, list[Pyramid]]]:
    """Each set of ages (LIFESPAN,) that the same pyramids hold, with those pyramids."""
    held = np.array([~np.isnan(pyramid.values) for pyramid in pyramids]).reshape(-1, LIFESPAN).T
    patterns = {pattern.tobytes(): pattern for pattern in held if pattern.any()}
    return [((held == one).all(axis=1), list(compress(pyramids, one))) for one in patterns.values()]


class JanuaryConversion:
    """`pyramids` are in order of time, one of 31 December before one of the next 1 January.

    `natural_change` is (year,), on the years of `vital_events`.
    """

    def __init__(
        self, pyramids: list[Pyramid], vital_events: VitalEvents, natural_change: Floats, gaps: FillableGaps
    ) -> None:
        self.vital_events, self.natural_change = vital_events, natural_change
        self.gaps, self.options = gaps, gaps.context.options
        self.by_ages = _by_ages_held([pyramid for pyramid in pyramids if pyramid.has_ages])
        self.complete = [pyramid for pyramid in pyramids if pyramid.complete]
        self.with_total = [pyramid for pyramid in pyramids if not math.isnan(pyramid.total)]
        self.on_date: dict[float, list[Pyramid]] = {}
        for pyramid in pyramids:
            self.on_date.setdefault(pyramid.time, []).append(pyramid)

    def on_january_first(self, year: int, *, closing: bool = False) -> JanuaryPopulation:
        """At the start of `year`, or if `closing` at the end of the year before.

        An age that was not submitted for that date is interpolated along cohorts, between the nearest pyramids that
        hold it. These ages are then scaled to the total of the date.
        """
        population = self._submitted(year, closing)
        submitted = ~np.isnan(population.values)
        if submitted.all():
            if math.isnan(population.total):  # partial pyramids have given all the ages together
                population.total = float(population.values.sum())
            return population
        for ages, pyramids in self.by_ages:
            if (missing := ages & ~submitted).any():
                self._interpolate_ages(population, missing, pyramids, year)
        self._align_to_total(population, year, submitted)
        return population

    def _submitted(self, year: int, closing: bool) -> JanuaryPopulation:
        """The most complete pyramid of 31 December or 1 January, with the total of the date that is asked for."""
        own = sorted(self.on_date.get(year, []), key=lambda pyramid: pyramid.closing != closing)
        if not own:
            return JanuaryPopulation()
        best = min(own, key=lambda pyramid: (not pyramid.complete, not pyramid.has_ages))
        population = JanuaryPopulation(
            best.values.copy(), best.quality.copy(), best.total, best.total_quality, best.provisional, best.lineage
        )
        population.corrections |= best.conversion
        for pyramid in own:
            if (added := np.isnan(population.values) & ~np.isnan(pyramid.values)).any():
                population.values[added], population.quality[added] = pyramid.values[added], pyramid.quality[added]
                population.add_sources(pyramid)
        other = own[0] if best is not own[0] else own[-1]
        same_source = other.selected.source == best.selected.source
        if best is not own[0] and best.complete and same_source and best.total > 0 and other.total >= 0:
            population.values *= other.total / best.total
            population.corrections["margin"] = other.total - best.total
        elif not (math.isnan(best.total) and other.total >= 0):
            return population
        population.total, population.total_quality = other.total, other.total_quality
        population.provisional |= other.provisional
        population.lineage += other.lineage
        return population

    def _neighbours(self, pyramids: list[Pyramid], year: int) -> tuple[list[Pyramid], Quality]:
        """The two pyramids around 1 January; or one less than a year away, with the next one on its side."""
        index = bisect_left(pyramids, float(year), key=lambda pyramid: pyramid.time)
        before = pyramids[max(index - 2, 0) : index]
        after = [pyramid for pyramid in pyramids[index : index + 4] if pyramid.time > year]
        just_before, just_after = bool(before) and year - before[-1].time < 1, bool(after) and after[0].time - year < 1
        if before and after:
            first, last = before[-1], after[0]
            if self.gaps.allow(first.time, last.time):
                near = just_after or year - first.time < _HALF_YEAR
                return [first, last], Quality.ESTIMATED if near else Quality.IMPUTED
        sides = after[:2] if just_after else before if just_before else []
        if len(sides) == 2 and (not _TREND_STEP[0] < sides[1].time - sides[0].time < _TREND_STEP[1] or sides[1].census):
            sides = [sides[0] if just_after else sides[1]]
        return sides, Quality.ESTIMATED

    def _method(self, sides: list[Pyramid]) -> tuple[str, str]:
        """The kind of gap, and the setting's way of following cohorts over it."""
        if len(sides) == 2 and sides[0].census and sides[1].census:
            return "intercensal", self.options.intercensal_method
        return "gap", self.options.population_gaps

    def _follow_cohorts(self, sides: list[Pyramid], pyramids: list[Pyramid], year: int) -> Floats:
        if len(sides) == 1:
            return np.maximum(survive(sides[0].dated, year, self.vital_events), 0)
        _, method = self._method(sides)
        values = interpolate_cohorts(sides[0].dated, sides[1].dated, year, self.vital_events, method)
        if method == "closure" and sides[0].time < year < sides[1].time:
            return values * recurring_migration_factors([one.dated for one in pyramids], year, self.vital_events)
        return values

    def _interpolate_ages(
        self, population: JanuaryPopulation, missing: Bools, pyramids: list[Pyramid], year: int
    ) -> None:
        """All the `pyramids` hold the `missing` ages."""
        sides, quality = self._neighbours(pyramids, year)
        if not sides:
            return
        values, (kind, method) = self._follow_cohorts(sides, pyramids, year), self._method(sides)
        if np.isnan(values[missing]).any() and (complete := self._neighbours(self.complete, year)[0]):
            values = np.where(np.isnan(values), self._follow_cohorts(complete, self.complete, year), values)
            population.add_sources(*complete)
        # A cohort that no pyramid holds, as the newborn when births are unknown, is as large as those before it.
        nearest = min(sides, key=lambda pyramid: abs(pyramid.time - year))
        values = np.where(np.isnan(values), nearest.values, values)
        population.values[missing], population.quality[missing] = values[missing], quality
        name = "date_conversion" if quality == Quality.ESTIMATED else f"{kind}_{method}"
        population.corrections[name] = population.corrections.get(name, 0.0) + values[missing].sum()
        population.add_sources(*sides)
        population.provisional |= sides[-1].time < year
        if method == "closure":
            population.followed = range(math.floor(min(sides[0].time, year)), math.ceil(max(sides[-1].time, year)))

    def _annual_growth(self, sides: list[Pyramid]) -> float:
        """Of the total: between two counts, or for one alone the natural change of its year, if known."""
        first, last = sides[0], sides[-1]
        if first is not last:
            return (last.total - first.total) / (last.time - first.time)
        return float(np.nan_to_num(self.natural_change[first.year - self.vital_events.first_year]))

    def _uneven_natural_change(self, start: float, end: float, year: int) -> float:
        """By how much the natural change from `start` to `year` exceeds an even share of that to `end`, if known."""
        years = np.arange(math.floor(start), math.ceil(end))
        if end - start <= _TREND_STEP[1]:
            return 0.0
        changes = self.natural_change[years - self.vital_events.first_year]
        changes = changes * (np.minimum(years + 1, end) - np.maximum(years, start))
        return float(np.nan_to_num(changes[years < year].sum() - changes.sum() * (year - start) / (end - start)))

    def _align_to_total(self, population: JanuaryPopulation, year: int, submitted: Bools) -> None:
        """Scale the estimated ages to the total of that date, or to one interpolated between the totals around it."""
        summed = float(population.values.sum())
        if math.isnan(population.total):
            sides, quality = self._neighbours(self.with_total, year)
            around = len(sides) == 2 and sides[0].time < year < sides[1].time
            says_more = around and not submitted.any() and not all(pyramid.complete for pyramid in sides)
            if sides and (math.isnan(summed) or says_more):
                last = sides[-1]
                on_line = last.total + self._annual_growth(sides) * (year - last.time)
                population.total = max(on_line + self._uneven_natural_change(sides[0].time, last.time, year), 0)
                population.total_quality = quality
                population.add_sources(*sides)
                population.provisional |= last.time < year
                if math.isnan(summed):
                    population.corrections["interpolated_total"] = population.total
            elif not math.isnan(summed):
                population.total, population.total_quality = summed, int(population.quality.max())
                return
        estimated, remainder = (
            population.values[~submitted].sum(),
            population.total - population.values[submitted].sum(),
        )
        if estimated > 0 and remainder > 0:
            population.values[~submitted] *= remainder / estimated
            population.corrections["margin"] = remainder - estimated
        elif not math.isnan(summed):
            # The total leaves nobody for the other ages, so they stay unknown.
            population.values[~submitted], population.quality[~submitted] = np.nan, Quality.OBSERVED
