"""The population aged 80 and over, rebuilt from the later deaths of its cohorts where they contradict the counts.

The method is the Human Mortality Database's: extinct cohorts (Vincent, 1951), and survivor ratios for the cohorts
that are still alive. The tests that decide where it applies are lexisdb's own.
"""

from typing import Final, Literal, NamedTuple

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Floats, known_or, ratio, unknown_in_rows, unknown_with
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages, spread_oldest_ages
from lexisdb.pipeline.corrections.population.survivor_ratios import YEARS_NEEDED, estimate_survivors
from lexisdb.pipeline.model import AGES, OPEN_AGE

FIRST_AGE: Final = 80
LOWEST_OPEN_AGE: Final = 90  # of the deaths. By judgement: below it, most of a cohort's deaths come from a model
_OLD: Final = slice(FIRST_AGE, None)
# The cohorts just below, whose balance shows migration and unregistered deaths.
_YOUNGER: Final = slice(65, FIRST_AGE - 1)

# Chosen with `benchmarks.old_ages`, on its training populations.
_TOLERANCE: Final = 0.01  # the share of the people aged 80 and over that a sound pyramid may misplace
_CHANCE_MARGIN: Final = 1.3  # standard deviations of chance that are allowed at each age besides; the mean is 0.8
_CHANCE_MIGRATION: Final = 0.015  # the share of a cohort that migrates in a year, either way
_NOTABLE_IMBALANCE: Final = 0.03  # of the younger cohorts, as a share of their deaths
_LEFT_BY_RIVAL: Final = 1 / 3  # another cause explains a gap if it leaves less than this share of it
# By judgement.
_YEARS_OF_CONTRADICTION: Final = 7  # most of so many years in a row must be contradicted
_FAR_BESIDE_REBUILT: Final = 0.15  # the share misplaced from which a pyramid joins the rebuilt years next to it
_YEARS_AROUND: Final = 21  # what holds in most of so many years is usual, or lasting
_MAX_IMBALANCE: Final = 0.5  # as a share of the deaths; sound series reach 0.4
_MAX_FACTOR: Final = 1.5  # a wider gap between the deaths and the pyramids is not a fault of the oldest ages
_ODD_DEATHS: Final = 0.08  # the share of a year's deaths that must be unexplained before they are doubted
_ODD_PYRAMID: Final = (0.1, 3.0)  # a last pyramid's break: as a share of its people, and over the usual break


class OldCohorts(NamedTuple):
    """One sex, from the first 1 January to the one after the last year."""

    pyramids: Floats  # (year + 1, AGES); NaN where not known
    deaths: Floats  # (year, LIFESPAN) by age on 1 January; NaN in the years whose deaths cannot be used
    cautious_deaths: Floats  # (year, LIFESPAN): see `OldCohortDeaths`
    variance: Floats  # (year, LIFESPAN) of those deaths, where they were not counted by cohort
    territory: Floats  # (year,): the population within the year's borders over that within the next year's


class RebuiltOldAges(NamedTuple):
    pyramids: Floats  # (year + 1, AGES)
    rebuilt: Bools  # (year + 1,)
    survivors: Floats  # (year + 1, AGES): the people who are known from a later pyramid, and not from their deaths
    variance: Floats  # (year + 1, AGES), from chance


