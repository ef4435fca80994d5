"""Compares a pyramid by single ages with the same cohorts one year earlier."""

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
from lexisdb.validations.plausibility.statistics.expected_counts import MIN_EXPECTED
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours

# These constants are set by judgement.

# The share of a cohort that migrates in a year. The number of migrants varies by chance.
_MIGRANT_SHARE: Final = 0.04
# The relative error at age 0, because the births may be wrong. It is doubled if they are not known.
_AGE_0_ERROR: Final = 0.025
# Widens the error where the earlier pyramid is an expected one, not an observed one.
_EXPECTED_START_FACTOR: Final = 1.5
# On the Poisson variance of deaths and migrants, because the survival ratio is also estimated.
_VARIANCE_FACTOR: Final = 1.5
# A rough Gompertz law: the age at which the hazard is given, that hazard, its slope and its maximum.
_GOMPERTZ_AGE, _GOMPERTZ_HAZARD, _GOMPERTZ_SLOPE, _MAX_HAZARD = 60, 0.01, 0.095, 0.7
# An open age group has the hazard of this many years above its first age.
_YEARS_INTO_OPEN_GROUP: Final = 5


def follows_cohorts(panel: Panel) -> bool:
    return panel.key.measure == "population" and panel.axis_only and len(panel.layers) == 1 and panel.has_single_ages


def compare_cohorts(
    panel: Panel, country: Country, neighbours: Neighbours, failed: Bools, options: CheckOptions
) -> Assessment:
    """Run the checks of a pyramid. `failed` (year,) marks the years that already failed a check of their own.

    A wrong pyramid causes two jumps, in its own year and the next. The second is not reported if the cohorts return to
    their expected size.
    """
    people = panel.filled[:, 0]
    first = _run_checks(panel, country, neighbours, people)
    failing = (highest_ratio(first.scores, options) > 1) | failed
    if _first_is_outlier(first, failing, options):
        first = _run_checks(panel, country, neighbours, people, backwards=True)
        failing = (highest_ratio(first.scores, options) > 1) | failed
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
    """Whether only the first pyramid disagrees with the next two, in a way that a census would not explain."""
    if len(failing) < 3 or failing[2] or np.isnan(assessed.expected[2]).all():
        return False
    return any(
        score.ratios(options)[1] > 1 and not (score.unspecific is not None and score.unspecific[1])
        for score in assessed.scores
        if score.check != "cohort_jump" and not np.any(score.harmless)
    )


def _cohorts_a_year_earlier(panel: Panel, neighbours: Neighbours, people: Floats) -> Floats:
    """(year, column): each cohort's size a year earlier. The youngest age and age groups use their own column."""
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
    error_factor: float = 1.0,
    *,
    backwards: bool = False,
) -> Assessment:
    """Expected P(x, t) = P(x-1, t-1) * the median survival ratio of the neighbouring years.

    `trusted` (year, column) gives P(x-1, t-1), and `error_factor` widens the error. With `backwards`, the first pyramid
    is checked against the second, instead of the second against the first.
    """
    people = panel.filled[:, 0]
    before = _cohorts_a_year_earlier(panel, neighbours, trusted) + 0.5
    births, deaths = _vital_events(panel, country)

    def usual(shares: Floats) -> Floats:
        return median_of_layers(neighbours.gather(shares), least=2)

    survival = usual((people + 0.5) / before)
    no_history = np.isnan(survival)
    survival[no_history] = np.broadcast_to(_gompertz_survival(panel), survival.shape)[no_history]
    survivors = before * survival
    # The year's births and deaths can only reduce a residual, because they may themselves be wrong.
    with_vital_events = survivors - nan_to_zero(deaths - before * usual(deaths / before))
    extra_error = no_history * (1 - survival) / 2
    if panel.start[0] == 0:
        newborn = births * np.where(no_history[:, 0], 1, usual(people[:, 0] / births))
        with_vital_events[:, 0] = np.where(np.isnan(newborn), survivors[:, 0], newborn)
        extra_error[:, 0] = _AGE_0_ERROR * np.where(np.isnan(newborn) | no_history[:, 0], 2, 1)
        extra_error[:, 1] += _AGE_0_ERROR * (error_factor > 1)
    if panel.extra_error is not None:
        extra_error += panel.extra_error[:, 0] + nan_to_zero(
            _cohorts_a_year_earlier(panel, neighbours, panel.extra_error[:, 0])
        )
    if backwards:
        ages = panel.singles - 1
        survivors[0, :ages] = with_vital_events[0, :ages] = (people[1] / survival[1])[1 : ages + 1]
        before[0], survivors[1] = survivors[0], np.nan
    gap = minmod(people + 0.5 - survivors, people + 0.5 - with_vital_events)
    expected = np.maximum(people - gap, MIN_EXPECTED)
    # A missing count has no residual, but the next year can start from its expected value.
    expected = np.where(np.isnan(people), survivors, expected)
    variance = _VARIANCE_FACTOR * (before * (np.abs(1 - survival) + _MIGRANT_SHARE) + 1)
    if panel.start[0] == 0:
        variance[:, 0] += np.where(np.isnan(births), 2 * survivors[:, 0], 0)

    # After a year without a pyramid, the unit is still checked against the last one.
    earlier = np.where(neighbours.valid[0][:, None], trusted[neighbours.rows[0]], np.nan)
    if backwards:
        earlier[1] = np.nan
    rough = np.where(np.isnan(expected).all(axis=1, keepdims=True), earlier, expected)
    given = ~np.isnan(people + rough)
    scores = [
        score_wrong_unit(panel, np.where(given, people, 0), np.where(given, rough, 0)),
        *score_cell_against_cohort(panel, neighbours, gap, expected, variance, extra_error),
        *score_cohort_jump(panel, neighbours, gap, expected, variance, extra_error),
        score_ages_shifted(panel, expected[:, None], neighbours, (variance / expected)[:, : panel.singles]),
    ]
    scores[1:] = [replace(score, values=score.values / error_factor) for score in scores[1:]]
    return Assessment(panel, neighbours, expected[:, None], scores)


def _gompertz_survival(panel: Panel) -> Floats:
    """(column,): exp(-hazard) under a Gompertz law, for a series too short to estimate its own survival ratios."""
    open_group = panel.end > panel.start + 1
    hazard = _GOMPERTZ_HAZARD * np.exp(
        _GOMPERTZ_SLOPE * (panel.start + _YEARS_INTO_OPEN_GROUP * open_group - _GOMPERTZ_AGE)
    )
    return np.asarray(np.exp(-np.minimum(hazard, _MAX_HAZARD)))
