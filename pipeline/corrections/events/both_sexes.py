"""The events of women and of men, made to add up to those of both sexes."""

from dataclasses import replace

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, ratio
from lexisdb.pipeline.corrections.events.by_age import lexis_shapes_of_sum
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.totals.adding_up import changed_rows, log_reconciliation, reconcile_sexes
from lexisdb.pipeline.model import Country, Counts, EventKey, Events
from lexisdb.pipeline.quality import Quality, lower_quality


def reconcile_events(country: Country, log: Log) -> dict[EventKey, Events]:
    """The events, with deaths that add up. So do first marriages by age, in the years in which a sex was imputed."""
    events, size = dict(country.events), len(country.years)
    for measure in ("deaths", "first_marriages"):
        keys = [EventKey(measure, sex) for sex in "FMT"]
        if sum(key in events for key in keys) < (2 if measure == "deaths" else 3):
            continue
        family = [events.get(key) or Events.unknown(size) for key in keys]
        before = [one.counts for one in family]
        after = reconcile_sexes(before, measure, country.years.astype(float), np.ones(size, bool))
        if measure != "deaths":
            imputed = np.any([one.has_ages & ~_has_own_ages(one) for one in before[:2]], axis=0)
            for old, new in zip(before, after, strict=True):
                new.take(old, ~(imputed & before[0].has_ages & before[1].has_ages))
        log_reconciliation(log, measure, country.years.tolist(), before, after)
        women, men = (_with_counts(one, new, family) for one, new in zip(family[:2], after[:2], strict=True))
        reconciled = women, men, _as_sum(family[2], after[2], women, men, _changed_ages(before, after))
        events |= {key: one for key, one in zip(keys, reconciled, strict=True) if np.isfinite(one.counts.total).any()}
    return events


def _has_own_ages(counts: Counts) -> Bools:
    return np.asarray(counts.has_ages & (counts.quality.min(axis=1) < Quality.IMPUTED))


def _changed_ages(before: list[Counts], after: list[Counts]) -> Bools:
    changed = np.any([changed_rows(old, new) for old, new in zip(before, after, strict=True)], axis=0)
    return np.asarray(changed & after[0].has_ages & after[1].has_ages)


def _with_counts(events: Events, counts: Counts, family: list[Events]) -> Events:
    """One sex with new `counts`. If it had no table by age, it takes the Lexis shapes of both sexes."""
    both = family[2]
    borrows = (changed_rows(events.counts, counts) & ~_has_own_ages(events.counts) & both.counts.has_ages)[:, None]
    # The difference of a square and a parallelogram depends on how they are split.
    submitted = [(one.in_parallelogram, _has_own_ages(one.counts)[:, None]) for one in family]
    unlike = np.any([(shapes != both.in_parallelogram) & own for shapes, own in submitted], axis=0)
    return replace(
        _rescaled(events, counts, np.where(borrows, _lower_share(both), _lower_share(events))),
        counts=replace(counts, quality=lower_quality(counts.quality, Quality.ESTIMATED, borrows & unlike)),
        in_square=np.where(borrows, both.in_square, events.in_square),
        in_parallelogram=np.where(borrows, both.in_parallelogram, events.in_parallelogram),
    )


def _as_sum(both: Events, counts: Counts, women: Events, men: Events, rows: Bools) -> Events:
    """Both sexes with new `counts`; in the `rows`, with the triangles of the two sexes."""
    both, chosen = _rescaled(both, counts, _lower_share(both)), rows[:, None]
    lower = np.minimum(women.lower + men.lower, counts.values)
    squares, parallelograms = lexis_shapes_of_sum(women, men)
    return replace(
        both,
        lower=np.where(chosen, lower, both.lower),
        upper=np.where(chosen, counts.values - lower, both.upper),
        in_square=np.where(chosen, squares, both.in_square),
        in_parallelogram=np.where(chosen, parallelograms, both.in_parallelogram),
    )


def _lower_share(events: Events) -> Floats:
    return ratio(events.lower, events.counts.values, 0.5)


def _rescaled(events: Events, counts: Counts, lower_share: Floats) -> Events:
    """The triangles, months and days of the years that changed follow the new `counts`."""
    changed = counts.values != events.counts.values
    factor = np.nan_to_num(ratio(counts.total, events.counts.total, 1.0), nan=1.0)[:, None]
    return replace(
        events,
        counts=counts,
        lower=np.where(changed, counts.values * lower_share, events.lower),
        upper=np.where(changed, counts.values * (1 - lower_share), events.upper),
        months=None if events.months is None else events.months * factor,
        days=None if events.days is None else events.days * factor,
    )
