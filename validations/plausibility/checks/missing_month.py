"""The check `missing_month`: a month has no events, although later months have been submitted."""

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_expected
from lexisdb.validations.plausibility.panels.panel import MONTHS, Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero


def score_missing_month(panel: Panel, expected: Floats) -> Score:
    """z = sqrt(2 * E), the deviance residual of a count of 0, where E is expected in the empty months."""
    observed, expected_counts = nan_to_zero(panel.counts).sum(axis=1), nan_to_zero(expected).sum(axis=1)
    given = panel.given
    mean = observed.sum(axis=1, keepdims=True) / given.sum(axis=1, keepdims=True)
    expected_counts = np.where(expected_counts > 0, np.minimum(expected_counts, 2 * mean), mean)
    required = given[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    required[:-1] |= np.isin(panel.years[:-1] + 1, panel.years)[:, None]
    # A series may also begin in the course of a year.
    required &= (given.cumsum(axis=1) > 0) | np.isin(panel.years - 1, panel.years)[:, None]
    empty = (observed == 0) & required
    missing_events = (expected_counts * empty).sum(axis=1)

    def explain(row: int) -> str:
        names = ", ".join(MONTHS[month] for month in np.flatnonzero(empty[row]))
        return (
            f"there are no events in {names}, but {format_expected(missing_events[row])} were expected. "
            "A month may be missing. Load its count"
        )

    return Score("missing_month", panel, np.sqrt(2 * missing_events), explain, columns=empty.argmax(axis=1))
