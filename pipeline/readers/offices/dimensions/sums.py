"""The arithmetic of a dimension: which of its labels is the sum of others."""

from collections.abc import Collection, Iterator, Sequence
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.readers.offices.crosstab import Axis

# All by judgement. Sums are compared at so many combinations of the other dimensions, the largest ones.
_MAX_COMBINATIONS: Final = 200
# A sum may miss its total by this share, for rounding and for unknowns that are not shown, in all but some cases.
_TOLERATED_SHARE: Final = 1e-3
_MIN_AGREEING_SHARE: Final = 0.9
# The digits that must agree, over all combinations: the odds of chance are about 1 in 10 to that power.
# More are needed where the parts were searched for.
_MIN_DIGITS: Final = 3.0
_MIN_DIGITS_AFTER_SEARCH: Final = 6.0
_MAX_LEVELS: Final = 5


class Sums:
    """`values` is (label, combination of the other dimensions): 0 where there is no cell, NaN where it is hidden."""

    def __init__(self, axis: Axis, combination: Ints, counts: Floats, chosen: Bools) -> None:
        self._places = {label: place for place, label in enumerate(axis.labels)}
        label, counts, combination = axis.index[chosen], counts[chosen], pd.factorize(combination[chosen])[0]
        self._cells = label, combination
        largest = np.argsort(-np.bincount(combination, np.nan_to_num(counts)), kind="stable")[:_MAX_COMBINATIONS]
        column = pd.Index(largest).get_indexer(pd.Index(combination))
        self.values = np.zeros((len(axis.labels), len(largest)))
        np.add.at(self.values, (label[column >= 0], column[column >= 0]), counts[column >= 0])

    def _of(self, labels: Collection[str]) -> Floats:
        return self.values[[self._places[label] for label in labels]]

    def size(self, *labels: str) -> float:
        return float(np.nansum(self._of(labels)))

    def peak(self, label: str) -> float:
        return float(np.nan_to_num(self._of([label])).max(initial=0))

    def fills_gaps(self, label: str, other: str) -> bool:
        """Whether a label occurs only where a more frequent one has no cell, as a misspelling of it would."""
        own, others = (self._cells[1][self._cells[0] == self._places[name]] for name in (label, other))
        return 0 < len(own) < len(others) and not np.isin(own, others).any()

    def is_whole_numbers(self, label: str) -> bool:
        return not (self._of([label]) % 1 > 0).any()

    def is_largest(self, label: str, others: Collection[str]) -> bool:
        """Whether no other label has a larger count, wherever this one has any."""
        own = self._of([label])[0]
        return bool(
            (own > 0).any() and not (self._of(others)[:, own > 0] > own[own > 0] * (1 + _TOLERATED_SHARE)).any()
        )

    def is_sum(self, label: str, parts: Collection[str], *, levels: int = 1, digits: float = _MIN_DIGITS) -> bool:
        """With several `levels`, as of regions and their districts, the parts hold everybody that many times."""
        values = self._of(parts)
        pairs = np.unique(np.stack([self._of([label])[0], values.sum(axis=0) / levels]), axis=1)
        total, summed = pairs[:, ~np.isnan(pairs).any(axis=0) & (pairs[0] > 0)]
        if not len(total) or (np.nansum(values, axis=1) > 0).sum() <= levels:
            return False
        gap = np.abs(total - summed)
        agrees = gap <= _TOLERATED_SHARE * total + np.sqrt(len(parts)) * (total > 100)
        evidence = np.log10(total[agrees] / (2 * gap[agrees] + 1)).clip(0).sum()
        return bool(agrees.mean() >= _MIN_AGREEING_SHARE and evidence >= digits)

    def find_total(self, labels: Sequence[str]) -> str | None:
        """The largest label, if it is the sum of the others or of some of them."""
        total = max(labels, key=lambda label: (self.peak(label), self.size(label)))
        others = [label for label in labels if label != total]
        if len(others) < 2 or not self.is_largest(total, others):
            return None
        if self.is_sum(total, others):
            return total
        found = any(
            self.is_sum(total, parts, levels=levels, digits=_MIN_DIGITS_AFTER_SEARCH)
            for parts, levels in self._likely_parts(total, others)
        )
        return total if found else None

    def _likely_parts(self, total: str, others: list[str]) -> Iterator[tuple[list[str], int]]:
        for levels in range(2, _MAX_LEVELS):
            yield others, levels
        for length in {len(label.split()[0]) for label in others if label}:  # the codes of one level
            yield [label for label in others if label and len(label.split()[0]) == length], 1
        for order in (others, sorted(others, key=self.size, reverse=True)):
            left, parts = np.nan_to_num(self._of([total])[0], nan=np.inf) * (1 + _TOLERATED_SHARE), []
            for label in order:
                if (rest := left - np.nan_to_num(self._of([label])[0])).min() >= 0:
                    left = rest
                    parts.append(label)
            yield parts, 1
