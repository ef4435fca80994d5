"""The ages for which a table has no row: true zeros, missing counts, or part of a group that is not marked as one."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.missing_cells.expectation import least_believable
from lexisdb.pipeline.corrections.missing_cells.expected_counts import ExpectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution, join_cells
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.submitted.cells import Shape
from lexisdb.pipeline.submitted.completeness import REQUIRED_AGES

_REQUIRED_AGES: Final = REQUIRED_AGES | {"marital_births": range(20)}
_OPEN_ENDED: Final = ("population", "deaths", "divorces")
_RUNS_BETWEEN: Final = 10  # a table that omits its zeros has about so many chances of an unlikely one. By judgement
# Even in the youngest populations, those aged 45 and over are more than three times as many as those aged 40-44.
_YOUNG, _LEAST_OPEN = 50, 3
_USUAL_WIDTH: Final = 5  # of an age group
_LEAST_GROUPS: Final = 4  # so many single ages in a row are hardly all multiples of five by chance
_OMITS_AGES_AND_MEETS_TOTAL: Final = 0.01  # the odds that a total is only the sum of some ages. By judgement


class AbsentRun(NamedTuple):
    cells: AgeDistribution  # with NaN for counts
    first: bool  # it lies before all the listed ages
    last: bool  # it lies after them


def absent_runs(listed: AgeDistribution, kind: str) -> list[AbsentRun]:
    """The runs of required ages that no cell covers, by single ages. At the end of life a run is one open group."""
    low, high = listed.triangles
    ages, reached = _REQUIRED_AGES[kind], listed.by_age_reached
    order = np.argsort(low, kind="stable")
    starts = np.maximum(np.append(0, np.maximum.accumulate(high[order])), 2 * ages.start + reached * bool(ages.start))
    stops = np.minimum(np.append(low[order], 2 * LIFESPAN), 2 * ages.stop - reached)
    runs = []
    for index in np.flatnonzero(starts < stops).tolist():
        last = index == len(low)
        cells = _cells_between(starts[index], stops[index], reached=reached, open_ended=last and kind in _OPEN_ENDED)
        runs.append(AbsentRun(cells, index == 0, last))
    return runs


def _cells_between(low: int, high: int, *, reached: bool, open_ended: bool) -> AgeDistribution:
    """Squares or parallelograms from the triangle `low` up to `high`, with a triangle at an end that needs one."""
    cells, whole = [], Shape.PARALLELOGRAM if reached else Shape.SQUARE
    while low < high:
        if low % 2 == reached and (open_ended or low + 1 < high):
            age = (low + 1) // 2
            cells.append((age, LIFESPAN if open_ended else age + 1, whole))
            low = high if open_ended else low + 2
        else:
            cells.append((low // 2, low // 2 + 1, Shape.UPPER if low % 2 else Shape.LOWER))
            low += 1
    start, end, shape = np.array(cells, np.int64).T
    return AgeDistribution(start, end, shape, np.full(len(start), np.nan))


def writes_zeros(listed: AgeDistribution) -> bool:
    """Zeros among the centenarians do not show it: an office may write those to reach its last age."""
    return bool(((listed.counts == 0) & (listed.start < OPEN_AGE)).any())


def is_zero_believable(run: AbsentRun, listed: AgeDistribution, expected: ExpectedCounts) -> bool:
    written = writes_zeros(listed)
    tests = 1 if written or run.first or run.last else _RUNS_BETWEEN
    return expected.in_all(run.cells).log_probability(0) + math.log(tests) >= least_believable(zeros_written=written)


def with_zeros(listed: AgeDistribution, runs: list[AbsentRun]) -> AgeDistribution:
    return join_cells(listed, *(run.cells.holding(np.zeros(len(run.cells.start))) for run in runs))


def fit_with_zeros(
    known: AgeDistribution, runs: list[AbsentRun], fit: Callable[[AgeDistribution], ExpectedCounts]
) -> ExpectedCounts:
    """Fitted to the `known` cells and to the believable zeros below the last of them.

    The listed cells alone would give too high a schedule, where a table omits its zeros.
    """
    omits_zeros = any(not run.first and not run.last for run in runs)  # or else a late start is no evidence of any
    below, zeros = [run for run in runs if omits_zeros and not run.last], 0
    expected = fit(known)
    while len(found := [run for run in below if is_zero_believable(run, known, expected)]) > zeros:
        expected, zeros = fit(with_zeros(known, found)), len(found)
    return expected


def as_groups_by_first_age(listed: AgeDistribution) -> AgeDistribution | None:
    """The ages 15, 20, 25 ... as the groups that start there; None for any other table.

    The first group may start anywhere, as may that of the ages 1-4.
    """
    start, closed = listed.start, listed.end < LIFESPAN
    if (listed.end != start + 1)[closed].any() or np.isin(listed.shape, (Shape.LOWER, Shape.UPPER)).any():
        return None
    rounded = start[start > 1]
    if len(rounded) and start[0] > 1 and rounded[0] % _USUAL_WIDTH:
        rounded = rounded[1:]
    steps: Ints = np.diff(rounded)
    usual = np.isin(steps, (_USUAL_WIDTH, 2 * _USUAL_WIDTH)).all()
    if len(rounded) < _LEAST_GROUPS + (not usual) or (rounded % _USUAL_WIDTH).any():
        return None
    return replace(listed, end=np.append(start[1:], min(max(start[-1] + steps[-1], listed.end[-1]), LIFESPAN)))


def too_few_for_an_open_group(pyramid: AgeDistribution) -> bool:
    """Whether its last row is a cohort, however unusual: an open group that starts young is far larger."""
    order = np.argsort(pyramid.start)[-2:]
    return bool(
        pyramid.start[order[-1]] < _YOUNG and pyramid.counts[order[-1]] < _LEAST_OPEN * pyramid.counts[order[0]]
    )


def as_open_ended(
    listed: AgeDistribution,
    run: AbsentRun,
    fit: Callable[[AgeDistribution], ExpectedCounts],
    remainder: float,
) -> AgeDistribution | None:
    """The table with its last cell as an open group, if that explains its count best; else None.

    The other explanations are that the later ages of `run` had no event, and that their rows are missing.
    `remainder` is what a total leaves for those rows, NaN without a total.
    """
    last = np.arange(len(listed.start)) == np.argmax(listed.triangles[1])
    count, others = float(listed.counts[last][0]), listed.where(~last & ~np.isnan(listed.counts))
    if not count > 0 or not len(others.start) or listed.shape[last][0] in (Shape.LOWER, Shape.UPPER):
        return None
    expected, opened = fit(others), replace(listed, end=np.where(last, LIFESPAN, listed.end))
    later, unusual = expected.in_all(run.cells), least_believable(zeros_written=writes_zeros(listed))
    if remainder > later.mean / 3:
        return None
    missing = unusual + (0 if math.isnan(remainder) else math.log(_OMITS_AGES_AND_MEETS_TOTAL))
    if_closed = expected.in_all(listed.where(last)).log_probability(count) + max(later.log_probability(0), missing)
    if_open = expected.in_all(opened.where(last)).log_probability(count) + unusual
    return opened if if_open > if_closed else None
