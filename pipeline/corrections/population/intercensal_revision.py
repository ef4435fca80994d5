"""The pyramids between two censuses, revised to meet the later one."""

from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import (
    DatedPyramid,
    interpolate_cohorts,
    share_lived,
    shift_ages,
    survival_ratios,
    survive,
)
from lexisdb.pipeline.corrections.population.pyramid import Pyramid
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.quality import Quality

CENSUS_GAP: Final = 15  # years
_NOTABLE_BREAK: Final = 0.01  # of the population, summed over cohorts


def close_on_census(old: list[DatedPyramid], start: float, census: DatedPyramid, flows: VitalEvents) -> list[Floats]:
    """Revise the estimates `old`, made since the census at `start`, so that they lead to the next `census`.

    Each cohort's error of closure is spread evenly over the time that it lived in the period.
    """
    expected = expected_at(old, census.time, flows)
    revised = []
    for pyramid in old:
        size = len(pyramid.values)
        error = shift_ages(census, pyramid.time, flows) - shift_ages(
            DatedPyramid(expected, census.time), pyramid.time, flows
        )
        added = np.nan_to_num(error) * share_lived(start, pyramid.time, census.time, size)
        revised.append(np.maximum(pyramid.values + added, 0))
    return revised


def expected_at(old: list[DatedPyramid], time: float, flows: VitalEvents) -> Floats:
    """What the old series would have shown at `time`, had its latest migration gone on."""
    if len(old) == 1 or old[-1].time == time:
        return np.maximum(survive(old[-1], time, flows), 0)
    return interpolate_cohorts(old[-2], old[-1], time, flows)


def revise(work: Context, pyramids: list[Pyramid], flows: VitalEvents) -> None:
    """Rebuild each period between two censuses that the settings or the office's revised totals call for."""
    complete = [pyramid for pyramid in pyramids if pyramid.complete]
    for first, last in pairwise([-1, *(index for index, pyramid in enumerate(complete) if pyramid.census)]):
        opening, census = complete[first] if first >= 0 else None, complete[last]
        inner = [pyramid for pyramid in complete[first + 1 : last] if not opening or pyramid.time > opening.time]
        if not inner:
            continue
        mode, revised = work.options.intercensal, any(pyramid.choice.revised for pyramid in inner)
        if not opening or census.time - opening.time > CENSUS_GAP + 0.5:
            remedy = (
                f"They can be revised only from a pyramid whose basis is `census`, up to {CENSUS_GAP} years before."
            )
            if census.time - inner[-1].time <= 2:
                _report_break(work, inner, census, flows, remedy)
        elif mode == "always" or (mode == "totals" and revised):
            _rebuild(opening, inner, census, flows, work.options.intercensal_method, keep_totals=revised)
        else:
            remedy = 'Send revised pyramids or totals, or set intercensal = "always".'
            _report_break(work, [opening, *inner], census, flows, remedy)


def _as_sent(pyramid: Pyramid) -> DatedPyramid:
    """Before it was scaled to a revised total."""
    scaled = pyramid.choice.revised and pyramid.total > 0
    return DatedPyramid(pyramid.values * (1 - pyramid.choice.aligned / pyramid.total if scaled else 1), pyramid.time)


def _rebuild(
    opening: Pyramid, inner: list[Pyramid], census: Pyramid, flows: VitalEvents, method: str, *, keep_totals: bool
) -> None:
    if method == "closure":
        rebuilt = close_on_census([_as_sent(one) for one in (opening, *inner)], opening.time, census.dated, flows)[1:]
    else:
        rebuilt = [interpolate_cohorts(opening.dated, census.dated, one.time, flows, "linear") for one in inner]
    for pyramid, values in zip(inner, rebuilt, strict=True):
        if keep_totals and pyramid.choice.official and values.sum() > 0:
            values = values * (pyramid.total / values.sum())
        else:
            pyramid.total_quality = Quality.ESTIMATED
        pyramid.corrections[f"intercensal_{method}"] = np.abs(values - pyramid.values).sum()
        pyramid.values, pyramid.total = values, float(values.sum())
        pyramid.quality = np.maximum(pyramid.quality, np.int8(Quality.ESTIMATED))
        pyramid.provisional |= census.provisional
        pyramid.rests_on(opening, census)


def _report_break(work: Context, old: list[Pyramid], census: Pyramid, flows: VitalEvents, remedy: str) -> None:
    expected = expected_at([pyramid.dated for pyramid in old], census.time, flows)
    # Where many die in a year, the expectation is itself too rough to tell.
    error = np.nan_to_num(census.values - expected)[survival_ratios(census.time - 1, census.time, LIFESPAN) > 0.97]
    if np.abs(error).sum() > _NOTABLE_BREAK * census.total + 3 * np.sqrt(census.total):
        message = (
            f"rests on a census, and breaks with the estimates before it: its cohorts differ from them by "
            f"{np.abs(error).sum():,.0f} people, {error.sum():+,.0f} on balance. The estimates are kept. {remedy}"
        )
        work.log.say_of(census.choice.lead, "census_break", "notice", message)
