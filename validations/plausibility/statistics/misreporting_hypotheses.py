"""Whether a known mistake explains a table better than its expectation does: ages shifted, or sexes swapped."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import estimate_dispersion

_CELL_VARIABILITY: Final = 0.03  # keeps the largest cells from deciding alone
_MAX_CELL_RESIDUAL: Final = 6  # standard deviations
_PRIOR_PATTERN_VARIABILITY: Final = 0.04  # the relative variability assumed of a short series
_MAX_NATURAL_SHIFT: Final = 0.14  # of the way to a rival
_MISFIT_OFFSET: Final = 5  # so that nothing fits closely where there is nothing to explain
_CLOSE_FIT: Final = 0.35
LOOSE_FIT: Final = 0.6


def fit_hypotheses(
    counts: Floats,
    expected: Floats,
    rivals: Floats,
    moved: Floats,
    neighbours: Neighbours,
    variance: Floats | None = None,
) -> tuple[Floats, Floats]:
    """How far `counts` (year, cell) lean from `expected` towards each of `rivals` (year, rival, cell).

    `moved` (rival,) is the share of a cell's count that each rival takes from another cell.

    Returns (year, rival): the lean in standard deviations, 0 unless the counts go about the whole way; and the
    share of the misfit that the rival leaves. Events are first brought to one level. Cohorts, whose level is known,
    come with `variance`: that of a count over its mean.
    """
    given = ~np.isnan(counts + expected + rivals.sum(axis=1))[:, None]
    counts, expected, rivals = (np.where(given, one, 0) for one in (counts[:, None], expected[:, None], rivals))
    total = counts.sum(axis=-1, keepdims=True)

    def root(values: Floats) -> Floats:
        level = total / values.sum(axis=-1, keepdims=True) if variance is None else 1
        return np.asarray(2 * np.sqrt(values * level + 3 / 8))

    def inner(one: Floats, other: Floats) -> Floats:
        return np.asarray(np.einsum("...c,...c->...", one, other))

    base = root(expected)
    came, way = root(counts) - base, root(rivals) - base
    chance = (
        np.where(given, 1 if variance is None else nan_to_zero(variance)[:, None], 1)
        * neighbours.poisson[:, None, None]
    )
    error = chance * (1 + _CELL_VARIABILITY**2 * expected)
    pull = way / (error + (way / _MAX_CELL_RESIDUAL) ** 2)
    along, length, noise = inner(pull, came), inner(pull, way), inner(pull * pull, chance)
    if variance is None:
        # Chance in the expectation is in both `came` and `way`, and would pass for a lean where counts are small.
        shared = (given / (error + (way / _MAX_CELL_RESIDUAL) ** 2)).sum(axis=-1) * (neighbours.poisson[:, None] - 1)
        along -= shared * moved

    def misfit(gaps: Floats) -> Floats:
        capped = np.minimum(gaps**2 / error, _MAX_CELL_RESIDUAL**2).sum(axis=-1)
        return np.asarray(capped - 0.8 * (given * chance / error).sum(axis=-1))

    left = (misfit(came - way).clip(0) + _MISFIT_OFFSET) / (misfit(came).clip(0) + _MISFIT_OFFSET)
    deviations, whole = along / np.sqrt(noise), length / np.sqrt(noise)
    scale = estimate_dispersion(
        deviations, _PRIOR_PATTERN_VARIABILITY**2 * inner(pull * pull, chance * expected) / noise, neighbours
    )
    # However unsteady a series, it does not by itself go the whole way to a rival that fits it closely.
    widest = np.sqrt(1 + (_MAX_NATURAL_SHIFT * whole) ** 2 * neighbours.looseness[:, None])
    deviations /= np.where(left < _CLOSE_FIT, np.minimum(scale, widest), scale)
    whole_way = (along > 0.7 * length) & (along < 1.5 * length)
    return np.where(whole_way | np.isnan(deviations), deviations, 0), left
