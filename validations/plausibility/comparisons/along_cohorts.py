"""Checks of a pyramid by single ages against the same cohorts a year earlier."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats
from lexisdb.pipeline.model import OPEN_AGE, Country, EventKey
from lexisdb.validations.plausibility.check_result import Assessment, highest_ratio, replace_years
from lexisdb.validations.plausibility.checks.ages_shifted import score_ages_shifted
from lexisdb.validations.plausibility.checks.cohort_jump import score_cohort_jump
from lexisdb.validations.plausibility.checks.odd_cell import (
    score_cell_against_cohort,
)
from lexisdb.validations.plausibility.checks.wrong_unit import score_wrong_unit
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.panels.country_lookup import country_rows
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import (
    median_of_layers,
    minmod,
    nan_to_zero,
)
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

_MIGRANT_SHARE: Final = 0.04  # the share of a cohort that comes or goes in a year, whose number varies by chance
_AGE_0_ERROR: Final = 0.025  # the slack at age 0, whose births may be wrong; twice that if they are not known
_EXPECTED_START_FACTOR: Final = 1.5  # how much rougher it is to start from a pyramid that was itself only expected


def follows_cohorts(panel: Panel) -> bool:
    return panel.key.measure == "population" and panel.plain and len(panel.layers) == 1 and panel.singles > 4


def compare_cohorts(
    panel: Panel, country: Country, neighbours: Neighbours, doubted: Bools, options: CheckOptions
) -> Assessment:
    """A wrong pyramid makes two jumps. The second is excused if the cohorts are back where they should have been.

    `doubted` are the years that fail a check which needs no other year.
    """
    people = panel.filled[:, 0]
    first = _run_checks(panel, country, neighbours, people)
    failing = (highest_ratio(first.scores, options) > 1) | doubted
    if _first_is_outlier(first, failing, options):
        first = _run_checks(panel, country, neighbours, people, backwards=True)
        failing = (highest_ratio(first.scores, options) > 1) | doubted
    again = failing & np.append(False, failing[:-1])
    if not again.any():
        return first
    second = _run_checks(
        panel, country, neighbours, np.where(failing[:, None], first.expected[:, 0], people), _EXPECTED_START_FACTOR
    )
    again &= highest_ratio(second.scores, options) < highest_ratio(first.scores, options)
    scores = [replace_years(one, other, again) for one, other in zip(first.scores, second.scores, strict=True)]
    return replace(first, scores=scores, expected=np.where(again[:, None, None], second.expected, first.expected))


def _first_is_outlier(assessed: Assessment, failing: Bools, options: CheckOptions) -> bool:
    """Whether the first pyramid alone disagrees with the next two, and not as at a census."""
    if len(failing) < 3 or failing[2] or np.isnan(assessed.expected[2]).all():
        return False
    return any(
        score.ratios(options)[1] > 1 and not (score.vague is not None and score.vague[1])
        for score in assessed.scores
        if score.check != "cohort_jump"
    )


def _cohorts_a_year_earlier(panel: Panel, neighbours: Neighbours, people: Floats) -> Floats:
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
    this, last = country_rows(country, panel.years), country_rows(country, panel.years - 1)
    if share in (0, 1):
        return births[this if share else last], deaths[this if share else last]
    return share * births[this] + (1 - share) * births[last], share * deaths[this] + (1 - share) * deaths[last]


def _run_checks(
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
    before = _cohorts_a_year_earlier(panel, neighbours, trusted) + 0.5
    births, deaths = _vital_events(panel, country)

    def usual(shares: Floats) -> Floats:
        return median_of_layers(neighbours.gather(shares), least=2)

    survival = usual((people + 0.5) / before)
    unproven = np.isnan(survival)
    survival[unproven] = np.broadcast_to(_gompertz_survival(panel), survival.shape)[unproven]
    plain = before * survival
    # The year's own births and deaths may excuse a change, but never accuse: they could be the ones at fault.
    informed = plain - nan_to_zero(deaths - before * usual(deaths / before))
    slack = unproven * (1 - survival) / 2
    if panel.start[0] == 0:
        newborn = births * np.where(unproven[:, 0], 1, usual(people[:, 0] / births))
        informed[:, 0] = np.where(np.isnan(newborn), plain[:, 0], newborn)
        slack[:, 0] = _AGE_0_ERROR * np.where(np.isnan(newborn) | unproven[:, 0], 2, 1)
        slack[:, 1] += _AGE_0_ERROR * (doubt > 1)
    if panel.slack is not None:
        slack += panel.slack[:, 0] + nan_to_zero(_cohorts_a_year_earlier(panel, neighbours, panel.slack[:, 0]))
    if backwards:
        ages = panel.singles - 1
        plain[0, :ages] = informed[0, :ages] = (people[1] / survival[1])[1 : ages + 1]
        before[0], plain[1] = plain[0], np.nan
    gap = minmod(people + 0.5 - plain, people + 0.5 - informed)
    expected = np.maximum(people - gap, 0.4)
    # Where the count is missing, a gap cannot be told, but the next year may start from the expectation.
    expected = np.where(np.isnan(people), plain, expected)
    variance = 1.5 * (before * (np.abs(1 - survival) + _MIGRANT_SHARE) + 1)
    if panel.start[0] == 0:
        variance[:, 0] += np.where(np.isnan(births), 2 * plain[:, 0], 0)

    # After a year without a pyramid, the last one still tells the unit.
    earlier = np.where(neighbours.valid[0][:, None], trusted[neighbours.rows[0]], np.nan)
    if backwards:
        earlier[1] = np.nan
    rough = np.where(np.isnan(expected).all(axis=1, keepdims=True), earlier, expected)
    given = ~np.isnan(people + rough)
    scores = [
        score_wrong_unit(panel, np.where(given, people, 0), np.where(given, rough, 0)),
        score_cell_against_cohort(panel, neighbours, gap, expected, variance, slack),
        score_cohort_jump(panel, neighbours, gap, expected, variance, slack),
        score_ages_shifted(panel, expected[:, None], neighbours, (variance / expected)[:, : panel.singles]),
    ]
    scores[1:] = [replace(score, values=score.values / doubt) for score in scores[1:]]
    return Assessment(panel, neighbours, expected[:, None], scores)


def _gompertz_survival(panel: Panel) -> Floats:
    """A rough Gompertz law, for a series too short to tell its own. Its error is allowed for."""
    open_group = panel.end > panel.start + 1
    force = 0.01 * np.exp(0.095 * (panel.start + 5 * open_group - 60))
    return np.asarray(np.exp(-np.minimum(force, 0.7)))
