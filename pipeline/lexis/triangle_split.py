"""The split of squares and parallelograms into Lexis triangles, for repeatable events.

Deaths are split together with their hazards, in `hazards.py`.
"""

import numpy as np

from lexisdb.pipeline.arrays import Floats, ratio, share
from lexisdb.pipeline.lexis.cohort_sizes import CohortSizes
from lexisdb.pipeline.lexis.exposure import (
    MIN_TIME_IN_TRIANGLE,
    RATE_ITERATIONS,
    Exposures,
    fill_unknown_sizes,
    fit_rate_parabola,
    refined_exposures,
)
from lexisdb.pipeline.lexis.triangles import Triangles

_MAX_PARALLELOGRAM_SLOPE, _MIN_PARALLELOGRAM_CURVATURE = 1.2, -0.5  # by judgement: it spans two years of age


def split_into_triangles(events: Triangles, cohorts: CohortSizes) -> tuple[Triangles, Exposures]:
    """Split squares and parallelograms into Lexis triangles; also give the exposures of the refined rates.

    A cell is divided in proportion to the events expected in its two triangles, after Calot and Sardon (2004).
    Observed triangles are kept. Without a population, all cohorts are taken to be of the same size.
    """
    if events.in_parallelogram.any():
        events = events.split_parallelograms(_parallelogram_shares(events, cohorts))
    lower, upper, exposures = refined_exposures(events.squares, cohorts)
    return events.split_squares(share(lower, upper)), exposures


def _parallelogram_shares(events: Triangles, cohorts: CohortSizes) -> Floats:
    """(..., age - 1): the lower triangle's share of each whole parallelogram, from a parabola around the birthday."""
    counts = events.parallelograms[..., 1:-1]
    sizes = fill_unknown_sizes(cohorts)
    size, change = (sizes.start + sizes.end)[..., 1:-1] / 2, (sizes.end - sizes.start)[..., 1:-1] / 12
    m, variance, third = sizes.birthdays.at(slice(1, -1))
    lower, upper = size * (1 - m), size * m
    for _ in range(RATE_ITERATIONS):
        slope, curvature = fit_rate_parabola(ratio(counts, lower + upper))
        slope = np.clip(slope, -_MAX_PARALLELOGRAM_SLOPE, _MAX_PARALLELOGRAM_SLOPE)
        curvature = np.maximum(curvature, _MIN_PARALLELOGRAM_CURVATURE)
        lower = size * _mean_integral(1 - m, variance, -third, slope, curvature) + change
        upper = size * _mean_integral(m, variance, third, -slope, curvature) - change
        lower, upper = np.maximum(lower, size * MIN_TIME_IN_TRIANGLE), np.maximum(upper, size * MIN_TIME_IN_TRIANGLE)
    return share(lower, upper)


def _mean_integral(time: Floats, variance: Floats, third: Floats, slope: Floats, curvature: Floats) -> Floats:
    """The mean integral of a parabola from the birthday over a `time` with these moments."""
    return time + slope * (time * time + variance) / 2 + curvature * (time * (time * time + 3 * variance) + third) / 6
