"""Compares each table with the counts expected from the neighbouring years."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.validations.plausibility.check_result import Assessment, Score, highest_ratio, replace_years
from lexisdb.validations.plausibility.checks.ages_shifted import score_ages_shifted
from lexisdb.validations.plausibility.checks.missing_month import score_missing_month
from lexisdb.validations.plausibility.checks.odd_cell import score_cell_against_years
from lexisdb.validations.plausibility.checks.series_break import score_series_break
from lexisdb.validations.plausibility.checks.wrong_unit import score_wrong_unit
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.expected_counts import (
    MIN_EXPECTED,
    MIN_EXPECTED_SUM,
    estimate_cell_trends,
    estimate_extra_error,
    predict_counts,
)
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE, Neighbours

# By judgement: a neighbour that exceeds its limit by this factor distorts the expected counts of any year.
_DISTORTING_RATIO: Final = 3
# By judgement: a year is like other years if its statistic against them is under this share of the limit.
_ALIKE_RATIO: Final = 0.5
# Years: half of the smallest shift of ages that is tested.
_MEAN_AGE_STEP: Final = 0.25


def compare_years(
    panel: Panel, exposure: Floats | None, implied: Floats, neighbours: Neighbours, options: CheckOptions
) -> Assessment:
    """Run the checks that use expected counts. `implied` (year, band) are the events that the pyramids imply."""
    run = partial(_run_checks, panel, estimate_cell_trends(panel, exposure, neighbours), implied, options)
    return _follow_lasting_faults(_check_twice(run, neighbours, options), run, options)


def _check_twice(run: Callable[[Neighbours], Assessment], neighbours: Neighbours, options: CheckOptions) -> Assessment:
    """Years that fail close together are checked a second time, against the earlier years that passed.

    This clears the years next to a real shock, and finds the first year of a lasting change.
    """
    first = run(neighbours)
    ratio = highest_ratio(first.scores, options)
    failing = ratio > 1
    if failing.sum() < 2:
        return first
    close = (np.abs(np.arange(len(ratio))[:, None] - np.arange(len(ratio))) <= TABLES_EACH_SIDE) * neighbours.window
    highest_nearby = (close * np.where(failing, ratio, 0)).max(axis=1)
    again = failing & (highest_nearby > np.minimum(ratio / 2, _DISTORTING_RATIO))
    if not again.any():
        return first
    passed = ~failing if not failing.all() else ratio == ratio.min()
    second = run(neighbours.among(passed))
    scores = [replace_years(one, other, again) for one, other in zip(first.scores, second.scores, strict=True)]
    return replace(first, expected=np.where(again[:, None, None], second.expected, first.expected), scores=scores)


def _follow_lasting_faults(
    assessed: Assessment, run: Callable[[Neighbours], Assessment], options: CheckOptions
) -> Assessment:
    """Find the years that have a definite fault against the earlier years, and are like the later ones.

    Between its two sides such a step looks half as large, so it is judged against the earlier years alone.
    """
    followed = [at for at, score in enumerate(assessed.scores) if score.may_last is not None]
    suspect = (highest_ratio([assessed.scores[at] for at in followed], options) > 1) | _mean_age_steps(assessed)
    if not suspect[:-1].any():
        return assessed
    earlier, later = (run(assessed.neighbours.on_one_side(later=side)).scores for side in (False, True))
    scores = assessed.scores
    for at in followed:
        failing, against_later = earlier[at].ratios(options) > 1, later[at].ratios(options)
        begins = suspect & failing & np.asarray(earlier[at].may_last) & (against_later < _ALIKE_RATIO)
        # Without a settled past, it may be the earlier years that are wrong.
        past = assessed.neighbours.gather(np.where(failing, np.nan, 0))[:TABLES_EACH_SIDE]
        begins &= assessed.panel.submitted & ~np.isnan(past).any(axis=0)
        if begins.any():
            around = begins | np.roll(begins, -1)
            scores = [replace_years(one, other, around) for one, other in zip(scores, earlier, strict=True)]
            scores[at] = _extend(scores[at], begins, failing & np.roll(against_later > 1, 1))
    return replace(assessed, scores=scores)


def _mean_age_steps(assessed: Assessment) -> Bools:
    """(year,): since the year before, the mean age or duration has moved away from its expected value, or back."""
    panel = assessed.panel
    if not panel.has_single_ages:
        return np.zeros(len(panel.years), bool)
    given = ~np.isnan(panel.counts + assessed.expected)
    observed, expected = (values.sum(axis=1, where=given) for values in (panel.counts, assessed.expected))
    gap = observed @ panel.start / observed.sum(axis=1) - expected @ panel.start / expected.sum(axis=1)
    return np.asarray(np.abs(np.diff(gap, prepend=np.nan)) > _MEAN_AGE_STEP)


def _extend(score: Score, begins: Bools, turns: Bools) -> Score:
    """A fault lasts from a year where it `begins` until the series has a gap, or `turns` back."""
    origin = np.arange(len(begins))
    began: int | None = None
    for row, after_gap in enumerate((np.diff(score.years, prepend=0) > 1).tolist()):
        if began is None:
            began = row if begins[row] else None
        elif turns[row] or after_gap:
            began = None
        else:
            origin[row] = began

    def explain(row: int) -> str:
        if origin[row] == row:
            return score.explain(row)
        return f"this table is like that of {score.years[origin[row]]}, where {score.explain(origin[row])}"

    unspecific = None if score.unspecific is None else score.unspecific[origin]
    began_in = score.panel.table_ids[origin]
    return replace(score, values=score.values[origin], explain=explain, unspecific=unspecific, began_in=began_in)


def _run_checks(
    panel: Panel, trend: Floats, implied: Floats, options: CheckOptions, neighbours: Neighbours
) -> Assessment:
    predicted = predict_counts(panel, trend, neighbours)
    expected = np.maximum(predicted, MIN_EXPECTED)
    extra_error = estimate_extra_error(panel, neighbours)
    given = ~np.isnan(panel.counts + expected)
    observed, known_expected = np.where(given, panel.filled, 0), np.where(given, expected, 0)
    # A floor in every cell would add up to many events in a small place, so sums have their own.
    for_sums = np.where(given, predicted + MIN_EXPECTED_SUM / given.sum(axis=(1, 2), keepdims=True), 0)
    breaks = score_series_break(panel, observed, for_sums, implied, neighbours, extra_error, options.series_break)
    scores = [score_wrong_unit(panel, observed, for_sums)]
    if given[0].size > 1:
        scores += score_cell_against_years(panel, observed, known_expected, neighbours, extra_error)
    if panel.has_single_ages:
        scores.append(score_ages_shifted(panel, expected, neighbours))
    if panel.axis == "month" and panel.key.measure != "population":
        scores.append(score_missing_month(panel, expected))
    # A real change also disturbs the checks that fit it poorly.
    real = (breaks.ratios(options) > 1) & breaks.harmless
    scores = [
        one if one.unspecific is None else replace(one, values=np.where(real & one.unspecific, np.nan, one.values))
        for one in scores
    ]
    return Assessment(panel, neighbours, expected, [breaks, *scores])