def rebuild_from_deaths(cohorts: OldCohorts, method: Literal["contradicted", "always"]) -> RebuiltOldAges:
    """P(x, t) = P(x + 1, t + 1) + V(x, t) from age 80 on, backwards from the last pyramid and with no migration.

    V is the cohort's deaths in the year. The ages below 80 never change.
    """
    official, territory = cohorts.pyramids, cohorts.territory
    usable = np.isfinite(cohorts.deaths[:, _OLD]).all(axis=1) & ~_doubtful_deaths(cohorts)
    cohorts = cohorts._replace(deaths=unknown_in_rows(cohorts.deaths, ~usable))
    counted = unknown_in_rows(spread_oldest_ages(official), _doubtful_last_pyramid(cohorts))
    chance = np.nan_to_num(cohorts.variance + _CHANCE_MIGRATION * counted[:-1])
    variance = _follow_back(unknown_with(0, counted), unknown_with(chance, cohorts.deaths), territory)
    chosen = np.full(len(official), usable.sum() >= YEARS_NEEDED)
    if method == "contradicted":
        chosen &= _contradicted(cohorts, counted, variance)

    deaths = unknown_with(cohorts.cautious_deaths, cohorts.deaths)
    last = int(np.flatnonzero(np.append(True, usable & np.isfinite(counted[1:, _OLD]).all(axis=1)))[-1])
    recent = slice(max(last - YEARS_NEEDED, 0), last)
    if usable[recent].sum() == YEARS_NEEDED and chosen[recent].any() and np.isfinite(territory[recent]).all():
        to_last_borders = np.cumprod(territory[recent][::-1])[::-1, None]
        counted[last] = estimate_survivors(counted[last], deaths[recent] / to_last_borders)
        chosen[recent.start + int(chosen[recent].argmax()) : last + 1] = True
    values = _follow_back(counted, deaths, territory)
    factor = ratio(values[:, _OLD].sum(axis=1), official[:, _OLD].sum(axis=1))
    chosen &= (factor > 1 / _MAX_FACTOR) & (factor < _MAX_FACTOR) & ~np.isclose(values, official)[:, _OLD].all(axis=1)
    replaced = chosen[:, None] & (np.arange(AGES) >= FIRST_AGE)
    survivors = _follow_back(counted, unknown_with(0, deaths), territory)
    return RebuiltOldAges(np.where(replaced, values, official), chosen, survivors, variance)


