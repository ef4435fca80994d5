"""Checks that need no other year, and so also judge a country's first table."""

from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.validations.plausibility.noise import deviation, known, smaller
from lexisdb.validations.plausibility.panels import Panel
from lexisdb.validations.plausibility.scores import Score, exact
from lexisdb.validations.plausibility.series import odd_cell

_UNEVEN_AGES: Final = 0.2  # wars and laws make neighbouring ages differ
_HEAPED_AGES: Final = {"population": (23, 72), "deaths": (33, 82)}
_LEAST_HEAP: Final = 0.05
_LOWEST_RATE: Final = 2e-4  # births or deaths a person a year
_ALL_MAY_DIE: Final = 95


def lone_cell(panel: Panel, alone: Bools) -> Score:
    """In the years `alone`, which have no others to go by: a count far outside those of the two ages beside it."""
    width = panel.singles or len(panel.start)
    counts = panel.filled[alone][..., :width]
    younger, own, older = counts[..., :-2].clip(0.4), counts[..., 1:-1], counts[..., 2:].clip(0.4)
    deviations, expected = np.full((2, *panel.counts.shape), np.nan)
    below, above = (deviation(own, side) / np.sqrt(2 + _UNEVEN_AGES**2 * side) for side in (younger, older))
    deviations[alone, :, 1 : width - 1] = smaller(below, above)
    expected[alone, :, 1 : width - 1] = np.sqrt(younger * older)
    return odd_cell(panel, deviations, deviations, expected, f" from the {panel.axis}s beside it")


def age_heaping(panel: Panel) -> Score | None:
    """The excess of ages that end in 0 or 5 over their neighbours, against the unevenness of the other ages."""
    first, last = _HEAPED_AGES.get(panel.key.measure, (0, 0))
    ages = panel.start[: panel.singles]
    if panel.axis != "age" or not last or not len(ages) or ages[0] > first or ages[-1] < last:
        return None
    counts = panel.counts[..., first - ages[0] : last - ages[0] + 1]
    counts = np.where(np.isnan(counts).all(axis=1), np.nan, known(counts).sum(axis=1))
    fives = np.log(counts + 0.5).reshape(len(counts), -1, 5)
    excess = fives[..., 2] - fives[..., [0, 1, 3, 4]].mean(axis=-1)
    heap = excess.mean(axis=1)
    # The slope apart, what the four other ages differ by.
    bend = (fives[..., 0] + fives[..., 4] - fives[..., 1] - fives[..., 3]) / 2
    chance = np.maximum((1 / (counts + 0.5)).mean(axis=1), (bend**2).mean(axis=1) / 4) * 1.25
    error = np.sqrt(np.maximum(chance, excess.var(axis=1, ddof=1) / 2) / excess.shape[1])

    def explain(row: int) -> str:
        return (
            f"ages that end in 0 or 5 have {np.expm1(heap[row]):.0%} more than the ages around them, where no excess "
            "was expected. Ages seem to have been rounded. Confirm it, or send five-year groups"
        )

    return Score("age_heaping", panel, heap / error * (heap > _LEAST_HEAP), explain)


def too_few(panel: Panel, people: Floats) -> Score:
    """Births or deaths far below any that `people` (year,) ever had, as when a whole series is in thousands."""
    total = panel.stated
    factor = np.where(total < _LOWEST_RATE * people - 5 * np.sqrt(_LOWEST_RATE * people), 1000, 1)

    def explain(row: int) -> str:
        return (
            f"it adds up to {exact(total[row])} among {exact(people[row])} people, where about one for each hundred "
            "was expected. It seems to be in thousands. Send it in units"
        )

    return Score("wrong_unit", panel, np.where(np.isnan(total + people), np.nan, factor), explain)


def deaths_exceed_cohort(panel: Panel, alive: Floats) -> Score:
    """`alive` (year, layer, column) are the people on 1 January in the cohorts that pass through each cell."""
    excess = np.where((panel.start > 0) & (panel.start < _ALL_MAY_DIE), deviation(panel.counts, alive), np.nan)
    flat = excess.reshape(len(excess), -1)
    rows, cell = np.arange(len(flat)), np.where(np.isnan(flat), -np.inf, flat).argmax(axis=1)

    def explain(row: int) -> str:
        layer, column = divmod(int(cell[row]), excess.shape[2])
        return (
            f"{panel.cell_name(layer, column)} has {exact(panel.counts[row, layer, column])} deaths, but only "
            f"{exact(np.floor(alive[row, layer, column]))} people were alive to die. The deaths and the pyramid seem "
            "not to cover the same people. Check both"
        )

    return Score("deaths_exceed_cohort", panel, flat[rows, cell].clip(0), explain)
