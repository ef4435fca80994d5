"""Cells that do not overlap, from one version of a year's counts: UNdata lists single ages and groups together."""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.readers.un.cells import Cell, grouped
from lexisdb.pipeline.readers.un.vocabulary import age_bounds
from lexisdb.pipeline.submitted.age_sets import widest_cover
from lexisdb.pipeline.submitted.cells import INVALID, OPEN
from lexisdb.pipeline.submitted.completeness import sum_tolerance
from lexisdb.pipeline.submitted.labels import format_interval

# A year with so many events has some in December.
_EVENTS_IN_EVERY_MONTH: Final = 200
# UNdata lists unknown ages, but a user may not have chosen them. By judgement, they are at most this share.
_MOST_UNKNOWN: Final = 0.2


def summed(cells: Iterable[Cell]) -> float:
    return sum(cell.value for cell in cells if not math.isnan(cell.value))


def adds_up(parts: float, total: float) -> bool:
    return bool(abs(parts - total) <= sum_tolerance(total))


def without_subtotals(cells: list[Cell]) -> list[Cell]:
    """For each sex, the finest ages that cover the most; or the groups, if they alone add up to the total."""
    tables = grouped(cells, lambda cell: (cell.sex, bool(cell.birth_order)))
    return [cell for table in tables for cell in _disjoint_ages(_disjoint_orders(table))]


def _disjoint_orders(cells: list[Cell]) -> list[Cell]:
    chosen = _cover(frozenset(cell.birth_order for cell in cells))
    return [cell for cell in cells if cell.birth_order in chosen or age_bounds(cell.birth_order).start < 0]


def _disjoint_ages(cells: list[Cell]) -> list[Cell]:
    """A label that is not understood is kept, to reject its table, unless the others add up without it."""
    totals = [cell for cell in cells if cell.group == "total"]
    aged = {cell.group for cell in cells if age_bounds(cell.group).start >= 0}
    groups = {label for label in aged if label == "0" or not label.isdecimal()}
    finest, coarser = (
        [cell for cell in cells if cell.group in chosen or cell.group == "unknown"]
        for chosen in (_cover(frozenset(aged)), _cover(frozenset(groups)))
    )
    for parts in (finest, coarser) if totals else ():
        if adds_up(summed(parts), summed(totals)):
            return totals + parts
    return totals + finest + [cell for cell in cells if age_bounds(cell.group).start == INVALID]


@lru_cache(maxsize=1024)
def _cover(labels: frozenset[str]) -> frozenset[str]:
    intervals = sorted((age_bounds(label), label) for label in labels if age_bounds(label).start >= 0)
    chosen = widest_cover(np.array([bounds for bounds, _ in intervals]).reshape(-1, 2), np.ones(len(intervals)))
    return frozenset(label for (_, label), kept in zip(intervals, chosen, strict=True) if kept)


def is_quarter(cell: Cell) -> bool:
    return "-" in cell.month and age_bounds(cell.month).start > 0


def totals_of_part_of_year(cells: list[Cell]) -> list[Cell]:
    """The totals that are only the sum of the year's first months."""
    found = []
    for total in (cell for cell in cells if not cell.month and cell.value >= _EVENTS_IN_EVERY_MONTH):
        parts = [cell for cell in cells if cell.month and cell.place[:3] == total.place[:3]]
        months = [cell for cell in parts if not is_quarter(cell)]
        last = max((age_bounds(cell.month).end - 1 for cell in parts if cell.value > 0), default=0)
        if 0 < last < 12 and total.value in (summed(parts), summed(months)):
            found.append(total)
    return found


def wrong_totals(cells: list[Cell]) -> Iterator[Cell]:
    """Totals below the sum of a full set of ages, or too far above it for the rest to be of unknown age."""
    for table in grouped((cell for cell in cells if not cell.birth_order and not cell.month), lambda cell: cell.sex):
        parts = [cell for cell in table if cell.group != "total"]
        bounds, total = [age_bounds(cell.group) for cell in parts], summed(parts)
        if sum(end - start for start, end in bounds) == OPEN and not any(math.isnan(cell.value) for cell in parts):
            stated = (cell for cell in table if cell.group == "total" and not adds_up(total, cell.value))
            yield from (cell for cell in stated if cell.value < total or cell.value > total / (1 - _MOST_UNKNOWN))


def hidden_ages(cells: list[Cell]) -> Iterator[Cell]:
    """A hidden count for each hole in a pyramid."""
    for table in grouped((cell for cell in cells if age_bounds(cell.group).start >= 0), lambda cell: cell.sex):
        for below, above in pairwise(sorted(age_bounds(cell.group) for cell in table)):
            if below.end < above.start:
                yield table[0]._replace(group=format_interval(below.end, above.start), value=math.nan, bad_value="")