def _contradicted(cohorts: OldCohorts, counted: Floats, variance: Floats) -> Bools:
    """(year + 1,): for some years, the pyramids are further from the deaths than chance and a tolerance allow.

    A gap does not count if it is explained by an imbalance that the cohorts aged 65-78 show too. That is tried as
    unregistered deaths, as lasting migration, and as each year's own gain or loss, such as the break at a census.
    """

    def misplaced(other_losses: Floats | float = 0.0) -> Floats:
        values = _follow_back(counted, cohorts.deaths + other_losses, cohorts.territory)
        return np.asarray(np.abs(values - cohorts.pyramids)[:, _OLD].sum(axis=1))

    gap, people = misplaced(), cohorts.pyramids[:, _OLD].sum(axis=1)
    allowed = np.hypot(_TOLERANCE * people, _CHANCE_MARGIN * np.sqrt(variance[:, _OLD]).sum(axis=1))
    far = gap > _FAR_BESIDE_REBUILT * people
    per_death, per_person = _imbalance(cohorts)
    notable = np.abs(per_death) > _NOTABLE_IMBALANCE
    # The younger cohorts show that deaths are missing; the older ones measure how many, as they migrate less.
    per_death = np.clip(_imbalance(cohorts, _OLD)[0], *np.sort([per_death / 2, per_death * 2], axis=0))
    each_year, by_age = _imbalance(cohorts, years=1)[1], np.nan_to_num(counted[:-1])
    for losses in (notable * per_death * cohorts.deaths, notable * per_person * by_age, each_year * by_age):
        allowed[misplaced(losses) < np.maximum(_LEFT_BY_RIVAL * gap, allowed)] = np.inf
    contradicted = _running_median(ratio(gap, allowed), _YEARS_OF_CONTRADICTION) > 1
    # A wide gap just beside the rebuilt years would leave a break in the series.
    beside = np.convolve(contradicted, np.ones(_YEARS_OF_CONTRADICTION))[_YEARS_OF_CONTRADICTION // 2 :][: len(gap)] > 0
    # So would a few years between two runs of them.
    dates, marked = np.arange(len(gap)), np.flatnonzero(contradicted)
    following = np.searchsorted(marked, dates)
    bounds = np.concatenate([[-np.inf], marked, [np.inf]])
    between = bounds[following + 1] - bounds[following] <= _YEARS_OF_CONTRADICTION
    return np.asarray(contradicted | (far & beside) | between)


def _follow_back(counted: Floats, deaths: Floats, territory: Floats) -> Floats:
    """(year + 1, AGES): each cohort's later `deaths` (year, LIFESPAN), plus its survivors in `counted`.

    Over a year without deaths, a cohort changes as it does in `counted`. Where that is not known either, the cohorts
    start again from the counts.
    """
    values = counted.copy()
    for row in reversed(range(len(deaths))):
        later = np.append(values[row + 1, 1:], 0) * territory[row]
        if np.isfinite(deaths[row, _OLD]).all():
            start = later + deaths[row]
        else:
            start = np.maximum(counted[row] + later - np.append(counted[row + 1, 1:], 0) * territory[row], 0)
        if np.isfinite(start[_OLD]).all():
            values[row] = start
    return group_oldest_ages(values)


def _decrease(cohorts: OldCohorts) -> tuple[Floats, Floats]:
    """Each cohort's decrease between two pyramids, and its deaths: (year, age on 1 January to 99 and over)."""
    start = group_oldest_ages(cohorts.pyramids[:-1], OPEN_AGE - 1)
    end = cohorts.pyramids[1:, 1:] * cohorts.territory[:, None]
    return start - end, group_oldest_ages(cohorts.deaths, OPEN_AGE - 1)


def _running_median(values: Floats, years: int = _YEARS_AROUND) -> Floats:
    """Over the first axis, which is the year. NaN is left out."""
    window = pd.DataFrame(values).rolling(years, center=True, min_periods=1)
    return np.asarray(window.median().to_numpy().reshape(values.shape))


def _doubtful_deaths(cohorts: OldCohorts) -> Bools:
    """(year,): the deaths are unlike those of the years around, and the cohorts' decrease does not follow them.

    That is how a late registration or a mistyped count looks. After an epidemic, the cohorts do decrease.
    """
    decrease, deaths = (values[:, _OLD] for values in _decrease(cohorts))
    people = group_oldest_ages(cohorts.pyramids[:-1], OPEN_AGE - 1)[:, _OLD]
    usual = people * _running_median(ratio(deaths, people))
    nearer_usual = np.abs(deaths - usual) - np.abs(decrease - usual)
    excess = nearer_usual.sum(axis=1) - np.sqrt(usual).sum(axis=1) / 2
    far_too_few_or_many = np.abs(_imbalance(cohorts)[0][:, 0]) > _MAX_IMBALANCE
    return np.asarray((excess > _ODD_DEATHS * usual.sum(axis=1)) | far_too_few_or_many)


def _doubtful_last_pyramid(cohorts: OldCohorts) -> Bools:
    """(year + 1,): the last pyramid, if it breaks with the one before. Its fault would pass to all earlier years."""
    decrease, deaths = (values[:, _OLD] for values in _decrease(cohorts))
    people = cohorts.pyramids[:-1, _OLD].sum(axis=1)
    breaks = ratio(np.abs(decrease - deaths).sum(axis=1), people, np.nan)
    years = np.flatnonzero(np.isfinite(breaks))[-YEARS_NEEDED:]
    if not len(years):
        return np.zeros(len(cohorts.pyramids), bool)
    share, times_usual = _ODD_PYRAMID
    odd = breaks[years[-1]] > max(share, times_usual * np.median(breaks[years]))
    return np.asarray(odd & (np.arange(len(cohorts.pyramids)) > years[-1]))


def _imbalance(cohorts: OldCohorts, ages: slice = _YOUNGER, years: int = _YEARS_AROUND) -> tuple[Floats, Floats]:
    """What the cohorts of these ages lose beyond their deaths, per death and per person: each (year, 1).

    It is the median of so many `years` around each year.
    """
    decrease, deaths = (values[:, ages].sum(axis=1, keepdims=True) for values in _decrease(cohorts))
    people = cohorts.pyramids[:-1, ages].sum(axis=1, keepdims=True)
    per_death, per_person = (
        _running_median(ratio(decrease - deaths, base, np.nan), years) for base in (deaths, people)
    )
    return known_or(per_death, 0), known_or(per_person, 0)
