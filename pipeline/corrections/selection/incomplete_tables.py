"""Warnings on tables whose age distribution depends much on a model: wide groups, or many unknown ages."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION


class _AgeRange(NamedTuple):
    """The ages or durations that the figures depend on."""

    first: int
    stop: int
    widest: int  # the most of them that one group may hold without a warning. By judgement


_AGE_RANGES: Final = {
    "population": _AgeRange(0, OPEN_AGE, 30),
    "deaths": _AgeRange(0, OPEN_AGE, 25),
    "births": _AgeRange(15, 50, 15),
    "first_marriages": _AgeRange(15, 50, 20),
    "divorces": _AgeRange(0, OPEN_DURATION, 20),
}
_LARGE_SHARE: Final = 0.25  # of the total, in wide groups or of unknown age. By judgement


def report_incomplete_table(selected: SelectedCounts, kind: str, log: Log) -> None:
    distribution = selected.distribution
    if distribution is None or kind not in _AGE_RANGES:
        return
    span = _AGE_RANGES[kind]
    wide = np.minimum(distribution.end, span.stop) - np.maximum(distribution.start, span.first) > span.widest
    if wide.any() and distribution.counts[wide].sum() > _LARGE_SHARE * distribution.counts.sum():
        message = (
            f"has much of its count in groups of more than {span.widest} years. Its single ages, and "
            "the figures made from them, rest largely on a model. Send narrower groups."
        )
        log.report_table(selected.primary_table, "coarse_groups", "warning", message)
    if selected.unknowns > _LARGE_SHARE * selected.total:
        message = (
            f"has {selected.unknowns:,.0f} unknowns among {selected.total:,.0f}. They are taken to be like the others, "
            "which so many seldom are. Send the table again once more are known."
        )
        log.report_table(selected.primary_table, "many_unknowns", "warning", message)
