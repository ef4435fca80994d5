"""Women and men made to add up to both sexes, whatever way each series was filled in.

In each cell the least reliable of the three counts is changed. If that is one sex, it becomes the difference of the
two others; if it is both sexes together, their sum; and women and men that are alike are scaled together.
Arrays have the three series first: women, men, both sexes.
"""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, share
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.totals.proportional_fitting import Margins, fit_proportionally
from lexisdb.pipeline.corrections.totals.sex_shares import usual_share, warn_of_misfit
from lexisdb.pipeline.model import AGES, Counts
from lexisdb.pipeline.quality import Qualities, Quality

_TOLERANCE: Final = 1e-10  # relative: floating-point error
_UNKNOWN: Final = Quality.IMPUTED + 1  # the rank of a count that is not known
_FIXED: Final = np.int8(Quality.OBSERVED - 1)  # and of one that may not be changed
_TRACE: Final = 1e-12  # added to the counts that are fitted, so that an empty age can take a share


class _Cells(NamedTuple):
    """(3, date, cell)"""

    values: Floats
    quality: Qualities
    moved: Bools


def reconcile_sexes(counts: list[Counts], measure: str, times: Floats, counted: Bools) -> list[Counts]:
    """Copies of the three `counts` that add up, by age and in total, wherever two of them are known.

    Their rows are at the `times` (date,), in years. Where both sexes together were `counted` (date,) on their own,
    that count is preferred to sexes of the same quality.
    """
    old_values, old_quality, old_total, old_total_quality, provisional = (
        np.stack(arrays) for arrays in zip(*(vars(one).values() for one in counts), strict=True)
    )
    total, total_quality = _add_up_totals(old_total, old_total_quality, times, counted)

    # A series that alone has all its ages follows its new total. Then the ages are added up.
    values, complete = old_values.copy(), ~np.isnan(old_values).any(axis=2)
    for at in zip(*np.nonzero(complete & (complete.sum(axis=0) == 1) & _differs(total, old_total)), strict=True):
        weakest = _weakest(old_quality[at])
        values[at] = _scaled(values[at], weakest | (total[at] <= values[at][~weakest].sum()), total[at])
    ages = _add_up(values, old_quality, times, counted, usual_share(measure, "F")[:AGES])
    values, complete = ages.values, ~np.isnan(ages.values).any(axis=2)

    # Where that moved some ages, they are fitted to the totals again. A total that cannot be met follows them.
    touched = (ages.moved.any(axis=2) | _differs(total, old_total)).any(axis=0)
    for row in np.flatnonzero(touched & complete.any(axis=0)).tolist():
        cells = _Cells(values[:, row], ages.quality[:, row], ages.moved[:, row])
        fit = _fit_lone_series if np.isnan(cells.values).any() else _fit_to_totals
        values[:, row] = fit(cells, total[:, row], total_quality[:, row])
    follows = touched & _differs(values.sum(axis=2), total)
    total = np.where(follows, values.sum(axis=2), total)
    total_quality = np.maximum(total_quality, follows * ages.quality.max(axis=2))
    total, others_quality = _add_up_totals(total, np.where(follows, _FIXED, total_quality), times, counted)
    total_quality = np.where(follows, total_quality, np.maximum(others_quality, total_quality))

    provisional |= (_differs(values, old_values).any(axis=2) | _differs(total, old_total)) & provisional.any(axis=0)
    return list(map(Counts, values, ages.quality, total, total_quality, provisional))


def _add_up_totals(totals: Floats, quality: Qualities, times: Floats, counted: Bools) -> tuple[Floats, Qualities]:
    cells = _add_up(totals[..., None], quality[..., None], times, counted)
    return cells.values[..., 0], cells.quality[..., 0]


def _differs(new: Floats, old: Floats) -> Bools:
    """`new` is known, and `old` is either not known or not equal to it."""
    return ~np.isnan(new) & ~_equal(new, old)


def _equal(one: Floats, other: Floats) -> Bools:
    return np.asarray(np.abs(one - other) <= _TOLERANCE * (1 + np.abs(other)))


