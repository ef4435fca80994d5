"""The check `unannounced_revision`: a new official total differs from the tables that are already stored."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Floats
from lexisdb.validations.plausibility.check_result import Score
from lexisdb.validations.plausibility.number_formats import format_count
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.variability import ROUNDING_TOLERANCE


def score_unannounced_revisions(
    panels: Sequence[Panel], heads: pd.DataFrame, revised_years: Collection[int]
) -> Iterator[Score]:
    """|total - sum of the tables| / sum, for a final total that was loaded later than the final tables.

    Populations are skipped in the `revised_years`, where an intercensal revision explains the difference.
    """
    final = heads[~heads["provisional"].to_numpy(bool) & ~heads["partial"].to_numpy(bool)]["rank"]
    if final.empty or final.min() == final.max():
        return
    ranks = dict(zip(final.index.tolist(), final.tolist(), strict=True))
    for total in panels:
        if total.key.breakdown == "total":
            same_measure = [
                one for one in panels if one.key._replace(breakdown="total", sex=total.key.sex) == total.key
            ]
            yield _compare_with_stored(total, same_measure, ranks, revised_years)


def _compare_with_stored(
    total: Panel, same_measure: Sequence[Panel], ranks: dict[int, int], revised_years: Collection[int]
) -> Score:
    def latest(sex: str, with_totals: bool = False) -> Floats:
        """(2, year): the rank and the sum of the latest final table."""
        found = np.full((2, len(total.years)), np.nan)
        for one in same_measure:
            if one.key.sex == sex and one.whole and one.axis != "month" and (one.axis or with_totals):
                _, own, rows = np.intersect1d(total.years, one.years, return_indices=True)
                rank = np.array([ranks.get(table, np.nan) for table in one.table_ids[rows].tolist()])
                later = ~np.isnan(rank) & ~(rank < found[0, own])
                found[:, own[later]] = rank[later], one.reported_total[rows[later]]
        return found

    rank, stored = latest(total.key.sex)
    observed, with_men = total.reported_total, np.zeros(len(rank), bool)
    couples = total.key.measure in ("marriages", "divorces")
    if total.key.sex == "F" and not couples:
        # Totals of girls and boys revise a table of all births.
        both, men = latest("T"), latest("M", True)
        with_men = np.isnan(rank) & (men[0] > both[0])
        rank, stored, observed = np.where(with_men, (*both, observed + men[1]), (rank, stored, observed))
    if total.key.sex == "T":
        women, men = latest("F", True), latest("M", True)
        by_sex = np.maximum(women[0], men[0]), (women[1] + men[1]) / (2 if couples else 1)
        rank, stored = np.where(np.isnan(rank) | (by_sex[0] > rank), by_sex, (rank, stored))
    own = np.array([ranks.get(table, np.nan) for table in total.table_ids.tolist()])
    checked = (own > rank) & ~np.isin(total.years, list(revised_years) if total.key.measure == "population" else [])
    gap = np.abs(observed - stored)

    def explain(row: int) -> str:
        return (
            f"{'together with the male total, ' if with_men[row] else ''}the total is {format_count(observed[row])}, "
            f"but the tables loaded earlier add up to {format_count(stored[row])}. This is a possible unannounced "
            "revision. Load the revised tables, or correct the total if it is wrong"
        )

    return Score(
        "unannounced_revision",
        total,
        np.where(checked, (gap > ROUNDING_TOLERANCE) * gap / stored.clip(1), np.nan),
        explain,
    )
