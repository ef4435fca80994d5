"""Turn overlapping cells of one table into cells that do not overlap.

A wider cell is either a subtotal, which includes the finer cells inside it, or a part, which holds the events whose
finer label is not known. Cells are intervals of triangle numbers, as in `breakdowns`.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from lexisdb.pipeline.submitted.breakdowns import OPEN_END
from lexisdb.pipeline.submitted.completeness import sum_tolerance

# Wider cells that hold less than this share of the cells inside them cannot count the same events. By judgement:
# rounding and revisions change a year's counts far less.
LARGEST_PART: Final = 0.8
# A subtotal replaces its incomplete parts if it covers at most ten ages. By judgement: the usual widest age group.
_WIDEST_REPLACING_SUBTOTAL: Final = 20


class Cell(NamedTuple):
    low: int
    high: int
    value: float
    origin: int  # the caller's number for the row that it comes from

    @property
    def width(self) -> int:
        return self.high - self.low


def sum_of(cells: Iterable[Cell]) -> float:
    """Of the counts that are known."""
    return math.fsum(cell.value for cell in cells if not math.isnan(cell.value))


def without_subtotals(cells: Iterable[Cell]) -> tuple[list[Cell], list[Cell]] | None:
    """Read each cell that contains others as their subtotal. None if the counts contradict that.

    What a subtotal holds beyond its parts goes to the ages that they leave free.
    Returns the cells in order of age, and apart from them those that overlap others without containing them.
    """
    partition: list[Cell] = []
    crossing, in_subtotals, in_parts = [], 0.0, 0.0
    for cell in sorted(cells, key=lambda cell: cell.width):
        span = _overlapped(partition, cell)
        inside = partition[span]
        if not inside:
            partition[span] = [cell]
        elif inside[0].low < cell.low or inside[-1].high > cell.high or inside[0].width == cell.width:
            crossing.append(cell)
        elif (resolved := _apply_subtotal(cell, inside)) is None:
            return None
        else:
            partition[span] = resolved
            if not math.isnan(cell.value):
                in_subtotals, in_parts = in_subtotals + cell.value, in_parts + sum_of(inside)
    # Each small subtotal may agree with its parts to within rounding, and yet not all of them together.
    return (partition, crossing) if in_subtotals >= LARGEST_PART * in_parts else None


def _apply_subtotal(subtotal: Cell, inside: list[Cell]) -> list[Cell] | None:
    if math.isnan(subtotal.value):
        return inside
    known = [cell for cell in inside if not math.isnan(cell.value)]
    rest, gaps = subtotal.value - sum_of(known), _gaps(subtotal, known)
    tolerance = float(sum_tolerance(subtotal.value))
    if rest < -tolerance:
        return None
    if len(gaps) == 1:
        return sorted([*known, gaps[0]._replace(value=max(rest, 0.0))])
    if gaps and rest > 0 and subtotal.width <= _WIDEST_REPLACING_SUBTOTAL:
        return [subtotal]
    return inside if rest <= tolerance else None


def add_parts(cells: Iterable[Cell]) -> list[Cell]:
    """Add up cells that count different events. The result is in order of age, and has the same sum.

    A wider cell is spread pro rata over the finer cells that it overlaps. If it holds more than they do, they say
    little about its ages, and are added to it instead.
    """
    summed: dict[tuple[int, int], Cell] = {}
    by_shape: dict[tuple[int, int], float] = defaultdict(float)
    for cell in cells:
        same = summed.get((cell.low, cell.high))
        summed[cell.low, cell.high] = same._replace(value=same.value + cell.value) if same else cell
        by_shape[cell.width, cell.low % 2] += sum_of([cell])
    partition: list[Cell] = []
    # Squares and parallelograms are equally wide: the shape that holds more events is laid out first.
    for cell in sorted(summed.values(), key=lambda one: (one.width, -by_shape[one.width, one.low % 2], one.low % 2)):
        span = _overlapped(partition, cell)
        partition[span] = _add_part(cell, partition[span]) if partition[span] else [cell]
    return partition


def _add_part(part: Cell, others: list[Cell]) -> list[Cell]:
    shares = [(min(one.high, part.high) - max(one.low, part.low)) / one.width for one in others]
    weights = [sum_of([one]) * share for one, share in zip(others, shares, strict=True)]
    inside = [one for one, share in zip(others, shares, strict=True) if share == 1]
    gaps, total = _gaps(part, others), sum(weights)
    if (inside or gaps) and not part.value <= total:
        low, high = min(one.low for one in inside + gaps), max(one.high for one in inside + gaps)
        merged = Cell(low, high, part.value + sum(one.value for one in inside), part.origin)
        return sorted([merged, *(one for one in others if one not in inside)])
    if total == 0:
        weights, total = shares, sum(shares)
    spread = [
        one._replace(value=one.value + part.value * weight / total) for one, weight in zip(others, weights, strict=True)
    ]
    return sorted(spread + gaps)


def _overlapped(partition: list[Cell], cell: Cell) -> slice:
    return slice(
        bisect_right(partition, cell.low, key=lambda one: one.high),
        bisect_left(partition, cell.high, key=lambda one: one.low),
    )


def _gaps(outer: Cell, others: list[Cell]) -> list[Cell]:
    """The parts of `outer` that `others` leave free, as zeros."""
    lows, highs = [outer.low, *(one.high for one in others)], [*(one.low for one in others), outer.high]
    return [Cell(low, high, 0.0, outer.origin) for low, high in zip(lows, highs, strict=True) if low < high]


def with_whole_ages(cells: list[Cell]) -> list[Cell]:
    """Cut a triangle off each group that is bounded by a birthday at one end and by a cohort at the other.

    No label describes such a group. The triangle takes the geometric mean of the events per triangle in the group and
    in the adjacent cell, and at most the group's own mean.
    """
    result = []
    for position, cell in enumerate(cells):
        if cell.width == 1 or cell.width % 2 == 0 or cell.low == 0 or cell.high == OPEN_END:
            result.append(cell)
            continue
        at_start = cell.low % 2 == 1
        adjacent = cells[min(max(position + (-1 if at_start else 1), 0), len(cells) - 1)]
        mean = cell.value / cell.width
        count = float(np.fmin(mean, math.sqrt(abs(mean * adjacent.value / adjacent.width))))
        cut = cell.low + 1 if at_start else cell.high - 1
        first = count if at_start else cell.value - count
        result += [cell._replace(high=cut, value=first), cell._replace(low=cut, value=cell.value - first)]
    return result


def age_labels(low: "pd.Series[int]", high: "pd.Series[int]", year: "pd.Series[int]") -> dict[str, "pd.Series[str]"]:
    """The columns age, cohort and age_type of a submission, for cells of whole ages and for triangles."""
    triangle = high - low == 1
    reached = ~triangle & ((low % 2 == 1) | (high % 2 == 1))
    first, last = (low + reached) // 2, (high - 1) // 2
    age = first.astype("str")
    return {
        "age": age.mask(last > first, age + "-" + last.astype("str")).mask(high == OPEN_END, age + "+"),
        "cohort": (year - first - low % 2).astype("str").where(triangle, ""),
        "age_type": reached.map({True: "reached", False: ""}),
    }
