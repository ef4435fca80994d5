"""The gap between the series that a late total comes from and the detailed tables."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.model import Country, EventKey, SourceTotal

_COMPARED_YEARS: Final = 5
_ERROR_WITHOUT_OVERLAP: Final = 0.01


class SourceAdjustment(NamedTuple):
    origin: str  # the series, in words
    factor: float = 1.0  # brings it to the level of the tables
    error: float = 0.0  # a standard deviation of that factor's logarithm
    measured: bool = True


def estimate_source_adjustment(
    country: Country, key: EventKey, anchor: int, row: int, *, by_month: bool
) -> SourceAdjustment:
    """For the total or the months of `row`, from the last years up to `anchor` that the same series covered too."""

    def offers(row: int, months: bool) -> list[SourceTotal]:
        at = (key.measure, key.sex, int(country.years[row]))
        if not months:
            return country.source_totals.get(at, [])
        return [country.monthly_totals[at]] if at in country.monthly_totals else []

    if not (used := offers(row, by_month)):
        return SourceAdjustment("")
    source, published = used[0].source, country.events[key].counts.total
    origin = f"the {'months' if by_month else 'total'} of {source}"
    gaps = []
    for past in range(max(anchor - _COMPARED_YEARS + 1, 0), anchor + 1):
        same = [one.total for one in offers(past, by_month) + offers(past, not by_month) if one.source == source]
        if (same := [total for total in same if total > 0]) and published[past] > 0:
            gaps.append(np.log(published[past] / same[0]))
    if not gaps:
        return (
            SourceAdjustment(origin, error=_ERROR_WITHOUT_OVERLAP, measured=False)
            if offers(anchor, False)
            else SourceAdjustment(origin)
        )
    # A gap may close as it opened: half of a lone one is in doubt, and of several their changes.
    changes = np.append(np.diff(gaps), gaps[-1] / 2)
    return SourceAdjustment(origin, float(np.exp(gaps[-1])), float(np.sqrt(np.mean(changes**2) * (row - anchor))))
