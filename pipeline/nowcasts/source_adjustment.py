"""Adjusts a recent total for the difference between its source and the detailed tables."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.model import Country, EventKey, SourceTotal

# These constants are set by judgement.

# The last years with a table in which the two are compared.
_COMPARED_YEARS: Final = 5
# The relative standard error if they have no year in common.
_ERROR_WITHOUT_OVERLAP: Final = 0.01


class SourceAdjustment(NamedTuple):
    origin: str  # the series, in words
    factor: float = 1.0  # the tables' total divided by that of this series
    error: float = 0.0  # a standard deviation of that factor's logarithm
    measured: bool = True


def estimate_source_adjustment(
    country: Country, key: EventKey, anchor: int, row: int, *, by_month: bool
) -> SourceAdjustment:
    """Factor = the tables' total / the source's total, in the latest year up to `anchor` that has both.

    It applies to the total or to the months of `row`. Its error grows like a random walk.
    """

    def candidates(row: int, months: bool) -> list[SourceTotal]:
        at = (key.measure, key.sex, int(country.years[row]))
        if not months:
            return country.source_totals.get(at, [])
        return [country.monthly_totals[at]] if at in country.monthly_totals else []

    if not (used := candidates(row, by_month)):
        return SourceAdjustment("")
    source, published = used[0].source, country.events[key].counts.total
    origin = f"the {'months' if by_month else 'total'} of {source}"
    gaps = []
    for past in range(max(anchor - _COMPARED_YEARS + 1, 0), anchor + 1):
        same = [
            one.total for one in candidates(past, by_month) + candidates(past, not by_month) if one.source == source
        ]
        if (same := [total for total in same if total > 0]) and published[past] > 0:
            gaps.append(np.log(published[past] / same[0]))
    if not gaps:
        return (
            SourceAdjustment(origin, error=_ERROR_WITHOUT_OVERLAP, measured=False)
            if candidates(anchor, False)
            else SourceAdjustment(origin)
        )
    # The difference may disappear again, so half of the last one counts as one more yearly change.
    changes = np.append(np.diff(gaps), gaps[-1] / 2)
    return SourceAdjustment(origin, float(np.exp(gaps[-1])), float(np.sqrt(np.mean(changes**2) * (row - anchor))))
