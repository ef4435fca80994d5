"""The population at the turn of each year, from pyramids and totals of any date on one territory."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.population.cohort_interpolation import interpolate_cohorts, survive
from lexisdb.pipeline.corrections.population.intercensal_revision import CENSUS_GAP
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.recurring_migration import recurring_pattern
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.corrections.tables.table import Lineage
from lexisdb.pipeline.quality import Qualities, Quality


@dataclass(slots=True)
class JanuaryPopulation:
    """The population at the end of one year or at the start of the next."""

    values: Floats = field(default_factory=lambda: np.full(LIFESPAN, np.nan))
    quality: Qualities = field(default_factory=lambda: np.zeros(LIFESPAN, np.int8))
    total: float = math.nan
    total_quality: int = Quality.OBSERVED
    provisional: bool = False
    lineage: Lineage = ()
    corrections: dict[str, float] = field(default_factory=dict)
    followed: range = range(0)  # the years through which cohorts were followed by their births and deaths

    def use(self, *pyramids: Pyramid) -> None:
        self.provisional |= any(pyramid.provisional for pyramid in pyramids)
        self.lineage += tuple((table_id, "neighbour") for pyramid in pyramids for table_id, _ in pyramid.lineage)


class Timeline:
    """`pyramids` are in order of time, one of 31 December before one of the next 1 January.

    `natural_change` is (year,), on the years of `flows`.
    """

    def __init__(
        self, pyramids: list[Pyramid], flows: VitalEvents, natural_change: Floats, options: CorrectionOptions
    ) -> None:
        self.flows, self.natural_change, self.options = flows, natural_change, options
        self.with_ages = [pyramid for pyramid in pyramids if pyramid.has_ages]
        self.complete = [pyramid for pyramid in self.with_ages if pyramid.complete]
        self.with_total = [pyramid for pyramid in pyramids if not math.isnan(pyramid.total)]
        self.on_date: dict[float, list[Pyramid]] = {}
        for pyramid in pyramids:
            self.on_date.setdefault(pyramid.time, []).append(pyramid)

    def at(self, time: int, *, closing: bool) -> JanuaryPopulation:
        """At the start of the year `time`, or if `closing` at the end of the year before."""
        turn = self._submitted(time, closing)
        if not np.isnan(turn.values.sum()):
            return turn
        sent = ~np.isnan(turn.values)
        # A partial pyramid nearby is better for its own ages than complete ones further off.
        for pyramids in (self.with_ages, self.complete)[: 1 + (len(self.complete) < len(self.with_ages))]:
            if np.isnan(turn.values).any():
                self._estimate(turn, pyramids, time)
        self._level(turn, time, sent)
        return turn

    def _submitted(self, time: int, closing: bool) -> JanuaryPopulation:
        own = sorted(self.on_date.get(time, []), key=lambda pyramid: pyramid.closing != closing)
        if not own:
            return JanuaryPopulation()
        best = min(own, key=lambda pyramid: (not pyramid.complete, not pyramid.has_ages))
        turn = JanuaryPopulation(
            best.values.copy(), best.quality.copy(), best.total, best.total_quality, best.provisional, best.lineage
        )
        level = own[0] if best is not own[0] else own[-1]
        same_source = level.choice.source == best.choice.source
        if best is not own[0] and best.complete and same_source and best.total > 0 and level.total >= 0:
            turn.values *= level.total / best.total
            turn.total, turn.corrections["margin"] = level.total, level.total - best.total
        elif not (math.isnan(best.total) and level.total >= 0):
            return turn
        turn.total, turn.total_quality = level.total, level.total_quality
        turn.provisional |= level.provisional
        turn.lineage += level.lineage
        return turn

    def unbridged(self) -> list[int]:
        """The years that lie between two pyramids too far apart."""
        gaps = [pair for pair in pairwise(self.with_ages or self.with_total) if not self._bridged(*pair)]
        return [year for before, after in gaps for year in range(math.floor(before.time) + 1, math.floor(after.time))]

    def _bridged(self, before: Pyramid, after: Pyramid) -> bool:
        if before.census and after.census and after.time - before.time <= CENSUS_GAP + 0.5:
            return True
        return math.floor(after.time) - math.floor(before.time) - 1 <= self.options.max_gap

    def _sides(self, pyramids: list[Pyramid], time: int) -> tuple[list[Pyramid], Quality]:
        """The two pyramids around `time`; or one of an adjoining year, after its neighbour if it has one."""
        index = bisect_left(pyramids, float(time), key=lambda pyramid: pyramid.time)
        before, after = pyramids[max(index - 2, 0) : index], [p for p in pyramids[index : index + 4] if p.time > time]
        just_before, just_after = (
            bool(before) and time - before[-1].time < 1,
            bool(after) and after[0].time - time < 1,
        )
        if before and after and self._bridged(before[-1], after[0]):
            near = just_after or (just_before and time - before[-1].time < 0.51)
            return [before[-1], after[0]], Quality.ESTIMATED if near else Quality.IMPUTED
        sides = after[:2] if just_after else before if just_before else []
        if len(sides) == 2 and (not 0.2 < sides[1].time - sides[0].time < 2.1 or sides[1].census):
            sides = [sides[0] if just_after else sides[1]]
        return sides, Quality.ESTIMATED

    def _estimate(self, turn: JanuaryPopulation, pyramids: list[Pyramid], time: int) -> None:
        sides, quality = self._sides(pyramids, time)
        if not sides:
            return
        lacking = np.isnan(turn.values)
        if not lacking.all():
            quality = max(quality, Quality.IMPUTED if time in self.on_date else quality)
        censuses = len(sides) == 2 and sides[0].census and sides[1].census
        method = self.options.intercensal_method if censuses else self.options.population_gaps
        if len(sides) == 2:
            values = interpolate_cohorts(sides[0].dated, sides[1].dated, time, self.flows, method)
            if method == "closure" and sides[0].time < time < sides[1].time:
                values = values * recurring_pattern([one.dated for one in pyramids], time, self.flows)
        else:
            values = np.maximum(survive(sides[0].dated, time, self.flows), 0)
        # A cohort that no pyramid holds, as the newborn when births are unknown, is as large as those before it.
        nearest = min(sides, key=lambda pyramid: abs(pyramid.time - time))
        values = np.where(np.isnan(values), nearest.values, values)
        lacking &= ~np.isnan(sum(pyramid.values for pyramid in sides))
        if not lacking.any():
            return
        turn.values[lacking], turn.quality[lacking] = values[lacking], quality
        name = "date_conversion" if quality == Quality.ESTIMATED else f"{'intercensal' if censuses else 'gap'}_{method}"
        turn.corrections[name] = turn.corrections.get(name, 0.0) + values[lacking].sum()
        turn.use(*sides)
        turn.provisional |= sides[-1].time < time
        if method == "closure":
            turn.followed = range(math.floor(min(sides[0].time, time)), math.ceil(max(sides[-1].time, time)))

    def _growth(self, sides: list[Pyramid]) -> float:
        """Of the total, a year: between two counts, or for one alone the natural change of its year, if known."""
        first, last = sides[0], sides[-1]
        if first is not last:
            return (last.total - first.total) / (last.time - first.time)
        return float(np.nan_to_num(self.natural_change[first.year - self.flows.first_year]))

    def _level(self, turn: JanuaryPopulation, time: int, sent: Bools) -> None:
        """Scale estimated ages to the total of that date, or to one interpolated between totals around it."""
        summed = float(turn.values.sum())
        if math.isnan(turn.total):
            sides, quality = self._sides(self.with_total, time)
            close = len(sides) == 2 and sides[0].time < time < sides[1].time and not all(p.complete for p in sides)
            if sides and (math.isnan(summed) or close):
                last = sides[-1]
                turn.total, turn.total_quality = max(last.total + self._growth(sides) * (time - last.time), 0), quality
                turn.use(*sides)
                turn.provisional |= last.time < time
                if math.isnan(summed):
                    turn.corrections["interpolated_total"] = turn.total
            elif not math.isnan(summed):
                turn.total, turn.total_quality = summed, int(turn.quality.max())
                return
        estimated, left = turn.values[~sent].sum(), turn.total - turn.values[sent].sum()
        if estimated > 0 and left > 0:
            turn.values[~sent] *= left / estimated
            turn.corrections["margin"] = left - estimated
        elif not math.isnan(summed):
            # The total leaves nobody for the other ages, so they are not made up.
            turn.values[~sent], turn.quality[~sent] = np.nan, Quality.OBSERVED