def _add_up(values: Floats, quality: Qualities, times: Floats, counted: Bools, usual: Floats | float = 0.5) -> _Cells:
    """Cell by cell. `usual` (cell,) is the share of women where the counts give no believable one."""
    known = ~np.isnan(values)
    pending = (known.sum(axis=0) >= 2) & ~_equal(values[0] + values[1], values[2])
    if not pending.any():
        return _Cells(values.copy(), quality.copy(), np.zeros(values.shape, bool))
    rank = _ranks(known, quality, times)
    sexes, rank = _with_last_known_ratio(values, rank, times)
    both, weakest = values[2], rank[:2].max(axis=0)
    leads = (rank[2] < weakest) | ((rank[2] == weakest) & (rank[2] < Quality.IMPUTED) & counted[:, None])
    free = np.floor(rank[:2]) == np.floor(weakest)
    rest = both - np.where(free, 0, sexes).sum(axis=0)

    # Where one sex alone exceeds both, the weaker of these two gives the other its usual share.
    exceeds = leads & (rest < -_TOLERANCE * (1 + both))
    shares = np.stack([np.broadcast_to(part, both.shape) for part in (usual, 1 - usual)])
    sexes = np.where(exceeds & np.isnan(sexes), sexes[::-1] * shares / shares[::-1], sexes)
    leads &= ~(exceeds & (rank[2] > rank[:2].min(axis=0)))
    free |= exceeds

    parts = np.where(free.all(axis=0), share(sexes, sexes[::-1]), 1.0)
    fitted = np.where(leads & free, parts * np.where(exceeds, both, np.maximum(rest, 0)), sexes)
    result = np.concatenate([fitted, np.where(leads, both, fitted.sum(axis=0))[None]])
    moved = pending & ~_equal(result, values)

    given = np.where(known, quality, Quality.IMPUTED * ~np.isnan(np.concatenate([sexes, both[None]])) * ~exceeds)
    of_sexes = np.maximum(np.where(free.all(axis=0) | ~leads, given[:2], given[1::-1]), leads * given[2])
    of_sexes = np.maximum(of_sexes, exceeds * Quality.ESTIMATED)
    new = np.concatenate([of_sexes, of_sexes.max(axis=0, keepdims=True)])
    return _Cells(np.where(moved, result, values), np.where(moved, new, quality).astype(np.int8), moved)


def _ranks(known: Bools, quality: Qualities, times: Floats) -> Floats:
    """The quality; and for an imputed count a fraction more, which grows with the time to one that is not imputed."""
    order = np.argsort(times, kind="stable")
    firm, dates = (known & (quality < Quality.IMPUTED))[:, order], times[order, None]
    since = dates - np.maximum.accumulate(np.where(firm, dates, -np.inf), axis=1)
    until = np.minimum.accumulate(np.where(firm, dates, np.inf)[:, ::-1], axis=1)[:, ::-1] - dates
    years = np.minimum(since, until)[:, np.argsort(order)]
    return np.where(known, quality + 0.5 - 0.5 / (1 + years), _UNKNOWN)


def _with_last_known_ratio(values: Floats, rank: Floats, times: Floats) -> tuple[Floats, Floats]:
    """The two sexes, and the ranks. An unknown sex is imputed by its ratio to the other at the nearest date with one.

    That is done only where the other sex, or else both sexes together, was imputed from further away than the third.
    """
    sexes, rank = values[:2].copy(), rank.copy()
    for sex, other in ((0, 1), (1, 0)):
        weaker = np.maximum(rank[other], rank[2])
        wanted = np.isnan(values[sex]) & (weaker >= Quality.IMPUTED) & (weaker < _UNKNOWN) & (rank[other] != rank[2])
        usable = (weaker < Quality.IMPUTED) & (values[2] >= values[other])
        for row in np.flatnonzero((wanted & usable.any(axis=0)).any(axis=1)).tolist():
            cells = np.flatnonzero(wanted[row] & usable.any(axis=0))
            nearest = np.where(usable[:, cells], np.abs(times - times[row])[:, None], np.inf).argmin(axis=0)
            then, both_then = values[other, nearest, cells], values[2, nearest, cells]
            sexes[sex, row, cells] = (both_then - then) * (values[other, row, cells] + 1) / (then + 1)
            rank[sex, row, cells] = weaker[row, cells]
    return sexes, rank


