"""Checks of a pyramid by single ages against the same cohorts a year earlier."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.model import OPEN_AGE, Country, EventKey
from lexisdb.validations.plausibility.noise import Neighbours, beside, known, median, smaller, spread
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels import Panel
from lexisdb.validations.plausibility.references import rows_of
from lexisdb.validations.plausibility.rivals import ages_shifted
from lexisdb.validations.plausibility.scores import Score, compared, replaced, worst
from lexisdb.validations.plausibility.series import Assessment, band_name, bands, odd_cell, wrong_unit

_MOVERS: Final = 0.04  # the share of a cohort that comes or goes in a year, whose number varies by chance
_PRIOR: Final = 0.01  # the variability of a cohort's growth assumed of a short series
_LEAST_CELL: Final = 0.001  # and the least allowed to any series
_LEAST_BAND: Final = 0.001
_LUMPS: Final = 1.35  # migrants and corrections come to one cohort in lumps
_NEWBORN: Final = 0.025  # the slack at age 0, whose births may be wrong; twice that if they are not known
_GUESSED: Final = 1.5  # how much rougher it is to start from a pyramid that was itself only expected


def follows_cohorts(panel: Panel) -> bool:
    return panel.key.measure == "population" and panel.plain and len(panel.layers) == 1 and panel.singles > 4


def assess_pyramids(
    panel: Panel, country: Country, neighbours: Neighbours, doubted: Bools, options: CheckOptions
) -> Assessment:
    """A wrong pyramid makes two jumps. The second is excused if the cohorts are back where they should have been.

    `doubted` are the years that fail a check which needs no other year.
    """
    people = panel.filled[:, 0]
    first = _assess(panel, country, neighbours, people)
    failing = (worst(first.scores, options) > 1) | doubted
    if _first_is_odd(first, failing, options):
        first = _assess(panel, country, neighbours, people, backwards=True)
        failing = (worst(first.scores, options) > 1) | doubted
    again = failing & np.append(False, failing[:-1])
    if not again.any():
        return first
    second = _assess(panel, country, neighbours, np.where(failing[:, None], first.expected[:, 0], people), _GUESSED)
    again &= worst(second.scores, options) < worst(first.scores, options)
    scores = [replaced(one, other, again) for one, other in zip(first.scores, second.scores, strict=True)]
    return replace(first, scores=scores, expected=np.where(again[:, None, None], second.expected, first.expected))


def _first_is_odd(assessed: Assessment, failing: Bools, options: CheckOptions) -> bool:
    """Whether the first pyramid alone disagrees with the next two, and not as at a census."""
    if len(failing) < 3 or failing[2] or np.isnan(assessed.expected[2]).all():
        return False
    return any(
        score.ratios(options)[1] > 1 and not (score.vague is not None and score.vague[1])
        for score in assessed.scores
        if score.check != "cohort_jump"
    )


def _a_year_before(panel: Panel, neighbours: Neighbours, people: Floats) -> Floats:
    """(year, column): each cohort's size a year earlier. The youngest and any group stand for themselves."""
    before = np.full(people.shape, np.nan)
    before[1:] = people[:-1]
    before[1:, 1 : panel.singles] = people[:-1, : panel.singles - 1]
    for column in range(panel.singles, len(panel.start)):
        entering = panel.start[column] - 1 - panel.start[0]
        if 0 <= entering < panel.singles:
            before[1:, column] += people[:-1, entering]
    before[1:][(np.diff(panel.years) > 1) | (np.diff(neighbours.territory) > 0)] = np.nan
    return before


def _vital_events(panel: Panel, country: Country) -> tuple[Floats, Floats]:
    """Since a year earlier: the births (year,), and each cohort's deaths (year, column). NaN if not known."""
    key = panel.key
    births, deaths = np.full(len(country.years), np.nan), np.full((len(country.years), len(panel.start)), np.nan)
    births = country.newborns.get(key.sex, births)
    if events := country.events.get(EventKey("deaths", key.sex)):
        ages = panel.start[: panel.singles]
        ages = ages[ages < OPEN_AGE]
        deaths[:, : len(ages)] = events.lower[:, ages] + np.where(ages > 0, events.upper[:, ages - 1], 0)
    share = (key.month - 1 + key.day / 31) / 12 if (key.month, key.day) != (1, 1) else 0.0
    this, last = rows_of(country, panel.years), rows_of(country, panel.years - 1)
    if share in (0, 1):
        return births[this if share else last], deaths[this if share else last]
    return share * births[this] + (1 - share) * births[last], share * deaths[this] + (1 - share) * deaths[last]


