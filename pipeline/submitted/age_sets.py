"""Groups of ages or durations whose meaning shows only in the whole set of a table's labels."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import Any, Final

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.submitted.cells import OLDEST_AGE

_USUAL_WIDTH: Final = 5
# So many single ages are hardly all multiples of five by chance.
_LEAST_GROUPS: Final = 5


def _ranges(labels: Collection[str]) -> dict[str, tuple[int, int]]:
    found = {label: re.fullmatch(r"(\d+)-(\d+)", label) for label in labels}
    return {label: (int(ends[1]), int(ends[2])) for label, ends in found.items() if ends and ends[1] != ends[2]}


def _open_ages(labels: Collection[str]) -> list[int]:
    return sorted(int(label[:-1]) for label in labels if re.fullmatch(r"\d+\+", label))


def without_shared_bounds(labels: Collection[str]) -> dict[str, str]:
    """`15-20`, `20-25`, `25+` as 15-19 and 20-24, if most groups end where another starts and none just before."""
    ranges = _ranges(labels)
    starts = {first for first, _ in ranges.values()} | set(_open_ages(labels))
    shared = [label for label, (_, last) in ranges.items() if last in starts and last + 1 not in starts]
    adjacent = [label for label, (_, last) in ranges.items() if last + 1 in starts and last not in starts]
    if shared == ["0-1"]:  # before 1-4, 5-9
        return {"0-1": "0"}
    if len(shared) < 2 or 2 * len(shared) < len(ranges) or 2 * len(adjacent) >= len(shared):
        return {}
    return {label: f"{first}-{last - 1}" for label, (first, last) in ranges.items() if label not in adjacent}


def groups_by_first_age(labels: Collection[str]) -> dict[str, str]:
    """0, 1, 5, 10 ... as the groups that start there, the last one open; nothing for any other labels."""
    ages = sorted(int(label) for label in labels if label.isdecimal())
    if _ranges(labels) or len(ages) < _LEAST_GROUPS or any(age % _USUAL_WIDTH and age != 1 for age in ages):
        return {}
    ends = [*ages, *[age for age in _open_ages(labels) if age > ages[-1]][:1]]
    if any(end - first > 2 * _USUAL_WIDTH for first, end in pairwise(ends)):
        return {}
    return {str(ages[-1]): f"{ages[-1]}+"} | {str(first): f"{first}-{end - 1}" for first, end in pairwise(ends)}


def widest_cover(bounds: Ints, weights: npt.NDArray[Any]) -> Bools:
    """The disjoint intervals that cover the most ages, and the finest in a tie (weighted interval scheduling)."""
    best: list[tuple[int, tuple[float, int], tuple[int, ...]]] = [(0, (0.0, 0), ())]
    for index in sorted(np.flatnonzero(weights).tolist(), key=lambda index: bounds[index, 1]):
        start, end = bounds[index].tolist()
        _, (cover, count), members = next(step for step in reversed(best) if step[0] <= start)
        score = (cover + float(weights[index]) * max(min(end, OLDEST_AGE + 1) - start, 1), count + 1)
        if score > best[-1][1]:
            best.append((end, score, (*members, index)))
    return np.isin(np.arange(len(bounds)), best[-1][2])