def _weakest(quality: Qualities) -> Bools:
    return np.asarray(quality == quality.max(axis=-1, keepdims=True))


def _scaled(values: Floats, free: Bools, total: float) -> Floats:
    """(age,): only the `free` ages change."""
    counts = (values + _TRACE) * free
    return np.asarray(values * ~free + counts * (total - values[~free].sum()) / counts.sum())


def _fit_lone_series(ages: _Cells, totals: Floats, total_quality: Qualities) -> Floats:
    """(3, age). The one series that has all its ages meets its total at the ages that the others lack, if it can."""
    values, free = ages.values.copy(), np.isnan(ages.values).any(axis=0)
    series = int(np.isnan(values).any(axis=1).argmin())
    free &= ages.quality[series] == ages.quality[series, free].max()
    rest = totals[series] - values[series, ~free].sum()
    if rest > 0 and ages.moved[series].any() and total_quality[series] < Quality.IMPUTED:
        values[series] = _scaled(values[series], free, totals[series])
    return values


def _fit_to_totals(ages: _Cells, totals: Floats, total_quality: Qualities) -> Floats:
    """(3, age) that add up at each age, fitted to those `totals` (3,) that are not imputed.

    Only the ages that were moved, and a sex's least reliable ones, change. Both sexes keep their other ages.
    """
    values, firm = ages.values, (total_quality < Quality.IMPUTED) & ~np.isnan(totals)
    totals = known_or(totals, values.sum(axis=1))
    if (_equal(values.sum(axis=1), totals) | ~firm).all():
        return values
    free = ages.moved[:2] | _weakest(ages.quality[:2])
    kept = np.where(free, 0, values[:2])
    open_ages = ages.moved[2] | (ages.quality[2] >= Quality.IMPUTED)
    sums = np.append(totals[2] - values[2, ~open_ages].sum() - kept[:, open_ages].sum(), values[2] - kept.sum(axis=0))
    together = Margins(np.where(open_ages, 0, 1 + np.arange(AGES)), np.maximum(sums, 0))
    own = [
        Margins(np.zeros(AGES, np.int64), np.maximum(totals[[sex]] - kept[sex].sum(), 0)) if firm[sex] else None
        for sex in range(2)
    ]
    fitted = fit_proportionally((values[:2] + _TRACE) * free, together, own) + _TRACE**2 * free
    fitted = kept + fitted * together.factors(fitted.sum(axis=0))
    result = np.vstack([fitted, fitted.sum(axis=0)])
    return np.where(_equal(result, values), values, result)  # a count that need not change keeps its last digit


def changed_rows(before: Counts, after: Counts) -> Bools:
    """(date,)"""
    return np.asarray(_differs(after.values, before.values).any(axis=1) | _differs(after.total, before.total))


def log_reconciliation(log: Log, measure: str, years: list[int], before: list[Counts], after: list[Counts]) -> None:
    """Record what was moved and on which tables it rests. Warn where counts that are not imputed did not agree."""
    changed = [changed_rows(old, new) for old, new in zip(before, after, strict=True)]
    for row in np.flatnonzero(np.any(changed, axis=0)).tolist():
        year = years[row]
        lineage = tuple(use for sex in "FMT" for use in log.lineage_of(year, measure, sex))
        for sex, old, new, rows in zip("FMT", before, after, changed, strict=True):
            if rows[row]:
                log.used(year, measure, sex, lineage)
            if rows[row] and sex != "T":
                by_age = np.nansum(np.abs(new.values[row] - known_or(old.values[row], 0)))
                in_total = np.abs(new.total[row] - np.nan_to_num(old.total[row]))
                log.corrected(year, measure, sex, "both_sexes", np.fmax(by_age, in_total))
        if measure in ("population", "deaths"):
            totals = [one.total[row] if one.total_quality[row] < Quality.IMPUTED else np.nan for one in before]
            warn_of_misfit(log, measure, year, *totals)
