"""Checks of a table against the years around it: its unit, its cells, its bands of ages and its months."""

from dataclasses import dataclass
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.validations.plausibility.expectation import expected_counts, slack_of, trend
from lexisdb.validations.plausibility.noise import SIDE, Neighbours, beside, by_year, deviation, known, smaller, spread
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels import MONTHS, Panel
from lexisdb.validations.plausibility.rivals import ages_shifted
from lexisdb.validations.plausibility.scores import Score, about, compared, exact, replaced, worst

_PRIOR: Final = 0.05  # the relative variability assumed of a short series
_WILDEST: Final = 0.2  # and the most that a single age has: more comes from other faults
_LOCAL_COUNT: Final = 100  # the events in the ages around a cell at which they count as much as the whole table
_LIFE_BANDS: Final = (0, 1, 15, 40, 65, 80)
_BANDS: Final = {"age": (0, 25, 35), "duration": (0, 5, 15)}


@dataclass(frozen=True)
class Assessment:
    panel: Panel
    neighbours: Neighbours
    expected: Floats  # (year, layer, column)
    scores: list[Score]


def assess(panel: Panel, exposure: Floats | None, neighbours: Neighbours, options: CheckOptions) -> Assessment:
    """Years that fail close together are judged again, against the sound years before them.

    That clears the years that only seemed wrong beside a shock, and puts a lasting change in its first year.
    """
    course = trend(panel, exposure, neighbours)
    first = _assess(panel, course, neighbours)
    ratio = worst(first.scores, options)
    failing = ratio > 1
    if failing.sum() < 2:
        return first
    close = (np.abs(np.arange(len(ratio))[:, None] - np.arange(len(ratio))) <= SIDE) * neighbours.window
    rival = (close * np.where(failing, ratio, 0)).max(axis=1)
    again = failing & (rival > ratio / 2)
    if not again.any():
        return first
    sound = ~failing if not failing.all() else ratio == ratio.min()
    second = _assess(panel, course, neighbours.among(sound))
    scores = [replaced(one, other, again) for one, other in zip(first.scores, second.scores, strict=True)]
    return Assessment(panel, neighbours, np.where(again[:, None, None], second.expected, first.expected), scores)


def _assess(panel: Panel, course: Floats, neighbours: Neighbours) -> Assessment:
    expected = expected_counts(panel, course, neighbours)
    slack = slack_of(panel, neighbours)
    given = ~np.isnan(panel.counts + expected)
    came, due = np.where(given, panel.filled, 0), np.where(given, expected, 0)
    scores = [wrong_unit(panel, came, due), _series_break(panel, came, due, neighbours, slack)]
    if given[0].size > 1:
        scores.append(_odd_cell(panel, came, due, neighbours, slack))
    if panel.singles > 4:
        scores.append(ages_shifted(panel, expected, neighbours))
    if panel.axis == "month" and panel.key.measure != "population":
        scores.append(_missing_month(panel, expected))
    return Assessment(panel, neighbours, expected, scores)


def wrong_unit(panel: Panel, came: Floats, due: Floats) -> Score:
    """`came` and `due` are (year, ...), 0 where either is not known."""
    came, due = (values.reshape(len(values), -1).sum(axis=1) for values in (came, due))
    # Small counts can differ many times over by chance.
    factor = np.where(np.abs(deviation(came, due)) > 8, np.maximum((came + 0.5) / due, due / (came + 0.5)), 1)

    def explain(row: int) -> str:
        power = 1000 if came[row] == 0 else 10 ** round(np.log10(factor[row]))
        unit = {10: "tens", 100: "hundreds", 1000: "thousands"}.get(power, f"units of {power:,}")
        cause = f"It seems to be in {unit}" if came[row] < due[row] else f"It seems multiplied by {power:,}"
        return f"it adds up to {exact(came[row])} where {about(due[row])} were expected. {cause}. Send it in units"

    return Score("wrong_unit", panel, np.where(due > 0, factor, np.nan), explain)


def _own(deviations: Floats, panel: Panel) -> Floats:
    """Counts that were split by a model are too smooth to tell a series' variability."""
    if panel.slack is None:
        return deviations
    return np.where(by_year(panel.slack.mean(axis=(1, 2)), deviations) > 0.02, np.nan, deviations)


def _odd_cell(panel: Panel, came: Floats, due: Floats, neighbours: Neighbours, slack: Floats) -> Score:
    """A cell must stand out both from its own expectation and from how the ages around it fared."""
    level = by_year(came.sum(axis=(1, 2)) / due.sum(axis=(1, 2)), came)
    local = due * (beside(came, 2) + _LOCAL_COUNT * level) / (beside(due, 2) + _LOCAL_COUNT)
    chance = by_year(np.sqrt(neighbours.poisson), came)
    plain, relative = deviation(came, due) / chance, deviation(came, local) / chance
    scale = spread(_own(relative, panel), _PRIOR**2 * due, neighbours, pooled=3)
    if panel.singles:
        scale = np.minimum(scale, np.sqrt(1 + _WILDEST**2 * due))
    scale = np.sqrt(scale**2 + slack**2 * due)
    return odd_cell(panel, smaller(plain, relative) / scale, plain / scale, due)


