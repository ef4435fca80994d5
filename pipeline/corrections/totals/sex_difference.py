"""Where both sexes and one sex were submitted for the same date, the other sex is their difference.

The two tables are first compared. If they cannot both be right, the weaker one is taken to be out of date.
"""

import math
from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio, shares_within
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.graduation.model_schedules import STANDARD_DEATH_RATES, STATIONARY
from lexisdb.pipeline.corrections.graduation.schedule_model import smooth_departures
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells.completion import ROUNDING
from lexisdb.pipeline.corrections.missing_cells.hidden_cells import FilledCells, rounding_unit
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts, SelectedPyramids
from lexisdb.pipeline.corrections.selection.sources import SelectedEvents
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.totals.sex_reconciliation import sex_relation
from lexisdb.pipeline.corrections.totals.sex_shares import CHILDHOOD, is_believable, usual_share, warn_of_misfit
from lexisdb.pipeline.corrections.totals.sex_totals import BySex
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.cells import Shape

_END: Final = 2 * LIFESPAN  # of the chain of triangles
# The relative error of counts made from the usual share of a sex, and over how many years of age. By judgement.
_USUAL_SHARE_ERROR: Final = {"population": 0.04, "deaths": 0.12}
_USUAL_SHARE_LENGTH: Final = 30.0
# How far two sources differ at one age, relative to the counts of both sexes, and over how many years. By judgement.
_SOURCES_DIFFER: Final = (0.005, 20.0)


