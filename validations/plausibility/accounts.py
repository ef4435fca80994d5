"""Checks of one kind of table against another: totals against tables, and stocks against flows."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Floats
from lexisdb.pipeline.model import Country, Counts, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import MARITAL_STATUSES
from lexisdb.validations.plausibility.panels import Panel
from lexisdb.validations.plausibility.references import rows_of
from lexisdb.validations.plausibility.scores import Score, exact

_FEW: Final = 5  # people or events: rounding
_CENSUS_GAP: Final = 15
_MARRYING: Final = np.arange(15, 50)
_LEAST_MARRIAGES: Final = 400


def unannounced_revisions(panels: Sequence[Panel], heads: pd.DataFrame, rebuilt: Collection[int]) -> Iterator[Score]:
    """Official totals from a later run than the final tables that they should sum up.

    The pyramids of the years `rebuilt` were revised to meet their totals after a census, which announces them.
    """
    final = heads[~heads["provisional"].to_numpy(bool) & ~heads["partial"].to_numpy(bool)]["rank"]
    if final.empty or final.min() == final.max():
        return
    ranks = dict(zip(final.index.tolist(), final.tolist(), strict=True))
    for total in panels:
        if total.key.breakdown == "total":
            alike = [one for one in panels if one.key._replace(breakdown="total", sex=total.key.sex) == total.key]
            yield _unannounced_revision(total, alike, ranks, rebuilt)


def _unannounced_revision(
    total: Panel, alike: Sequence[Panel], ranks: dict[int, int], rebuilt: Collection[int]
) -> Score:
    def latest(sex: str, with_totals: bool = False) -> Floats:
        """(2, year): the rank and the sum of the latest final table."""
        found = np.full((2, len(total.years)), np.nan)
        for one in alike:
            if one.key.sex == sex and one.whole and one.axis != "month" and (one.axis or with_totals):
                _, own, rows = np.intersect1d(total.years, one.years, return_indices=True)
                rank = np.array([ranks.get(table, np.nan) for table in one.table_ids[rows].tolist()])
                later = ~np.isnan(rank) & ~(rank < found[0, own])
                found[:, own[later]] = rank[later], one.stated[rows[later]]
        return found

    rank, stored = latest(total.key.sex)
    came, with_men = total.stated, np.zeros(len(rank), bool)
    couples = total.key.measure in ("marriages", "divorces")
    if total.key.sex == "F" and not couples:
        # Totals of girls and boys revise a table of all births.
        both, men = latest("T"), latest("M", True)
        with_men = np.isnan(rank) & (men[0] > both[0])
        rank, stored, came = np.where(with_men, (*both, came + men[1]), (rank, stored, came))
    if total.key.sex == "T":
        women, men = latest("F", True), latest("M", True)
        by_sex = np.maximum(women[0], men[0]), (women[1] + men[1]) / (2 if couples else 1)
        rank, stored = np.where(np.isnan(rank) | (by_sex[0] > rank), by_sex, (rank, stored))
    own = np.array([ranks.get(table, np.nan) for table in total.table_ids.tolist()])
    judged = (own > rank) & ~np.isin(total.years, list(rebuilt) if total.key.measure == "population" else [])
    gap = np.abs(came - stored)

    def explain(row: int) -> str:
        return (
            f"{'with the male total ' if with_men[row] else ''}it is {exact(came[row])} where the tables sent earlier "
            f"add up to {exact(stored[row])}. This is a possible unannounced revision. Send the revised tables, or "
            "the total again if it is the one that is wrong"
        )

    return Score("unannounced_revision", total, np.where(judged, (gap > _FEW) * gap / stored.clip(1), np.nan), explain)


def _observed(counts: Counts) -> Floats:
    return np.where(counts.total_quality == Quality.OBSERVED, counts.total, np.nan)


def population_balance(migration: Panel, country: Country, doubted: Collection[int]) -> Score | None:
    """What births, deaths and the submitted net migration leave of a year's growth, as a share of the population."""
    sex = migration.key.sex
    births, deaths = (country.events.get(EventKey(measure, sex)) for measure in ("births", "deaths"))
    population = country.population.get(sex)
    if not (births and deaths and population):
        return None
    rows = rows_of(country, migration.years)
    january = _observed(population.january)[rows]
    implied = (_observed(population.december) - _observed(births.counts) + _observed(deaths.counts))[rows] - january
    gap = np.abs(implied - migration.stated)

    def explain(row: int) -> str:
        return (
            f"it is {exact(migration.stated[row])} where the population, births and deaths imply "
            f"{exact(implied[row])}. A statistical adjustment seems to be missing, or one of the four is wrong. "
            "Send the adjustment, or that table again"
        )

    shares = np.where(np.isin(migration.years, list(doubted)), np.nan, (gap > _FEW) * gap / january)
    return Score("population_balance", migration, shares, explain)


def singles_and_marriages(panel: Panel, country: Country, doubted: Collection[int]) -> Score | None:
    """Between two pyramids by marital status: the cohorts' fall in the share single against their first marriages."""
    sex = panel.key.sex
    single, everyone = country.by_marital_status.get((sex, "single")), country.population.get(sex)
    events = country.events.get(EventKey("first_marriages", sex))
    has_singles = any(layer.marital_status == MARITAL_STATUSES.index("single") for layer in panel.layers)
    if not (single and everyone and events and has_singles):
        return None
    people = everyone.january.values
    share = np.where(single.january.quality <= Quality.ESTIMATED, single.january.values / people, np.nan)
    # The cohort aged x on 1 January marries in the upper triangle of x and the lower one of x + 1.
    marriages = events.upper + np.roll(events.lower, -1, axis=1)
    marriages = np.where(events.counts.quality <= Quality.ESTIMATED, marriages, np.nan)
    fall, married = np.full((2, len(panel.years)), np.nan)
    rows = rows_of(country, panel.years + (panel.key.month > 6))
    for at, (first, last) in enumerate(pairwise(rows.tolist()), 1):
        if 0 < last - first <= _CENSUS_GAP and not any(year in doubted for year in country.years[first : last + 1]):
            steps = np.arange(last - first)[:, None]
            path = (first + steps, _MARRYING[: len(_MARRYING) - len(steps)] + steps)
            size = people[first, path[1][0]]
            fall[at] = (share[first, path[1][0]] - share[last, path[1][-1] + 1]) @ size
            married[at] = (2 * marriages[path].sum(axis=0) / (size + people[last, path[1][-1] + 1])) @ size
    larger = np.maximum(fall, married)

    def explain(row: int) -> str:
        return (
            f"its cohorts have {exact(fall[row])} fewer single people than in {panel.years[row - 1]}, where their "
            f"first marriages come to {exact(married[row])}. Marital status and marriages seem to be defined "
            "differently, or many married abroad. Check both"
        )

    gap = np.where(larger > _LEAST_MARRIAGES, np.abs(fall - married) / larger, np.nan)
    return Score("singles_and_marriages", panel, gap, explain)
