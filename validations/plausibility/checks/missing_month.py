import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_expected
from lexisdb.validations.plausibility.panels.panel import MONTHS, Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero


def score_missing_month(panel: Panel, expected: Floats) -> Score:
    """A month with nothing, before the last one that has come so far, in a year that has most of its months."""
    came, due = nan_to_zero(panel.counts).sum(axis=1), nan_to_zero(expected).sum(axis=1)
    given = panel.given
    mean = came.sum(axis=1, keepdims=True) / given.sum(axis=1, keepdims=True)
    due = np.where(due > 0, np.minimum(due, 2 * mean), mean)
    overdue = given[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    overdue[:-1] |= np.isin(panel.years[:-1] + 1, panel.years)[:, None]
    # A series may also begin in the course of a year.
    overdue &= (given.cumsum(axis=1) > 0) | np.isin(panel.years - 1, panel.years)[:, None]
    empty = (came == 0) & overdue
    lost = (due * empty).sum(axis=1)

    def explain(row: int) -> str:
        names = ", ".join(MONTHS[month] for month in np.flatnonzero(empty[row]))
        return (
            f"there is nothing for {names}, where {format_expected(lost[row])} were expected. A month seems to be missing. "
            "Send its count"
        )

    return Score("missing_month", panel, np.sqrt(2 * lost), explain, columns=empty.argmax(axis=1))
