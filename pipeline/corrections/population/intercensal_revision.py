"""Intercensal revision: the pyramids between two censuses, revised to lead to the later one."""

from dataclasses import replace
from itertools import pairwise
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.events.cohort_events import CohortEvents
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.both_sexes import with_sums_of_sexes
from lexisdb.pipeline.corrections.population.cohort_interpolation import (
    DatedPyramid,
    interpolate_cohorts,
    share_lived,
    shift_ages,
    survival_ratios,
    survive,
)
from lexisdb.pipeline.corrections.population.gap_imputation import MAX_CENSUS_INTERVAL, is_census_interval
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, PyramidsBySex, by_territory
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.quality import Quality

# All three by judgement. A break is reported above this share of the population, summed over cohorts.
_NOTABLE_BREAK: Final = 0.01
_LEAST_SURVIVAL: Final = 0.97  # where more die in a year, the expected cohort is too uncertain to show a break
_MAX_YEARS_TO_CENSUS: Final = 2  # from the last estimate; after longer, migration explains a difference as well


def close_on_census(
    old: list[DatedPyramid], start: float, census: DatedPyramid, vital_events: VitalEvents
) -> list[Floats]:
    """Revise the estimates `old`, made since the census at `start`, so that they lead to the next `census`.

    revised(cohort, t) = old(cohort, t) + error of closure(cohort) * share of its time in the period lived by t.
    Each result is (age,), like its pyramid.
    """
    expected = DatedPyramid(_expected_at(old, census.time, vital_events), census.time)
    revised = []
    for pyramid in old:
        error = shift_ages(census, pyramid.time, vital_events) - shift_ages(expected, pyramid.time, vital_events)
        added = np.nan_to_num(error) * share_lived(start, pyramid.time, census.time, len(pyramid.values))
        revised.append(np.maximum(pyramid.values + added, 0))
    return revised


def _expected_at(old: list[DatedPyramid], time: float, vital_events: VitalEvents) -> Floats:
    """What the old series would have shown at `time`, if its latest migration had continued."""
    if len(old) == 1 or old[-1].time == time:
        return np.maximum(survive(old[-1], time, vital_events), 0)
    return interpolate_cohorts(old[-2], old[-1], time, vital_events)


def revise_between_censuses(context: Context, pyramids: PyramidsBySex, vital_events: CohortEvents) -> PyramidsBySex:
    """Each sex is revised first. The series of both sexes is then completed with their sums, and revised too."""

    def revise_sex(sex: str, own: list[Pyramid]) -> list[Pyramid]:
        periods = by_territory(context, own).values()
        return [one for period in periods for one in _revise_series(context, period, vital_events.by_sex[sex])]

    revised = {sex: revise_sex(sex, pyramids[sex]) for sex in "FM"}
    return revised | {"T": revise_sex("T", with_sums_of_sexes(pyramids | revised))}


def _revise_series(context: Context, pyramids: list[Pyramid], vital_events: VitalEvents) -> list[Pyramid]:
    """Revise each period between two censuses that the settings or the office's revised totals call for."""
    complete = [pyramid for pyramid in pyramids if pyramid.complete]
    mode, method = context.options.intercensal, context.options.intercensal_method
    revised: list[Pyramid] = []
    for first, last in pairwise([-1, *(index for index, pyramid in enumerate(complete) if pyramid.census)]):
        opening, census = complete[first] if first >= 0 else None, complete[last]
        inner = [pyramid for pyramid in complete[first + 1 : last] if not opening or pyramid.time > opening.time]
        if not inner:
            continue
        new_totals = any(pyramid.selected.revised for pyramid in inner)
        if not opening or not is_census_interval(opening.time, census.time):
            if census.time - inner[-1].time <= _MAX_YEARS_TO_CENSUS:
                remedy = (
                    "They can be revised only from a pyramid whose basis is `census`, up to "
                    f"{MAX_CENSUS_INTERVAL} years before."
                )
                _report_break(context, inner, census, vital_events, remedy)
        elif mode == "always" or (mode == "totals" and new_totals):
            revised += _revise_period(opening, inner, census, vital_events, method, keep_totals=new_totals)
        else:
            remedy = 'Send revised pyramids or totals, or set intercensal = "always".'
            _report_break(context, [opening, *inner], census, vital_events, remedy)
    by_date = {pyramid.date: pyramid for pyramid in (*pyramids, *revised)}
    return list(by_date.values())


def _as_submitted(pyramid: Pyramid) -> DatedPyramid:
    """Before it was scaled to a revised total."""
    scaled = pyramid.selected.revised and pyramid.total > 0
    return DatedPyramid(pyramid.values * (1 - pyramid.selected.aligned / pyramid.total if scaled else 1), pyramid.time)


def _revise_period(
    opening: Pyramid,
    inner: list[Pyramid],
    census: Pyramid,
    vital_events: VitalEvents,
    method: str,
    *,
    keep_totals: bool,
) -> list[Pyramid]:
    if method == "closure":
        old = [_as_submitted(pyramid) for pyramid in (opening, *inner)]
        rebuilt = close_on_census(old, opening.time, census.dated, vital_events)[1:]
    else:
        rebuilt = [interpolate_cohorts(opening.dated, census.dated, one.time, vital_events, "linear") for one in inner]
    revised = []
    for pyramid, values in zip(inner, rebuilt, strict=True):
        kept = keep_totals and pyramid.selected.official and values.sum() > 0
        if kept:
            values = values * (pyramid.total / values.sum())
        new = replace(
            pyramid,
            values=values,
            quality=np.maximum(pyramid.quality, np.int8(Quality.ESTIMATED)),
            total=float(values.sum()),
            total_quality=pyramid.total_quality if kept else Quality.ESTIMATED,
            provisional=pyramid.provisional or census.provisional,
            corrections=pyramid.corrections | {f"intercensal_{method}": np.abs(values - pyramid.values).sum()},
        )
        new.add_sources(opening, census)
        revised.append(new)
    return revised


def _report_break(
    context: Context, old: list[Pyramid], census: Pyramid, vital_events: VitalEvents, remedy: str
) -> None:
    expected = _expected_at([pyramid.dated for pyramid in old], census.time, vital_events)
    compared = survival_ratios(census.time - 1, census.time, LIFESPAN) > _LEAST_SURVIVAL
    error = np.nan_to_num(census.values - expected)[compared]
    chance = 3 * np.sqrt(census.total)
    if np.abs(error).sum() > _NOTABLE_BREAK * census.total + chance:
        message = (
            f"is based on a census, and breaks with the estimates before it: its cohorts differ from them by "
            f"{np.abs(error).sum():,.0f} people, {error.sum():+,.0f} on balance. The estimates are kept. {remedy}"
        )
        context.log.report_table(census.selected.primary_table, "census_break", "notice", message)
