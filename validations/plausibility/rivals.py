"""Whether a known mistake explains a table better than its expectation does: ages shifted, or sexes swapped."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.noise import Neighbours, known, spread
from lexisdb.validations.plausibility.panels import Panel
from lexisdb.validations.plausibility.scores import Score

_ROUGHNESS: Final = 0.03  # keeps the largest cells from deciding alone
_STRONGEST_CELL: Final = 6  # standard deviations
_PRIOR: Final = 0.04  # the relative variability assumed of a short series
_FURTHEST: Final = 0.14  # of the way to a rival
_ANY_MISFIT: Final = 5  # so that nothing fits closely where there is nothing to explain
_CLOSE_FIT: Final = 0.35
LOOSE_FIT: Final = 0.6
_YEARS_APART: Final = 2
_INFANTS_UPPER: Final = 0.15  # the share of infant deaths that fall in the calendar year after birth
_SHIFTS: Final = {
    1.0: "a year older than expected. Its rows seem to have slipped against their ages. Check the first age",
    -1.0: "a year younger than expected. Its rows seem to have slipped against their ages. Check the first age",
    0.5: "half a year older than expected. Age reached seems to have been sent as completed age. Check age_type",
    -0.5: "half a year younger than expected. Completed age seems to have been sent as age reached. Check age_type",
}


def lean(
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
    chance = np.where(given, 1 if variance is None else known(variance)[:, None], 1) * neighbours.poisson[:, None, None]
    error = chance * (1 + _ROUGHNESS**2 * expected)
    pull = way / (error + (way / _STRONGEST_CELL) ** 2)
    along, length, noise = inner(pull, came), inner(pull, way), inner(pull * pull, chance)
    if variance is None:
        # Chance in the expectation is in both `came` and `way`, and would pass for a lean where counts are small.
        shared = (given / (error + (way / _STRONGEST_CELL) ** 2)).sum(axis=-1) * (neighbours.poisson[:, None] - 1)
        along -= shared * moved

    def misfit(gaps: Floats) -> Floats:
        capped = np.minimum(gaps**2 / error, _STRONGEST_CELL**2).sum(axis=-1)
        return np.asarray(capped - 0.8 * (given * chance / error).sum(axis=-1))

    left = (misfit(came - way).clip(0) + _ANY_MISFIT) / (misfit(came).clip(0) + _ANY_MISFIT)
    deviations, whole = along / np.sqrt(noise), length / np.sqrt(noise)
    scale = spread(deviations, _PRIOR**2 * inner(pull * pull, chance * expected) / noise, neighbours)
    # However unsteady a series, it does not by itself go the whole way to a rival that fits it closely.
    widest = np.sqrt(1 + (_FURTHEST * whole) ** 2 * neighbours.looseness[:, None])
    deviations /= np.where(left < _CLOSE_FIT, np.minimum(scale, widest), scale)
    whole_way = (along > 0.7 * length) & (along < 1.5 * length)
    return np.where(whole_way | np.isnan(deviations), deviations, 0), left


def ages_shifted(panel: Panel, expected: Floats, neighbours: Neighbours, variance: Floats | None = None) -> Score:
    """For a panel by single ages or durations."""
    counts, usual = (_by_age(values, panel) for values in (panel.filled, expected))
    older, younger = np.zeros(usual.shape), np.full(usual.shape, np.nan)
    older[:, 1:], younger[:, :-1] = usual[:, :-1], usual[:, 1:]
    rivals = np.stack([older, younger, (usual + older) / 2, (usual + younger) / 2], axis=1)
    if panel.start[0] > 0:
        rivals[:, :, 0] = np.nan
    elif panel.key.measure == "deaths":
        moved = _INFANTS_UPPER * usual[:, 0]
        rivals[:, 2, :2] = np.stack([usual[:, 0] - moved, moved + usual[:, 1] / 2], axis=1)
        rivals[:, 3, 0] = usual[:, 0] + usual[:, 1] / 2
    deviations, left = lean(counts, usual, rivals, np.abs(list(_SHIFTS)), neighbours, variance)
    best = np.where(deviations > 0, known(left), np.inf).argmin(axis=1)
    rows = np.arange(len(best))

    def explain(row: int) -> str:
        text = f"its whole pattern is {list(_SHIFTS.values())[best[row]]}"
        return text if panel.axis == "age" else _for_durations(text)

    # Over more years, other cohorts and other habits move a pattern as far.
    sizes = np.where(neighbours.nearest <= _YEARS_APART, deviations[rows, best], np.nan)
    return Score("ages_shifted", panel, sizes, explain, vague=left[rows, best] > LOOSE_FIT)


def _for_durations(text: str) -> str:
    for age, duration in (("older", "later"), ("younger", "earlier"), (" age ", " duration "), ("Age ", "Duration ")):
        text = text.replace(age, duration)
    return text.replace("their ages", "their durations").replace("first age", "first duration")


def _by_age(values: Floats, panel: Panel) -> Floats:
    """(year, single age), over the cells that the year has."""
    own = values[..., : panel.singles]
    given = ~np.isnan(panel.counts[..., : panel.singles])
    return np.where(given.any(axis=1), own.sum(axis=1, where=given), np.nan)
