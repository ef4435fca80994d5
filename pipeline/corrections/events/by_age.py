"""The events of one measure, from the selected tables to Lexis triangles by single age."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.lexis_cells import (
    EVENT_KINDS,
    TRIANGLES,
    CellLayout,
    locate_cells,
    spread_over_triangles,
    to_triangles,
)
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.selection.incomplete_tables import report_incomplete_table
from lexisdb.pipeline.corrections.selection.selected_counts import Candidates, SelectedCounts, log_selection
from lexisdb.pipeline.corrections.totals.sex_reconciliation import (
    SexRelation,
    fit_submitted_sexes,
    keep_their_totals,
    sex_relation,
)
from lexisdb.pipeline.model import Events
from lexisdb.pipeline.quality import Quality

# For a year, a sex, and a table's cells and counts: the events expected in each triangle (TRIANGLES,), up to a factor.
# None if nobody is at risk.
ExpectedEvents = Callable[[int, str, CellLayout, Floats], Floats | None]


class TriangleSeries:
    """One sex's events, on the chain of triangles up to the end of life."""

    def __init__(self, years: int) -> None:
        self.events = Events.unknown(years)
        self.chains = np.full((years, TRIANGLES), np.nan)
        self.layouts: dict[int, CellLayout] = {}

    def without_ages(self) -> "TriangleSeries":
        totals, counts = TriangleSeries(len(self.chains)), self.events.counts
        totals.events.counts = replace(deepcopy(counts), quality=np.zeros_like(counts.quality))
        return totals

    def as_events(self, kind: str) -> Events:
        """On the published ages. An open group that is a square has half of its events in each triangle."""
        last = EVENT_KINDS[kind].open_age if kind in EVENT_KINDS else 0
        lower, upper = to_triangles(self.chains, last)
        half = np.where(self.events.in_square[:, last], lower[:, last] / 2, 0)
        lower[:, last] -= half
        upper[:, last] += half
        return replace(self.events, counts=replace(self.events.counts, values=lower + upper), lower=lower, upper=upper)


def split_events(
    context: Context, by_year: dict[int, Candidates], kind: str, expected: ExpectedEvents | None = None
) -> dict[str, TriangleSeries]:
    """By sex. Age groups are split as a smooth multiple of the `expected` events, or else of a model schedule.

    Both sexes together are the sum of the two, unless their own table says more.
    """
    series = {sex: TriangleSeries(context.size) for sex in "FMT"}
    summed = np.zeros(context.size, bool)
    for year, candidates in by_year.items():
        best = {sex: ranked[0] for sex, ranked in candidates.items()}
        relation = sex_relation(best, context.options)
        for sex, selected in best.items():
            if (sex, relation) != ("T", "sum"):
                _split_year(context, series[sex], year, sex, selected, kind, expected)
        if relation in ("finer", "leads"):
            _fit_year_to_both_sexes(context, series, year, best, relation)
        if relation != "apart":
            summed[year - context.first_year] = True
            for sex in "FM":
                context.log.used(year, best[sex].primary_table.measure, "T", best[sex].lineage)
    _sum_sexes(series, summed)
    return {sex: one for sex, one in series.items() if not np.isnan(one.events.counts.total).all()}


def _graduation_method(options: CorrectionOptions, kind: str) -> str:
    if kind == "deaths":
        return options.grouped_deaths
    return options.grouped_births if kind in ("births", "first_marriages") else "pclm"


def _split_year(
    context: Context,
    series: TriangleSeries,
    year: int,
    sex: str,
    selected: SelectedCounts,
    kind: str,
    expected: ExpectedEvents | None,
) -> None:
    row, measure, events = year - context.first_year, selected.primary_table.measure, series.events
    events.counts.total[row], events.counts.provisional[row] = selected.total, selected.provisional
    events.counts.total_quality[row] = Quality.OBSERVED if selected.filled.bounded else Quality.ESTIMATED
    log_selection(selected, year, measure, sex, context.log)
    if selected.distribution is None:
        return
    report_incomplete_table(selected, kind, context.log)
    layout = series.layouts[row] = locate_cells(selected.distribution, kind)
    method, grouped = _graduation_method(context.options, kind), layout.grouped.any()
    weights = expected(year, sex, layout, selected.distribution.counts) if expected and grouped else None
    series.chains[row] = spread_over_triangles(layout, selected.distribution.counts, kind, method, weights)
    events.in_square[row], events.in_parallelogram[row] = layout.in_square, layout.in_parallelogram
    filled = group_oldest_ages(selected.filled.estimated.astype(float)) > 0
    events.counts.quality[row] = (layout.estimated | filled) * Quality.ESTIMATED
    if grouped:
        context.log.corrected(year, measure, sex, f"split_{method}", series.chains[row, layout.grouped].sum())


def _fit_year_to_both_sexes(
    context: Context,
    series: dict[str, TriangleSeries],
    year: int,
    best: dict[str, SelectedCounts],
    relation: SexRelation,
) -> None:
    row, measure = year - context.first_year, best["T"].primary_table.measure
    chains = np.stack([series[sex].chains[row] for sex in "FMT"])
    cells = np.stack([series[sex].layouts[row].interval for sex in "FMT"])
    fitted = fit_submitted_sexes(chains, cells, relation, official=keep_their_totals(best["F"], best["M"], best["T"]))
    for sex, before, after in zip("FM", chains[:2], fitted, strict=True):
        counts = series[sex].events.counts
        series[sex].chains[row], counts.total[row] = after, after.sum()
        counts.provisional[row] |= best["T"].provisional
        context.log.corrected(year, measure, sex, "both_sexes", np.abs(after - before).sum())
        context.log.used(year, measure, sex, best["T"].lineage, "level" if relation == "leads" else "shape")


def _sum_sexes(series: dict[str, TriangleSeries], rows: Bools) -> None:
    women, men, both = (series[sex].events for sex in "FMT")
    had_ages = ~np.isnan(series["T"].chains[:, :1])
    series["T"].chains[rows] = (series["F"].chains + series["M"].chains)[rows]
    both.counts.total[rows] = (women.counts.total + men.counts.total)[rows]
    both.counts.total_quality[rows] = np.maximum(women.counts.total_quality, men.counts.total_quality)[rows]
    both.counts.provisional[rows] = (women.counts.provisional | men.counts.provisional)[rows]
    quality = np.maximum(women.counts.quality, men.counts.quality)
    both.counts.quality[rows] = np.where(had_ages, np.minimum(quality, both.counts.quality), quality)[rows]
    squares, parallelograms = lexis_shapes_of_sum(women, men)
    both.in_square[rows], both.in_parallelogram[rows] = squares[rows], parallelograms[rows]


def lexis_shapes_of_sum(women: Events, men: Events) -> tuple[Bools, Bools]:
    """`in_square` and `in_parallelogram`. Where the two would share a triangle, the square is kept."""
    squares = women.in_square | men.in_square
    parallelograms = (women.in_parallelogram | men.in_parallelogram) & ~squares
    parallelograms[:, 1:] &= ~squares[:, :-1]
    return squares, parallelograms


def totals_only(candidates: Candidates) -> Candidates:
    return {sex: [selected._replace(distribution=None) for selected in ranked] for sex, ranked in candidates.items()}
