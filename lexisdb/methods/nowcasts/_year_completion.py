"""The total of a year from its first months."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import require
from lexisdb.methods.nowcasts._annual_indicators import Nowcast
from lexisdb.methods.nowcasts._months import by_month, calendar_factors_of
from lexisdb.pipeline.nowcasts.completion import complete_last_year
from lexisdb.pipeline.nowcasts.phenomena import RHYTHMS


def complete_year(
    months: ArrayLike, first_year: int, measure: str = "births", weights: ArrayLike | None = None
) -> Nowcast:
    """The total of the last year of (year, 12) counts, whose missing months are NaN. Arguments as in adjust_months."""
    counts = by_month("months", months)
    with np.errstate(all="ignore"):
        total, error = complete_last_year(
            counts, calendar_factors_of(counts, first_year, measure, weights), RHYTHMS[measure]
        )
    require(np.isfinite(total), "months say too little of the last year: give more of its months, or earlier years")
    return Nowcast(total, total * error)
