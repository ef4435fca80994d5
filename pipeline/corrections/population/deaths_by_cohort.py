"""The deaths of each old cohort in each year, from Lexis triangles and squares."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.lexis.triangles import Triangles
from lexisdb.pipeline.model import OPEN_AGE

# The upper triangle's death rate over the lower one's. It is a third of a year older, and rates rise by 10% a year.
_UPPER_TRIANGLE_RISK: Final = 1.035
# Pyramids that are in doubt are not believed where they imply smaller log odds than this between a square's two
# triangles. Chosen with `benchmarks.old_ages`, on its training populations.
_REAL_DIFFERENCE: Final = 0.4
_SPLIT_ERROR: Final = 0.07  # relative, of a single age within a group of deaths. By judgement
_CENTENARIANS_ERROR: Final = 0.35  # likewise of a cohort's share of the deaths at 100+, as the demo's uneven ones show


class OldCohortDeaths(NamedTuple):
    """Each is (year, LIFESPAN), by age on 1 January."""

    implied: Floats  # squares are divided as the pyramids imply, which is how the pyramids are tested
    cautious: Floats  # only large differences between cohorts are believed, which is how to rebuild
    variance: Floats  # from chance in the division of squares and age groups


def deaths_by_cohort(
    deaths: Triangles,
    grouped: Bools,
    exposures: tuple[Floats, Floats],
    by_age_reached: Floats,
    open_by_100: Bools | bool = True,
) -> OldCohortDeaths:
    """V(x) = upper(x) + lower(x + 1). A square is divided in proportion to the deaths expected in its triangles.

    The arrays are (year, AGES). `grouped` ages were estimated from an age group. `exposures` are the years that the
    survivors live in the lower triangle, and that those alive on 1 January would live in the upper one.
    `by_age_reached` (year, LIFESPAN + 1) divides the deaths at 100 and over between their cohorts. That division is a
    model's in the years (year,) that are `open_by_100`.
    """
    squares, beyond = deaths.squares, ((0, 0), (0, LIFESPAN - OPEN_AGE))
    oldest = by_age_reached[:, OPEN_AGE:].copy()
    oldest[:, 0] = np.maximum(squares[:, OPEN_AGE] - oldest[:, 1:].sum(axis=1), 0)
    oldest *= ratio(squares[:, OPEN_AGE:], oldest.sum(axis=1, keepdims=True))

    def by_cohort(log_odds: Floats) -> Floats:
        lower = np.where(deaths.in_square, squares / (1 + np.exp(-log_odds)), deaths.lower)[:, :OPEN_AGE]
        result = np.pad(squares[:, :OPEN_AGE] - lower, beyond)
        result[:, : OPEN_AGE - 1] += lower[:, 1:]
        result[:, OPEN_AGE - 1 :] += oldest
        return result

    # Those who die live a third of a year in the lower triangle, and miss as much of the upper one.
    in_lower, in_upper = (np.maximum(exposures[side] + (-1) ** side * squares / 6, squares / 2) for side in (0, 1))
    implied = known_or(np.log((in_lower + 1) / (_UPPER_TRIANGLE_RISK * in_upper + 1)), 0)
    believed = implied * np.maximum(1 - ratio(_REAL_DIFFERENCE**2, implied**2), 0)
    variance = np.pad(squares * (deaths.in_square / 4 + grouped / 2) + (_SPLIT_ERROR * squares * grouped) ** 2, beyond)
    variance = variance[:, :-1] + variance[:, 1:]
    # A cohort's deaths from 100 on are about as many as one year's. Their error is put on the year when it gets there.
    variance[:, OPEN_AGE - 1] += (_CENTENARIANS_ERROR * squares[:, OPEN_AGE] * open_by_100) ** 2
    return OldCohortDeaths(by_cohort(implied), by_cohort(believed), variance)
