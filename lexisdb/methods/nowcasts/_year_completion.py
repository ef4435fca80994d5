"""The total of a year from its first months."""

import numpy as np
from numpy.typing import ArrayLike

from lexisdb.methods._arguments import require
from lexisdb.methods.nowcasts._annual_indicators import Nowcast
from lexisdb.methods.nowcasts._months import by_month, calendar_factors_of
from lexisdb.pipeline.nowcasts.priors import MONTHLY_PRIORS
from lexisdb.pipeline.nowcasts.year_completion import complete_last_year, find_incomplete_months


def complete_year(
    months: ArrayLike,
    first_year: int,
    measure: str = "births",
    weights: ArrayLike | None = None,
    *,
    drop_late: bool = False,
) -> Nowcast:
    """Estimate the total of the last year from some of its months.

        missing months = latest known months * their usual ratio in the last seven years

    Both are adjusted for the calendar. The standard error comes from the same estimate in earlier years.

    Parameters
    ----------
    months : array (year, 12)
        Events by month in consecutive years, NaN where unknown.
    first_year : int
        The calendar year of the first row.
    measure : {"births", "deaths", "marriages", "first_marriages"}
        The kind of event. It chooses the default assumptions, such as the size of weekday effects.
    weights : array (7,), optional
        Relative numbers of events from Monday to Sunday. By default they are estimated from the months.
    drop_late : bool
        Treat the latest months as unknown if they are so low that registration seems incomplete. The database does so
        by default.

    Returns
    -------
    Nowcast
        The number of events in the last year, and its standard error.

    Raises
    ------
    ValueError
        If the known months are too few for an estimate.

    Examples
    --------
    >>> months = np.tile([1020.0, 930, 1020, 990, 1020, 990, 1020, 1020, 990, 1020, 990, 1020], (3, 1))
    >>> months[-1] = [918, 837, 918, 891, 918, 891, *[np.nan] * 6]  # 10% fewer births
    >>> print(np.round(complete_year(months, 2021)))
    [10827.   200.]
    >>> months[-1, 6] = 300  # July is not fully registered
    >>> print(round(complete_year(months, 2021).value), round(complete_year(months, 2021, drop_late=True).value))
    9687 10827
    """
    counts = by_month("months", months)
    with np.errstate(all="ignore"):
        calendar = calendar_factors_of(counts, first_year, measure, weights)
        total, error = complete_last_year(counts, calendar, MONTHLY_PRIORS[measure])
        if drop_late and (late := find_incomplete_months(counts, calendar, MONTHLY_PRIORS[measure])).any():
            with_late, any_reported = total, counts[-1, late].any()
            counts[-1, late] = np.nan
            total, error = complete_last_year(counts, calendar, MONTHLY_PRIORS[measure])
            if any_reported:  # the fall may be real
                error = float(np.hypot(error, np.nan_to_num(with_late / total - 1) / 2))
    require(np.isfinite(total), "months say too little of the last year: give more of its months, or earlier years")
    return Nowcast(total, total * error)
