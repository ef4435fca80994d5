"""The events of one measure, from the chosen tables to triangles by single age."""

from collections.abc import Callable
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.corrections.context import Candidates, Context
from lexisdb.pipeline.corrections.events.lexis_cells import (
    CHAIN,
    KINDS,
    CellLayout,
    layout_of,
    spread_over_triangles,
    to_triangles,
)
from lexisdb.pipeline.corrections.selection.incomplete_tables import voice_doubts
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts, record
from lexisdb.pipeline.corrections.totals.sex_reconciliation import Relation, cells_to_keep, relation, share_out
from lexisdb.pipeline.model import Events
from lexisdb.pipeline.quality import Quality

# For a year and a sex: the events expected in each triangle (CHAIN,), up to a factor.
Weights = Callable[[int, str], Floats | None]

_PAIR: Final = ("F", "M")


class TriangleSeries:
    """One sex's events, on the chain of triangles up to the end of life."""

    def __init__(self, years: int) -> None:
        self.events = Events.unknown(years)
        self.chains = np.full((years, CHAIN), np.nan)
        self.layouts: dict[int, CellLayout] = {}

    def put(
        self, row: int, choice: SelectedCounts, kind: str, method: str, weights: Callable[[], Floats | None]
    ) -> None:
        counts = self.events.counts
        counts.total[row], counts.provisional[row] = choice.total, choice.provisional
        if choice.schedule is None:
            return
        layout = self.layouts[row] = layout_of(choice.schedule, kind)
        grouped = layout.grouped.any()
        self.chains[row] = spread_over_triangles(
            layout, choice.schedule.counts, kind, method, weights() if grouped else None
        )
        self.events.in_square[row], self.events.in_parallelogram[row] = layout.in_square, layout.in_parallelogram
        if grouped:
            counts.quality[row] = layout.estimated * Quality.ESTIMATED

    def drop_ages(self) -> None:
        self.chains[:] = np.nan
        self.events.in_square[:] = self.events.in_parallelogram[:] = False
        self.events.counts.quality[:] = Quality.OBSERVED

    def finish(self, kind: str) -> Events:
        events = self.events
        last = KINDS[kind].open_age if kind in KINDS else 0
        events.lower, events.upper = to_triangles(self.chains, last)
        half = np.where(events.in_square[:, last], events.lower[:, last] / 2, 0)
        events.lower[:, last] -= half
        events.upper[:, last] += half
        events.counts.values = events.lower + events.upper
        return events


def build_series(
    work: Context, offers: dict[int, Candidates], kind: str, weights: Weights
) -> dict[str, TriangleSeries]:
    """By sex. Both sexes together are the sum of the two, unless their own table says more."""
    method = split_method(work, kind)
    series = {sex: TriangleSeries(work.size) for sex in "FMT"}
    summed = np.zeros(work.size, bool)
    for year, by_sex in offers.items():
        row, best = year - work.first_year, {sex: choices[0] for sex, choices in by_sex.items()}
        how = relation(best, work.options.sources)
        summed[row] = how != "apart"
        for sex, choice in best.items():
            if sex == "T" and how == "sum":
                continue
            series[sex].put(row, choice, kind, method, lambda: weights(year, sex))  # noqa: B023 (called at once)
            voice_doubts(choice, kind, work.log)
            record(choice, year, choice.lead.measure, sex, work.log)
            if (layout := series[sex].layouts.get(row)) and layout.grouped.any():
                amount = series[sex].chains[row, layout.grouped].sum()
                work.log.corrected(year, choice.lead.measure, sex, f"split_{method}", amount)
        if how in ("finer", "later"):
            _follow_both(work, series, year, best, how)
        for sex in _PAIR if summed[row] else ():
            work.log.used(year, best[sex].lead.measure, "T", best[sex].lineage)
    _add_sexes(series, summed)
    return {sex: one for sex, one in series.items() if not np.isnan(one.events.counts.total).all()}


def split_method(work: Context, kind: str) -> str:
    by_kind = {"deaths": work.options.grouped_deaths} | dict.fromkeys(
        ("births", "first_marriages"), work.options.grouped_births
    )
    return by_kind.get(kind, "pclm")


def _follow_both(
    work: Context, series: dict[str, TriangleSeries], year: int, best: dict[str, SelectedCounts], how: Relation
) -> None:
    row, measure = year - work.first_year, best["T"].lead.measure
    women, men, both = (series[sex] for sex in "FMT")
    own = cells_to_keep(how, best["F"], best["M"], (women.layouts[row].interval, men.layouts[row].interval))
    sexes = np.stack([women.chains[row], men.chains[row]])
    fitted = share_out(sexes, own, both.chains[row], both.layouts[row].interval)
    for sex, before, after in zip(_PAIR, sexes, fitted, strict=True):
        counts = series[sex].events.counts
        series[sex].chains[row], counts.total[row] = after, after.sum()
        counts.provisional[row] |= best["T"].provisional
        work.log.corrected(year, measure, sex, "both_sexes", np.abs(after - before).sum())
        work.log.used(year, measure, sex, best["T"].lineage, "level" if how == "later" else "shape")


def _add_sexes(series: dict[str, TriangleSeries], rows: Bools) -> None:
    women, men, both = (series[sex].events for sex in "FMT")
    had_ages = ~np.isnan(series["T"].chains[:, :1])
    series["T"].chains[rows] = (series["F"].chains + series["M"].chains)[rows]
    both.counts.total[rows] = (women.counts.total + men.counts.total)[rows]
    both.counts.provisional[rows] = (women.counts.provisional | men.counts.provisional)[rows]
    quality = np.maximum(women.counts.quality, men.counts.quality)
    both.counts.quality[rows] = np.where(had_ages, np.minimum(quality, both.counts.quality), quality)[rows]
    squares, parallelograms = joint_shapes(women, men)
    both.in_square[rows], both.in_parallelogram[rows] = squares[rows], parallelograms[rows]


def joint_shapes(women: Events, men: Events) -> tuple[Bools, Bools]:
    """`in_square` and `in_parallelogram` of a sum. Where the two would share a triangle, the square is kept."""
    squares = women.in_square | men.in_square
    parallelograms = (women.in_parallelogram | men.in_parallelogram) & ~squares
    parallelograms[:, 1:] &= ~squares[:, :-1]
    return squares, parallelograms


def totals_only(offers: Candidates) -> Candidates:
    return {sex: [choice._replace(schedule=None) for choice in choices] for sex, choices in offers.items()}
