"""The gap between the series that a late total comes from and the detailed tables."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.model import Country, EventKey

_COMPARED_YEARS: Final = 5


class Gap(NamedTuple):
    origin: str  # the series, in words
    factor: float = 1.0  # brings it to the level of the tables
    error: float = 0.0  # a standard deviation of that factor's logarithm
    measured: bool = True


def gap_of(country: Country, key: EventKey, anchor: int, row: int, *, by_month: bool) -> Gap:
    """For the months of `row`, from what it took to align the last years up to `anchor` with their totals."""
    origin, log = "the months", country.corrections
    if not by_month or log.empty:
        return Gap(origin)
    log = log[(log["method"] == "margin_months") & (log["measure"] == key.measure) & (log["sex"] == key.sex)]
    added = np.zeros(len(country.years))
    added[log["year"].to_numpy() - country.years[0]] = log["amount"]
    gaps = -np.log1p(-added / country.events[key].counts.total)[max(anchor - _COMPARED_YEARS + 1, 0) : anchor + 1]
    gaps = np.nan_to_num(gaps)
    # A gap may close as it opened: half of a lone one is in doubt, and of several their changes.
    changes = np.append(np.diff(gaps), gaps[-1] / 2)
    return Gap(origin, float(np.exp(gaps[-1])), float(np.sqrt(np.mean(changes**2) * (row - anchor))))
