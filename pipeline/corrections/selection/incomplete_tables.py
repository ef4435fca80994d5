"""Tables that are used as the rules say, but that say too little for their figures to pass without a word."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION


class Span(NamedTuple):
    """The ages or durations that matter."""

    first: int
    stop: int
    widest: int  # the most of them that one group may hold
    late_start: int  # a table that starts here or later may have left out the young
    edge_share: float  # of all events, the most that its first or last year of age holds if nothing is left out


_SPANS: Final = {
    "population": Span(0, OPEN_AGE, 30, 1, 0),
    "deaths": Span(0, OPEN_AGE, 25, 1, 0),
    "births": Span(15, 50, 15, 18, 0.01),
    "first_marriages": Span(15, 50, 20, 22, 0.01),
    "divorces": Span(0, OPEN_DURATION, 20, 3, 0.01),
}
# With fewer events in all, or at an age, the next age may well have none.
_MANY: Final = 1000
_MANY_AT_AN_AGE: Final = 10


def voice_doubts(choice: SelectedCounts, kind: str, log: Log) -> None:
    schedule = choice.schedule
    if schedule is None or kind not in _SPANS:
        return
    span = _SPANS[kind]
    wide = np.minimum(schedule.end, span.stop) - np.maximum(schedule.start, span.first) > span.widest
    if wide.any() and schedule.counts[wide].sum() > schedule.counts.sum() / 4:
        message = (
            f"has much of its count in groups of more than {span.widest} years. Its single ages, and "
            "the figures made from them, rest largely on a model. Send narrower groups."
        )
        log.say_of(choice.lead, "coarse_groups", "warning", message)
    if choice.spread > choice.total / 4:
        message = (
            f"has {choice.spread:,.0f} unknowns among {choice.total:,.0f}. They are taken to be like the others, "
            "which so many seldom are. Send the table again once more are known."
        )
        log.say_of(choice.lead, "many_unknowns", "warning", message)
    if kind != "population" and choice.total >= _MANY and not (choice.own_total or choice.official):
        _doubt_ends(choice, schedule, span, log)


def _doubt_ends(choice: SelectedCounts, schedule: AgeDistribution, span: Span, log: Log) -> None:
    """With no total, absent cells are zeros. That is hard to believe next to a cell that is far from empty."""
    first, last = (schedule.counts / (schedule.end - schedule.start))[[0, -1]]
    least = max(_MANY_AT_AN_AGE, span.edge_share * choice.total)
    start, end, deaths = schedule.start[0], schedule.end[-1], choice.lead.measure == "deaths"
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
            log.say_of(choice.lead, check, "warning" if deaths else "notice", message)
