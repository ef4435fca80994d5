"""The tables of one year and measure against each other: by age, by month and in total, from any source."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.validations.plausibility.check_result import Assessment, Score
from lexisdb.validations.plausibility.number_formats import format_count, format_expected
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers, minmod, nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import TABLES_EACH_SIDE, Neighbours
from lexisdb.validations.plausibility.statistics.variability import estimate_dispersion

_LATE_REGISTRATION: Final = (
    0.3  # of a Poisson standard deviation: what late registrations may add to one table and not another
)
_PRIOR_GAP_VARIABILITY: Final = 0.01


class _TableSums(NamedTuple):
    panel: Panel
    sex: str
    came: Floats  # (year,), NaN where it is not that of a whole, final table
    due: Floats
    table_ids: Ints  # (panel, year)


def _sum_tables(assessed: Assessment, unsettled: Ints) -> _TableSums:
    panel = assessed.panel
    came = nan_to_zero(panel.filled).sum(axis=(1, 2))
    whole = panel.submitted & ~np.isin(panel.table_ids, unsettled)
    if panel.axis == "month":
        whole &= panel.given.all(axis=1)
    due = nan_to_zero(assessed.expected).sum(axis=(1, 2))
    return _TableSums(panel, panel.key.sex, np.where(whole, came, np.nan), due, panel.table_ids[None])


def _add_both_sexes(sums: list[_TableSums]) -> list[_TableSums]:
    by_key = {one.panel.key: one for one in sums}
    added = []
    for key, women in by_key.items():
        men = by_key.get(key._replace(sex="M"))
        lacking = key.sex == "F" and key._replace(sex="T") not in by_key and key.measure in ("births", "deaths")
        if lacking and men and np.array_equal(women.panel.years, men.panel.years):
            ids = np.vstack([women.table_ids, men.table_ids])
            added.append(_TableSums(women.panel, "T", women.came + men.came, women.due + men.due, ids))
    return sums + added


def score_tables_disagree(assessed: Sequence[Assessment], unsettled: Ints) -> Iterator[Score]:
    """Two tables of the same events differ by about the same share each year, often by nothing.

    That is far steadier than either table is over time. `unsettled` are the tables not to be compared.
    """
    sums = [
        _sum_tables(one, unsettled) for one in assessed if one.panel.whole and one.panel.key.measure != "population"
    ]
    for one, other in combinations(_add_both_sexes(sums), 2):
        if (one.panel.key.measure, one.sex) == (other.panel.key.measure, other.sex):
            yield from _compare_sums(one, other, next(a.neighbours for a in assessed if a.panel is one.panel))


def _compare_sums(one: _TableSums, other: _TableSums, neighbours: Neighbours) -> Iterator[Score]:
    _, rows, other_rows = np.intersect1d(one.panel.years, other.panel.years, assume_unique=True, return_indices=True)
    ratio = np.full(len(one.came), np.nan)
    ratio[rows] = np.log((one.came[rows] + 0.5) / (other.came[other_rows] + 0.5))
    if np.count_nonzero(~np.isnan(ratio)) < TABLES_EACH_SIDE:
        return
    around = neighbours.gather(ratio)
    usual, earlier = median_of_layers(around, least=2), median_of_layers(around[:TABLES_EACH_SIDE])
    chance = np.hypot(_LATE_REGISTRATION / np.sqrt(one.came), 1 / one.came)
    scale = chance * estimate_dispersion(
        (ratio - usual) / chance, (_PRIOR_GAP_VARIABILITY / chance) ** 2 * (usual != 0), neighbours
    )
    # A lasting change belongs to its first year, and not to the one before.
    gap = minmod(ratio - usual, ratio - np.where(np.isnan(earlier), usual, earlier))[rows]
    strays = [np.abs(np.log(own.came / own.due))[at] for own, at in ((one, rows), (other, other_rows))]
    first = ~(strays[1] > strays[0])
    sizes = np.abs(gap) / scale[rows]
    yield _build_score(one, rows, other, other_rows, np.where(first, sizes, np.nan), np.exp(usual[rows]))
    yield _build_score(other, other_rows, one, rows, np.where(first, np.nan, sizes), np.exp(-usual[rows]))


def _build_score(own: _TableSums, rows: Ints, peer: _TableSums, peer_rows: Ints, sizes: Floats, usual: Floats) -> Score:
    """The fault is put on the table that is further from its own series; its partner is the other."""
    values, partners = np.full(len(own.came), np.nan), own.table_ids[-1].copy()
    values[rows] = sizes
    if len(own.table_ids) == 1:
        partners[rows] = peer.table_ids[0, peer_rows]

    def explain(row: int) -> str:
        at, key = int(rows.searchsorted(row)), peer.panel.key
        came, theirs = own.came[row], peer.came[peer_rows[at]]
        name = "the total" if key.breakdown == "total" else f"the table by {key.breakdown.replace('+', ' and ')}"
        gap = abs(theirs * usual[at] - theirs)
        lost = 0.905 < came / (theirs * usual[at]) < 0.93
        return (
            f"{'with the male table ' if len(own.table_ids) > 1 else ''}it adds up to {format_count(came)} and "
            f"{name.replace('_', ' ')} (source {key.source}) to {format_count(theirs)}, where in the years around they "
            f"{f'differ by {format_expected(gap)}' if gap >= 1 else 'agree'}. "
            f"{'A month of events seems to be missing' if lost else 'One of the two seems mistyped or out of date'}. "
            "Send the wrong one again"
        )

    return Score("tables_disagree", own.panel, values, explain, partners=partners)