def _assess(
    panel: Panel,
    country: Country,
    neighbours: Neighbours,
    trusted: Floats,
    doubt: float = 1.0,
    *,
    backwards: bool = False,
) -> Assessment:
    """`trusted` (year, column) are the pyramids that the following years start from, and `doubt` widens their error.

    `backwards` judges the first pyramid by the second, in place of the second by the first.
    """
    people = panel.filled[:, 0]
    before = _a_year_before(panel, neighbours, trusted) + 0.5
    births, deaths = _vital_events(panel, country)

    def usual(shares: Floats) -> Floats:
        return median(neighbours.gather(shares), least=2)

    survival = usual((people + 0.5) / before)
    unproven = np.isnan(survival)
    survival[unproven] = np.broadcast_to(_standard_survival(panel), survival.shape)[unproven]
    plain = before * survival
    # The year's own births and deaths may excuse a change, but never accuse: they could be the ones at fault.
    informed = plain - known(deaths - before * usual(deaths / before))
    slack = unproven * (1 - survival) / 2
    if panel.start[0] == 0:
        newborn = births * np.where(unproven[:, 0], 1, usual(people[:, 0] / births))
        informed[:, 0] = np.where(np.isnan(newborn), plain[:, 0], newborn)
        slack[:, 0] = _NEWBORN * np.where(np.isnan(newborn) | unproven[:, 0], 2, 1)
        slack[:, 1] += _NEWBORN * (doubt > 1)
    if panel.slack is not None:
        slack += panel.slack[:, 0] + known(_a_year_before(panel, neighbours, panel.slack[:, 0]))
    if backwards:
        ages = panel.singles - 1
        plain[0, :ages] = informed[0, :ages] = (people[1] / survival[1])[1 : ages + 1]
        before[0], plain[1] = plain[0], np.nan
    gap = smaller(people + 0.5 - plain, people + 0.5 - informed)
    expected = np.maximum(people - gap, 0.4)
    # Where the count is missing, a gap cannot be told, but the next year may start from the expectation.
    expected = np.where(np.isnan(people), plain, expected)
    variance = 1.5 * (before * (np.abs(1 - survival) + _MOVERS) + 1)
    if panel.start[0] == 0:
        variance[:, 0] += np.where(np.isnan(births), 2 * plain[:, 0], 0)

    # After a year without a pyramid, the last one still tells the unit.
    earlier = np.where(neighbours.valid[0][:, None], trusted[neighbours.rows[0]], np.nan)
    if backwards:
        earlier[1] = np.nan
    rough = np.where(np.isnan(expected).all(axis=1, keepdims=True), earlier, expected)
    given = ~np.isnan(people + rough)
    scores = [
        wrong_unit(panel, np.where(given, people, 0), np.where(given, rough, 0)),
        _odd_cohort(panel, neighbours, gap, expected, variance, slack),
        _cohort_jump(panel, neighbours, gap, expected, variance, slack),
        ages_shifted(panel, expected[:, None], neighbours, (variance / expected)[:, : panel.singles]),
    ]
    scores[1:] = [replace(score, values=score.values / doubt) for score in scores[1:]]
    return Assessment(panel, neighbours, expected[:, None], scores)


def _standard_survival(panel: Panel) -> Floats:
    """A rough Gompertz law, for a series too short to tell its own. Its error is allowed for."""
    open_group = panel.end > panel.start + 1
    force = 0.01 * np.exp(0.095 * (panel.start + 5 * open_group - 60))
    return np.asarray(np.exp(-np.minimum(force, 0.7)))


def _odd_cohort(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, slack: Floats
) -> Score:
    local = expected * beside(known(gap), 2) / beside(np.where(np.isnan(gap), 0, expected), 2)
    chance = np.sqrt(variance)
    plain, relative = gap / chance, (gap - local) / chance
    scale = spread(relative, (_PRIOR * expected) ** 2 / variance, neighbours, pooled=3)
    scale = np.sqrt((_LUMPS * scale) ** 2 + (_LEAST_CELL**2 + slack**2) * expected**2 / variance)
    deviations, misfit = smaller(plain, relative) / scale, plain / scale
    return odd_cell(panel, deviations[:, None], misfit[:, None], expected[:, None], " from its cohort")


def _cohort_jump(
    panel: Panel, neighbours: Neighbours, gap: Floats, expected: Floats, variance: Floats, slack: Floats
) -> Score:
    youngest = np.arange(0, 85, 5)
    decades = (panel.start[:, None] >= youngest) & (panel.start[:, None] < youngest + 10)
    # Births and not cohorts decide age 0.
    members = np.hstack([bands(panel), decades]) & (panel.start[:, None] > 0)
    members = members[:, members.any(axis=0)]
    given = ~np.isnan(gap)
    gap, inherited, due, variance = (
        np.where(given, values, 0) @ members for values in (gap, slack * expected, expected, variance)
    )
    deviations = gap / np.sqrt(variance)
    scale = spread(deviations, (_PRIOR * due) ** 2 / variance, neighbours)
    sizes = np.abs(deviations) / np.sqrt(scale**2 + ((_LEAST_BAND * due) ** 2 + (inherited / 2) ** 2) / variance)
    rows, band = np.arange(len(sizes)), known(sizes).argmax(axis=1)

    def explain(row: int) -> str:
        at = band[row]
        where = band_name(panel, np.flatnonzero(members[:, at]))
        return (
            f"{where} add up to {compared(due[row, at] + gap[row, at], due[row, at])} from the same cohorts in "
            f"{panel.years[row] + (-1 if row else 1)}. A census seems to break the series, unless migration did. "
            "Confirm it, or send the earlier pyramids revised"
        )

    return Score("cohort_jump", panel, sizes[rows, band], explain)
