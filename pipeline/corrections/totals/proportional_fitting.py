"""Iterative proportional fitting (Deming and Stephan, 1940) of several series to two sets of margins."""

from collections.abc import Sequence
from typing import Final, NamedTuple, Self

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, ratio

# Fixed, so that the result does not depend on a tolerance. By judgement: margins that agree are met in ten or so.
_ROUNDS: Final = 30
# Where the two sets of margins contradict each other, this trace of the start lets a series keep its own.
_TRACE: Final = 1e-200


class Margins(NamedTuple):
    """The sums to reach over groups of places (ages or triangles)."""

    group: Ints  # (place,): the number of each place's group
    sums: Floats  # (group,)

    @classmethod
    def of(cls, values: Floats, group: Ints) -> Self:
        return cls(group, np.bincount(group, values).astype(float))

    def factors(self, values: Floats) -> Floats:
        """(place,): what `values` must be multiplied by to reach the sums."""
        return ratio(self.sums, np.bincount(self.group, values, len(self.sums)))[self.group]


def fit_proportionally(start: Floats, together: Margins, own: Sequence[Margins | None]) -> Floats:
    """Scale `start` (series, place) in turn to the margins of all series `together`, and to each one's `own`.

    A zero in `start` stays zero. A series without margins of its own is free. Its own margins are met last.
    """
    fitted = start
    for _ in range(_ROUNDS if any(own) else 1):
        fitted = fitted * together.factors(fitted.sum(axis=0))
        for series, margins in enumerate(own):
            if margins:
                values = fitted[series] + _TRACE * start[series]
                fitted[series] = values * margins.factors(values)
    return np.where(fitted < np.sqrt(_TRACE), 0.0, fitted)
