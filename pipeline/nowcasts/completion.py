"""A year's total from some of its months. Arrays are (year, 12), NaN where not known."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio
from lexisdb.pipeline.nowcasts.errors import BACK_TESTS, pooled_error
from lexisdb.pipeline.nowcasts.phenomena import Rhythm
from lexisdb.pipeline.nowcasts.windows import around, logarithm, mean, median, rows_of, spread

_MODEL_YEARS: Final = 7
_GREATEST_ERROR: Final = 0.15
_LATE: Final = 3.5  # standard deviations below what the months before promise
_NEVER_NONE: Final = 10  # events: a month that expects more does not go without


class Completed(NamedTuple):
    """`error` is a standard deviation as a fraction of the total. Both are NaN if the months say too little."""

    total: float
    error: float


def complete_last_year(months: Floats, calendar: Floats, rhythm: Rhythm) -> Completed:
    """The missing months stand to the latest known ones as they did in past years, calendar aside.

    This carries the adjusted level forward with the usual season and trend. The error is that of the same estimate
    from the same months of earlier years.
    """
    months, calendar = (each[-(BACK_TESTS + _MODEL_YEARS + 2) :] for each in (months, calendar))
    known = np.isfinite(months[-1])
    if known.all() or not known.any():
        return Completed(float(months[-1].sum()), 0.0 if known.all() else np.nan)
    rest, base = np.append(np.zeros(12, bool), ~known), _base(months, rhythm.base_months)
    level, to_come = _level(months, calendar, base), _level(months, calendar, rest)
    usual = _usual(logarithm(ratio(to_come, level, np.nan)))
    missing = level * np.exp(known_or(usual, 0)) * calendar[:, ~known].sum(axis=1)
    totals = months[:, known].sum(axis=1) + missing
    total = float(totals[-1])
    if not total > 0 or not missing[-1] > 0:
        return Completed(np.nan, np.nan)

    seen = _two_years(months)[-1, base].sum()
    doubt = rhythm.monthly_error if np.isfinite(usual[-1]) else rhythm.season_error
    expected = np.sqrt(doubt**2 + 1 / missing[-1] + 1 / seen) * missing[-1] / total
    past = logarithm(ratio(months.sum(axis=1), totals, np.nan)) + 0 * usual
    error = pooled_error(past[-BACK_TESTS - 1 :], expected) if np.isfinite(usual[-1]) else float(expected)
    return Completed(total, error) if expected <= _GREATEST_ERROR else Completed(np.nan, np.nan)


def unfinished_months(months: Floats, calendar: Floats, rhythm: Rhythm) -> Bools:
    """(12,): the last months of the last year, if they are so low that their events cannot all be registered.

    That includes the zeros with which an office fills the months to come.
    """
    months, calendar = months[-_MODEL_YEARS - 2 :].copy(), calendar[-_MODEL_YEARS - 2 :]
    known = np.isfinite(months[-1])
    for month in np.flatnonzero(known)[::-1].tolist():
        if not (rhythm.steady or months[-1, month] == 0) or not _falls_short(months, calendar, month, rhythm):
            break
        months[-1, month] = np.nan
    return np.asarray(known & np.isnan(months[-1]))


def _falls_short(months: Floats, calendar: Floats, month: int, rhythm: Rhythm) -> bool:
    earlier = np.flatnonzero(_two_years(months)[-1, : 12 + month] > 0)[-3:]
    level = _level(months, calendar, np.isin(np.arange(24), earlier))
    reached = months[:, month] / calendar[:, month]
    steps = np.append(logarithm(ratio(reached, level, np.nan))[:-1], np.nan)
    usual = median(steps)
    doubt = rhythm.season_error if np.isnan(usual) else np.fmax(spread(steps - usual), rhythm.monthly_error)
    # An epidemic in the months before must not make an ordinary month look short.
    promised = np.fmin.reduce(reached[:-1], initial=level[-1] * np.exp(np.nan_to_num(usual)))
    if not 0 < promised < np.inf:
        return False
    if reached[-1] == 0:
        return bool(promised > _NEVER_NONE)
    return bool(reached[-1] < promised * np.exp(-_LATE * np.sqrt(doubt**2 + 1.3 / promised)))


def _two_years(months: Floats) -> Floats:
    """(year, 24): last year's months, then the year's own."""
    return np.hstack([rows_of(months, np.arange(len(months)) - 1), months])


def _base(months: Floats, span: int) -> Bools:
    """(24,): the last `span` known months. Last year's serve only if an earlier year can show what follows them."""
    known = np.isfinite(_two_years(months))
    usable = known[-1] & ((np.arange(24) >= 12) | known[-_MODEL_YEARS - 1 : -1].all(axis=1).any())
    return np.isin(np.arange(24), np.flatnonzero(usable)[-span:])


def _level(months: Floats, calendar: Floats, chosen: Bools) -> Floats:
    """(year,): the events in an average month, over the `chosen` (24,)."""
    return np.asarray(_two_years(months)[:, chosen].sum(axis=1) / _two_years(calendar)[:, chosen].sum(axis=1))


def _usual(values: Floats) -> Floats:
    """(year,): the mean of the years before, with the outlying ones pulled in."""
    past = around(values, _MODEL_YEARS, 0)[:, :-1]
    centre = median(past)[:, None]
    limit = 2 * spread(past - centre)[:, None]
    return mean(np.clip(past, centre - limit, centre + limit))
