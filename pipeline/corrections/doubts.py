"""Tables that are used as the rules say, but that say too little for their figures to pass without a word."""

from typing import Final

import numpy as np

from lexisdb.pipeline.corrections.choice import Choice
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION

# The ages or durations that matter, and the most of them that one group may hold.
_WIDEST: Final = {
    "population": (0, OPEN_AGE, 30),
    "deaths": (0, OPEN_AGE, 30),
    "births": (15, 50, 15),
    "first_marriages": (15, 50, 20),
    "divorces": (0, OPEN_DURATION, 20),
}
_MANY_DEATHS: Final = 1000  # among so many, some are always of the very old


def voice_doubts(choice: Choice, kind: str, log: Log) -> None:
    table, schedule = choice.lead, choice.schedule
    if schedule is None or kind not in _WIDEST:
        return
    first, stop, widest = _WIDEST[kind]
    wide = np.minimum(schedule.end, stop) - np.maximum(schedule.start, first) > widest
    if wide.any() and schedule.counts[wide].sum() > schedule.counts.sum() / 4:
        message = (
            f"{table.describe()} has much of its count in groups of more than {widest} years. Its single ages, and "
            "the figures made from them, rest largely on a model. Send narrower groups."
        )
        log.say("coarse_groups", "warning", message, table.year, table.measure, table.ids[-1])
    confirmed = choice.own_total or choice.official
    if kind == "deaths" and schedule.end[-1] <= 85 and choice.total >= _MANY_DEATHS and not confirmed:
        message = (
            f"{table.describe()} stops at age {schedule.end[-1] - 1} and has no total, so nobody older is taken to "
            "have died. If it is only a part of the deaths, send their total or the open age group."
        )
        log.say("no_open_group", "warning", message, table.year, table.measure, table.ids[-1])
