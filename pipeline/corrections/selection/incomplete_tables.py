"""Tables that are used as the rules say, but that say too little for their figures to pass without a word."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION


class _AgeRange(NamedTuple):
    """The ages or durations that matter."""

    first: int
    stop: int
    widest: int  # the most of them that one group may hold
    late_start: int  # a table that starts here or later may have left out the young
    edge_share: float  # of all events, the most that its first or last year of age holds if nothing is left out


_AGE_RANGES: Final = {
    "population": _AgeRange(0, OPEN_AGE, 30, 1, 0),
    "deaths": _AgeRange(0, OPEN_AGE, 25, 1, 0),
    "births": _AgeRange(15, 50, 15, 18, 0.01),
    "first_marriages": _AgeRange(15, 50, 20, 22, 0.01),
    "divorces": _AgeRange(0, OPEN_DURATION, 20, 3, 0.01),
}
# With fewer events in all, or at an age, the next age may well have none.
_MANY: Final = 1000
_MANY_AT_AN_AGE: Final = 10


def report_incomplete_table(selected: SelectedCounts, kind: str, log: Log) -> None:
    distribution = selected.distribution
    if distribution is None or kind not in _AGE_RANGES:
        return
    span = _AGE_RANGES[kind]
    wide = np.minimum(distribution.end, span.stop) - np.maximum(distribution.start, span.first) > span.widest
    if wide.any() and distribution.counts[wide].sum() > distribution.counts.sum() / 4:
        message = (
            f"has much of its count in groups of more than {span.widest} years. Its single ages, and "
            "the figures made from them, rest largely on a model. Send narrower groups."
        )
        log.report_table(selected.primary_table, "coarse_groups", "warning", message)
    if selected.unknowns > selected.total / 4:
        message = (
            f"has {selected.unknowns:,.0f} unknowns among {selected.total:,.0f}. They are taken to be like the others, "
            "which so many seldom are. Send the table again once more are known."
        )
        log.report_table(selected.primary_table, "many_unknowns", "warning", message)
    if kind != "population" and selected.total >= _MANY and not (selected.own_total or selected.official):
        _report_omitted_ends(selected, distribution, span, log)


def _report_omitted_ends(selected: SelectedCounts, distribution: AgeDistribution, span: _AgeRange, log: Log) -> None:
    """With no total, absent cells are zeros. That is hard to believe next to a cell that is far from empty."""
    first, last = (distribution.counts / (distribution.end - distribution.start))[[0, -1]]
    least = max(_MANY_AT_AN_AGE, span.edge_share * selected.total)
    start, end, deaths = distribution.start[0], distribution.end[-1], selected.primary_table.measure == "deaths"
    ends = {
        "late_start": (start >= span.late_start and first >= least, f"starts at {start}", "earlier"),
        "no_open_group": (end < span.stop + deaths and last >= least, f"stops at {end - 1}", "later"),
    }
    for check, (doubtful, place, beyond) in ends.items():
        if doubtful:
            message = (
                f"{place} and has no total, so it is taken that none came {beyond}. If it is only a part of the "
                "year's events, its indicators are wrong: send the other cells, or the total."
            )
            log.report_table(selected.primary_table, check, "warning" if deaths else "notice", message)