class _Blocks(NamedTuple):
    """The finest runs of ages that two tables both give, as intervals [low, high) on the chain of triangles."""

    low: Ints
    high: Ints

    def of_cells(self, cells: AgeDistribution) -> Ints:
        """(cell,): its block; one more than the last for a cell that lies in none."""
        low = cells.triangles[0]
        block = np.searchsorted(self.high, low, "right")
        return np.where(low >= np.append(self.low, 0)[block], block, len(self.low))

    def sums(self, selected: SelectedCounts) -> Floats:
        if selected.distribution is None or (self.is_total and not math.isnan(selected.total)):
            return np.array([selected.total])
        cells = selected.distribution
        return np.bincount(self.of_cells(cells), cells.counts, len(self.low) + 1)[:-1].astype(float)

    @property
    def is_total(self) -> bool:
        return bool(self.low[0] == 0 and self.high[0] == _END)

    @property
    def ages(self) -> Bools:
        """(block, LIFESPAN): the completed ages that each block touches."""
        ages = np.arange(LIFESPAN)
        return np.asarray((self.low[:, None] // 2 <= ages) & (2 * ages < self.high[:, None]))

    def holding(self, counts: Floats) -> AgeDistribution | None:
        """None if a block is of no Lexis shape."""
        low, high = self
        slanted = np.where(high == _END, low, high) % 2 == 1
        triangle = (high == low + 1) & ~((low == 0) & (slanted & (low % 2 == 1)).any() & (high - low > 1)[1:].all())
        shape = np.where(slanted, Shape.PARALLELOGRAM, Shape.SQUARE)
        shape = np.where(triangle, np.where(low % 2, Shape.UPPER, Shape.LOWER), shape)
        start = np.where(triangle, low // 2, (low + 1) // 2)
        cells = AgeDistribution(start, (high + 1) // 2, shape.astype(np.int64), counts)
        return cells if not self.is_total and np.array_equal(cells.triangles, self) else None


def pyramids_with_third_sex(context: Context, pyramids: SelectedPyramids) -> SelectedPyramids:
    return {date: _with_third_sex(context, by_sex) for date, by_sex in pyramids.items()}


def deaths_with_third_sex(context: Context, deaths: SelectedEvents) -> SelectedEvents:
    by_year = {}
    for year, candidates in deaths.by_year.items():
        best = _with_third_sex(context, {sex: ranked[0] for sex, ranked in candidates.items()})
        by_year[year] = {
            sex: [first, *(other for other in candidates.get(sex, []) if other.source != first.source)]
            for sex, first in best.items()
        }
    return deaths._replace(by_year=by_year)


def _with_third_sex(context: Context, by_sex: BySex) -> BySex:
    """The counts of one date. What is left open here, such as the ages of a partial pyramid, is added up later."""
    sexes = sorted((sex for sex in "FM" if sex in by_sex), key=lambda sex: _weakness(context, by_sex[sex]))
    if "T" not in by_sex or not sexes:
        return by_sex
    sex, third = sexes[0], "M" if sexes[0] == "F" else "F"
    one, both = by_sex[sex], by_sex["T"]
    if third in by_sex and not _is_worse_than_difference(context, by_sex[third], one, both):
        if sex_relation(by_sex, context.options) == "leads":
            table = both.primary_table
            warn_of_misfit(context.log, table.measure, table.year, *(by_sex[each].total for each in "FMT"))
        return by_sex
    if (blocks := _common_blocks(one, both)) is None:
        return by_sex
    if misfit := _find_misfit(blocks, one, both):
        one, both = _replace_outdated(context, blocks, one, both, misfit)
    by_sex = by_sex | {sex: one, "T": both}
    difference = _difference(blocks, one, both, third)
    if math.isnan(difference.total) or (third in by_sex and by_sex[third].complete and not difference.complete):
        return by_sex
    if third in by_sex and difference.distribution is None:
        difference = difference._replace(distribution=by_sex[third].distribution)
    table = both.primary_table
    context.log.corrected(table.year, table.measure, third, "sex_difference", difference.total)
    return by_sex | {third: difference}


def _weakness(context: Context, counts: SelectedCounts) -> tuple[bool, bool, tuple[int, str], bool]:
    source = context.options.source_order(counts.source)
    return not counts.complete, math.isnan(counts.total), source, bool(counts.filled.estimated.any())


def _is_worse_than_difference(
    context: Context, third: SelectedCounts, one: SelectedCounts, both: SelectedCounts
) -> bool:
    """It must be weaker than both tables, and must not contradict them with a total of their own source."""
    if _weakness(context, third) <= max(_weakness(context, one), _weakness(context, both)):
        return False
    stated = third.source == both.source and third.filled.bounded
    contradicts = stated and abs(third.total + one.total - both.total) > ROUNDING
    finer = third.complete and third.single_ages > min(one.single_ages, both.single_ages)
    return not (contradicts or finer)


def _common_blocks(one: SelectedCounts, both: SelectedCounts) -> _Blocks | None:
    """The ages from 100 on are one block. None if the two have nothing to compare."""
    if one.distribution is None or both.distribution is None:
        return None if math.isnan(one.total + both.total) else _Blocks(np.array([0]), np.array([_END]))
    position = np.arange(_END + 1)
    intervals = [cells.triangles for cells in (one.distribution, both.distribution)]
    low, high = np.concatenate(intervals, axis=1)
    limits = position[np.isin(position, [low, high]) & (position <= 2 * OPEN_AGE)]
    limits = limits[~((low[:, None] < limits) & (limits < high[:, None])).any(axis=0)]
    blocks = _Blocks(limits, np.append(limits[1:], _END))
    kept = np.isin(np.arange(len(limits)), np.searchsorted(blocks.high, low, "right"))
    for selected, (own_low, own_high) in zip((one, both), intervals, strict=True):
        if not selected.complete:
            covered = np.bincount(np.searchsorted(blocks.high, own_low, "right"), own_high - own_low, len(limits))
            kept &= covered == blocks.high - blocks.low
    return _Blocks(blocks.low[kept], blocks.high[kept]) if kept.any() else None


class _Misfit(NamedTuple):
    blocks: Bools  # (block,): those that cannot be right
    evidence: str


def _find_misfit(blocks: _Blocks, one: SelectedCounts, both: SelectedCounts) -> _Misfit | None:
    table, part, whole = one.primary_table, blocks.sums(one), blocks.sums(both)
    children = (blocks.high <= 2 * CHILDHOOD) & (table.measure == "population")
    two_editions = len({one.edition.updated, both.edition.updated} - {""}) == 2
    for group, count, among in (
        (table.measure, one.total, both.total),
        ("children" + " of two editions" * two_editions, part[children].sum(), whole[children].sum()),
    ):
        if not math.isnan(count + among) and not is_believable(count, among, table.sex, group):
            ages = f" under age {blocks.high[children][-1] // 2}" if group != table.measure else ""
            evidence = f"{count:,.0f} among {among:,.0f}{ages} is not a believable share"
            return _Misfit(np.ones(len(part), bool), evidence)
    # Rounding, cells that were filled in, and what was spread over the ages can all leave a small excess.
    spread = sum(ratio(abs(each.unknowns) + abs(each.aligned), np.nan_to_num(each.total)) for each in (one, both))
    unit = max(rounding_unit(counts) for counts in (part, whole))
    filled = blocks.ages @ (one.filled.estimated | both.filled.estimated)
    exceeds = (part - whole > max(ROUNDING, unit * (unit > 1)) + spread * whole) & ~filled
    if not exceeds.any():
        return None
    worst = int(np.argmax((part - whole) * exceeds))
    ages = "" if blocks.is_total else f" in the cell that starts at age {(blocks.low[worst] + 1) // 2}"
    return _Misfit(exceeds, f"it has {part[worst]:,.0f}{ages}, but both sexes have only {whole[worst]:,.0f}")


def _replace_outdated(
    context: Context, blocks: _Blocks, one: SelectedCounts, both: SelectedCounts, misfit: _Misfit
) -> tuple[SelectedCounts, SelectedCounts]:
    """The sex is out of date, unless the counts of both sexes are weaker or earlier. It takes its usual share."""
    table = one.primary_table
    own, other = _weakness(context, one)[:3], _weakness(context, both)[:3]
    earlier = (both.total_table or both.primary_table).edition.precedes(one.edition)
    both_outdated = own < other or (own == other and earlier)
    outdated = both if both_outdated else one
    where = "at every age" if misfit.blocks.all() else "at the ages that do not fit"
    message = (
        f"{table.describe()} does not fit inside {both.primary_table.describe()}: {misfit.evidence}. The counts of "
        f"sex {outdated.primary_table.sex} are taken to be out of date, and are estimated from the other table "
        f"{where}. Send both tables from the same edition."
    )
    context.log.report("outdated_sex", "warning", message, table.year, table.measure, outdated.primary_table.ids[-1])
    weights = blocks.ages * STATIONARY * (STANDARD_DEATH_RATES if table.measure == "deaths" else 1)
    share = weights @ usual_share(table.measure, table.sex) / weights.sum(axis=1)
    kept, sums = (one, blocks.sums(one) / share) if both_outdated else (both, blocks.sums(both) * share)
    estimated = _with_block_sums(context, outdated, blocks, sums, misfit.blocks)
    estimated = estimated._replace(lineage=outdated.lineage + kept.primary_table.lineage("level"))
    # Either table can be the wrong one, so the warning bears on the figures of both.
    kept = kept._replace(lineage=kept.lineage + outdated.primary_table.lineage("checked"))
    return (kept, estimated) if both_outdated else (estimated, kept)


def _with_block_sums(
    context: Context, selected: SelectedCounts, blocks: _Blocks, sums: Floats, chosen: Bools
) -> SelectedCounts:
    """Scale the `chosen` blocks to their `sums`, and mark them as estimated."""
    table, cells, change = selected.primary_table, selected.distribution, (sums - blocks.sums(selected))[chosen]
    context.log.corrected(table.year, table.measure, table.sex, "outdated_sex", np.abs(change).sum())
    if cells is not None:
        block = blocks.of_cells(cells)
        scaled = shares_within(cells.counts, block) * np.append(sums, 0)[block]
        if blocks.is_total and not selected.complete:
            scaled = cells.counts * ratio(sums[0], selected.total)
        cells = cells.holding(np.where(np.append(chosen, False)[block], scaled, cells.counts))
    total = float(cells.counts.sum()) if cells and selected.complete else selected.total + change.sum()
    errors = _USUAL_SHARE_ERROR[table.measure] * smooth_departures(_USUAL_SHARE_LENGTH) * _by_age(blocks, sums * chosen)
    filled = selected.filled._replace(
        bounded=selected.filled.bounded and not chosen.all(),
        estimated=selected.filled.estimated | blocks.ages[chosen].any(axis=0),
        errors=np.vstack([selected.filled.errors, errors]),
    )
    return selected._replace(distribution=cells, total=total, total_table=None, revised=False, filled=filled)


def _by_age(blocks: _Blocks, counts: Floats) -> Floats:
    """(LIFESPAN,) from (block,), roughly."""
    weights = blocks.ages * STATIONARY
    return np.asarray(counts @ (weights / weights.sum(axis=1, keepdims=True)))


def _difference(blocks: _Blocks, one: SelectedCounts, both: SelectedCounts, sex: str) -> SelectedCounts:
    """By age if both tables are complete. It is exact, unless they were filled in or come from two sources."""
    total, whole = max(both.total - one.total, 0), blocks.sums(both)
    counts = np.maximum(whole - blocks.sums(one), 0)
    cells = blocks.holding(counts * ratio(total, counts.sum())) if one.complete and both.complete else None
    estimated = blocks.ages @ (one.filled.estimated | both.filled.estimated | (one.source != both.source))
    errors = [both.filled.errors, -one.filled.errors]
    if one.source != both.source:
        errors.append(_SOURCES_DIFFER[0] * smooth_departures(_SOURCES_DIFFER[1]) * _by_age(blocks, whole))
    filled = FilledCells(
        bounded=one.filled.bounded and both.filled.bounded,
        estimated=(estimated @ blocks.ages) & (cells is not None),
        modelled=np.abs(both.filled.modelled - one.filled.modelled),
        errors=np.vstack(errors),
    )
    return both._replace(
        primary_table=replace(both.primary_table, sex=sex),
        distribution=cells,
        complete=cells is not None,
        total=total,
        provisional=one.provisional or both.provisional,
        lineage=both.lineage + one.lineage,
        basis=both.basis or one.basis,
        unknowns=max(both.unknowns - one.unknowns, 0),
        aligned=both.aligned - one.aligned,
        revised=one.revised or both.revised,
        filled=filled,
    )
