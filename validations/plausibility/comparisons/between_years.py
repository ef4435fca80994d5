"""Compares each table with the counts expected from the neighbouring years."""

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Assessment, highest_ratio, replace_years
from lexisdb.validations.plausibility.checks.ages_shifted import score_ages_shifted
from lexisdb.validations.plausibility.checks.missing_month import score_missing_month
from lexisdb.validations.plausibility.checks.odd_cell import score_cell_against_years
from lexisdb.validations.plausibility.checks.series_break import score_series_break
from lexisdb.validations.plausibility.checks.wrong_unit import score_wrong_unit
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.expected_counts import (
    estimate_cell_trends,
    estimate_extra_error,
    predict_counts,
)
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE, Neighbours


def compare_years(panel: Panel, exposure: Floats | None, neighbours: Neighbours, options: CheckOptions) -> Assessment:
    """Run the checks that use expected counts. Years that fail close together are checked a second time.

    The second time they are compared with the earlier years that passed. This clears the years next to a real shock,
    and reports a lasting change in its first year only.
    """
    trend = estimate_cell_trends(panel, exposure, neighbours)
    first = _run_checks(panel, trend, neighbours)
    ratio = highest_ratio(first.scores, options)
    failing = ratio > 1
    if failing.sum() < 2:
        return first
    close = (np.abs(np.arange(len(ratio))[:, None] - np.arange(len(ratio))) <= TABLES_EACH_SIDE) * neighbours.window
    highest_nearby = (close * np.where(failing, ratio, 0)).max(axis=1)
    again = failing & (highest_nearby > ratio / 2)
    if not again.any():
        return first
    passed = ~failing if not failing.all() else ratio == ratio.min()
    second = _run_checks(panel, trend, neighbours.among(passed))
    scores = [replace_years(one, other, again) for one, other in zip(first.scores, second.scores, strict=True)]
    return Assessment(panel, neighbours, np.where(again[:, None, None], second.expected, first.expected), scores)


def _run_checks(panel: Panel, trend: Floats, neighbours: Neighbours) -> Assessment:
    expected = predict_counts(panel, trend, neighbours)
    extra_error = estimate_extra_error(panel, neighbours)
    given = ~np.isnan(panel.counts + expected)
    observed, known_expected = np.where(given, panel.filled, 0), np.where(given, expected, 0)
    scores = [
        score_wrong_unit(panel, observed, known_expected),
        score_series_break(panel, observed, known_expected, neighbours, extra_error),
    ]
    if given[0].size > 1:
        scores.append(score_cell_against_years(panel, observed, known_expected, neighbours, extra_error))
    if panel.has_single_ages:
        scores.append(score_ages_shifted(panel, expected, neighbours))
    if panel.axis == "month" and panel.key.measure != "population":
        scores.append(score_missing_month(panel, expected))
    return Assessment(panel, neighbours, expected, scores)