def odd_cell(panel: Panel, deviations: Floats, misfit: Floats, expected: Floats, why: str = "") -> Score:
    """The cell with the largest of `deviations`. `misfit` tells whether the rest of its table is in order."""
    size, misfit = np.abs(deviations).reshape(len(deviations), -1), misfit.reshape(len(deviations), -1) ** 2
    rows, cell = np.arange(len(size)), known(size).argmax(axis=1)
    layer, column = np.divmod(cell, deviations.shape[2])
    vague = known(misfit - 1).sum(axis=1) > 2 * misfit[rows, cell]

    def explain(row: int) -> str:
        at = (row, layer[row], column[row])
        count, due = panel.counts[at], expected[at] * panel.coverage[row]
        cause = "It seems mistyped, unless the change is real"
        if count == 0:
            cause = "It seems to have been left out"
        elif 0.7 < abs(np.log10(count / due)) < 1.3:
            cause = f"It seems to have a digit too {'many' if count > due else 'few'}"
        return (
            f"{panel.cell_name(*at[1:])} has {exact(count)} where {about(due)} were expected{why}. {cause}. "
            "Check that count"
        )

    return Score("odd_cell", panel, size[rows, cell], explain, columns=column, vague=vague)


def bands(panel: Panel) -> Bools:
    """(column, band): the whole table, then its broad bands of ages or durations."""
    if panel.axis not in _BANDS:
        return np.ones((len(panel.start), 1), bool)
    lifelong = panel.axis == "age" and panel.key.measure in ("population", "deaths")
    limits = _LIFE_BANDS if lifelong else _BANDS[panel.axis]
    band = np.searchsorted(limits, panel.start, "right")
    members = [band == number for number in np.unique(band)] if band.min() < band.max() else []
    return np.stack([np.ones(len(band), bool), *members], axis=1)


def band_name(panel: Panel, columns: Ints) -> str:
    columns = columns[np.argsort(panel.end[columns], kind="stable")]
    return panel.span_name(columns[panel.start[columns].argmin()], columns[-1])


def _series_break(panel: Panel, came: Floats, due: Floats, neighbours: Neighbours, slack: Floats) -> Score:
    members = bands(panel)
    came, inherited, due = (values.sum(axis=1) @ members for values in (came, (due * slack) ** 2, due))
    deviations = deviation(came, due) / np.sqrt(neighbours.poisson)[:, None]
    scale = np.sqrt(spread(deviations, _PRIOR**2 * due, neighbours) ** 2 + inherited / due)
    sizes = np.abs(deviations / scale)
    if members.shape[1] > 1:
        # A loss at all ages, as of a month, shows best in the bands that vary least.
        weight = known(np.sqrt(due) / scale**2)[:, 1:]
        length = np.sqrt((weight**2).sum(axis=1))
        common = (weight * known(deviations[:, 1:])).sum(axis=1) / length
        prior = (_PRIOR * (weight * np.sqrt(due[:, 1:])).sum(axis=1) / length) ** 2
        variance = spread(common, prior, neighbours) ** 2 + inherited[:, 0] / due[:, 0]
        sizes[:, 0] = np.fmax(sizes[:, 0], np.abs(common) / np.sqrt(variance))
    rows, band = np.arange(len(sizes)), known(sizes).argmax(axis=1)

    def explain(row: int) -> str:
        at = band[row] if sizes[row, band[row]] > 1.5 * sizes[row, 0] else 0
        where = f"{band_name(panel, np.flatnonzero(members[:, at]))} add" if at else "it adds"
        cause = "This is a real shock, or a change in what is counted"
        if not at and panel.key.measure != "population" and 0.895 < came[row, 0] / due[row, 0] < 0.94:
            cause = "A month's events seem to be missing, unless the fall is real"
        return f"{where} up to {compared(came[row, at], due[row, at])}. {cause}. Confirm it, or send the table again"

    return Score("series_break", panel, sizes[rows, band], explain)


def _missing_month(panel: Panel, expected: Floats) -> Score:
    """A month with nothing, before the last one that has come so far, in a year that has most of its months."""
    came, due = known(panel.counts).sum(axis=1), known(expected).sum(axis=1)
    given = panel.given
    mean = came.sum(axis=1, keepdims=True) / given.sum(axis=1, keepdims=True)
    due = np.where(due > 0, np.minimum(due, 2 * mean), mean)
    overdue = given[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    overdue[:-1] |= np.isin(panel.years[:-1] + 1, panel.years)[:, None]
    # A series may also begin in the course of a year.
    overdue &= (given.cumsum(axis=1) > 0) | np.isin(panel.years - 1, panel.years)[:, None]
    empty = (came == 0) & overdue
    lost = (due * empty).sum(axis=1)

    def explain(row: int) -> str:
        names = ", ".join(MONTHS[month] for month in np.flatnonzero(empty[row]))
        return (
            f"there is nothing for {names}, where {about(lost[row])} were expected. A month seems to be missing. "
            "Send its count"
        )

    return Score("missing_month", panel, np.sqrt(2 * lost), explain, columns=empty.argmax(axis=1))
