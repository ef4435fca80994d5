"""Open age groups below 100, split into single ages: first by forward survival, then by extinct cohorts."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.corrections.population.age_groups import join_to_open_group
from lexisdb.pipeline.corrections.population.extinct_cohorts import rebuild_extinct_cohorts
from lexisdb.pipeline.corrections.population.forward_survival import FirstEstimate, OpenPyramid, survive_into_open_group
from lexisdb.pipeline.corrections.population.open_group_mortality import cohort_deaths_around
from lexisdb.pipeline.corrections.population.pyramid import Pyramid, copy_pyramids
from lexisdb.pipeline.corrections.population.vital_events import VitalEvents
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.quality import Quality

# A pyramid with no open group is completed only if it reaches this age. By judgement: below it migration matters.
_MIN_AGE_TO_COMPLETE: Final = 80


class OldestAges(NamedTuple):
    """A pyramid with its oldest ages estimated."""

    values: Floats  # (LIFESPAN,)
    uncounted: Floats  # as in `OpenPyramid`
    corrections: dict[str, float]  # the number of people, by the stored name of the correction
    sources: tuple[int, ...]  # the positions of the other pyramids that were used
    rebuilt: bool = False  # from later deaths or a later pyramid


def estimate_oldest_ages(
    pyramids: list[OpenPyramid], vital_events: VitalEvents, death_open_ages: Floats, method: str
) -> dict[int, OldestAges]:
    """By position in `pyramids`, which are in order of time: those whose oldest ages were estimated.

    `death_open_ages` (year,) is the age at which the open group of each year's deaths starts. The first pass goes
    forward in time and the second backward, so that each pyramid uses the estimate of its neighbour.
    """
    pyramids = list(pyramids)
    first_estimates: dict[int, FirstEstimate] = {}
    results: dict[int, OldestAges] = {}
    for index, pyramid in enumerate(pyramids):
        if not _needs_estimate(pyramid):
            continue
        earlier = pyramids[index - 1] if index and method == "cohorts" else None
        deaths = cohort_deaths_around(pyramid.time, vital_events, death_open_ages)
        first = first_estimates[index] = survive_into_open_group(pyramid, earlier, deaths, vital_events, method)
        if pyramid.has_open_group:
            if (joined := join_to_open_group(first.values, pyramid.smoothed_cell, pyramid.open_age)) is not None:
                pyramid = pyramid._replace(values=joined)
                first = first_estimates[index] = survive_into_open_group(pyramid, earlier, deaths, vital_events, method)
            corrections = {f"open_group_{first.method}": float(pyramid.values[pyramid.open_age :].sum())}
            results[index] = OldestAges(
                first.values, first.uncounted, corrections, (index - 1,) if first.method == "cohorts" else ()
            )
            pyramids[index] = pyramid._replace(values=first.values, uncounted=first.uncounted)
    for index, first in reversed(first_estimates.items()):
        pyramid, later = pyramids[index], pyramids[index + 1] if index + 1 < len(pyramids) else None
        if pyramid.has_open_group and method != "cohorts":
            continue
        if rebuilt := rebuild_extinct_cohorts(pyramid, first, later, vital_events, death_open_ages):
            name = "open_group_extinct_cohorts" if rebuilt.used_deaths else "open_group_cohorts"
            corrections = {} if rebuilt.margin is None else {"margin": rebuilt.margin}
            corrections[name] = rebuilt.values[pyramid.open_age :].sum()
            sources = results[index].sources if index in results else ()
            sources += (index + 1,) if rebuilt.used_later_pyramid else ()
            results[index] = OldestAges(rebuilt.values, rebuilt.uncounted, corrections, sources, rebuilt=True)
            pyramids[index] = pyramid._replace(values=rebuilt.values, uncounted=rebuilt.uncounted)
    return results


def _needs_estimate(pyramid: OpenPyramid) -> bool:
    can_be_completed = (
        pyramid.open_age >= _MIN_AGE_TO_COMPLETE and not np.isnan(pyramid.values[: pyramid.open_age]).any()
    )
    return pyramid.open_age < OPEN_AGE and (pyramid.has_open_group or can_be_completed)


def split_open_groups(
    pyramids: list[Pyramid], vital_events: VitalEvents, death_open_ages: Floats, method: str
) -> list[Pyramid]:
    """Copies of the pyramids with `estimate_oldest_ages` applied, and with its corrections and lineage recorded."""
    pyramids = copy_pyramids(pyramids)
    with_ages = [pyramid for pyramid in pyramids if pyramid.has_ages]
    counts = [
        OpenPyramid(one.values, one.time, one.open_age, bool(one.cell[-1]), one.total, one.cell * ~one.with_reference)
        for one in with_ages
    ]
    for index, estimate in estimate_oldest_ages(counts, vital_events, death_open_ages, method).items():
        pyramid = with_ages[index]
        pyramid.values, pyramid.uncounted = estimate.values, estimate.uncounted
        pyramid.corrections |= estimate.corrections
        pyramid.add_sources(*(with_ages[source] for source in estimate.sources))
        if estimate.rebuilt:
            pyramid.quality[pyramid.open_age :] = Quality.ESTIMATED
            if np.isnan(pyramid.total):
                pyramid.total, pyramid.total_quality = float(pyramid.values.sum()), Quality.ESTIMATED
    return pyramids
