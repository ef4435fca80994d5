"""The tables of one year and measure against each other: by age, by month and in total, from any source."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.validations.plausibility.noise import SIDE, Neighbours, known, median, smaller, spread
from lexisdb.validations.plausibility.panels import Panel
from lexisdb.validations.plausibility.scores import Score, about, exact
from lexisdb.validations.plausibility.series import Assessment

_LATE: Final = 0.3  # of a Poisson standard deviation: what late registrations may add to one table and not another
_PRIOR: Final = 0.01


class _Sum(NamedTuple):
    panel: Panel
    sex: str
    came: Floats  # (year,), NaN where it is not that of a whole, final table
    due: Floats
    table_ids: Ints  # (panel, year)


def _sum(assessed: Assessment, unsettled: Ints) -> _Sum:
    panel = assessed.panel
    came = known(panel.filled).sum(axis=(1, 2))
    whole = panel.submitted & ~np.isin(panel.table_ids, unsettled)
    if panel.axis == "month":
        whole &= panel.given.all(axis=1)
    due = known(assessed.expected).sum(axis=(1, 2))
    return _Sum(panel, panel.key.sex, np.where(whole, came, np.nan), due, panel.table_ids[None])


def _with_both_sexes(sums: list[_Sum]) -> list[_Sum]:
    by_key = {one.panel.key: one for one in sums}
    added = []
    for key, women in by_key.items():
        men = by_key.get(key._replace(sex="M"))
        lacking = key.sex == "F" and key._replace(sex="T") not in by_key and key.measure in ("births", "deaths")
        if lacking and men and np.array_equal(women.panel.years, men.panel.years):
            ids = np.vstack([women.table_ids, men.table_ids])
            added.append(_Sum(women.panel, "T", women.came + men.came, women.due + men.due, ids))
    return sums + added


def tables_disagree(assessed: Sequence[Assessment], unsettled: Ints) -> Iterator[Score]:
    """Two tables of the same events differ by about the same share each year, often by nothing.

    That is far steadier than either table is over time. `unsettled` are the tables not to be compared.
    """
    sums = [_sum(one, unsettled) for one in assessed if one.panel.whole and one.panel.key.measure != "population"]
    for one, other in combinations(_with_both_sexes(sums), 2):
        if (one.panel.key.measure, one.sex) == (other.panel.key.measure, other.sex):
            yield from _disagreement(one, other, next(a.neighbours for a in assessed if a.panel is one.panel))


def _disagreement(one: _Sum, other: _Sum, neighbours: Neighbours) -> Iterator[Score]:
    _, rows, other_rows = np.intersect1d(one.panel.years, other.panel.years, assume_unique=True, return_indices=True)
    ratio = np.full(len(one.came), np.nan)
    ratio[rows] = np.log((one.came[rows] + 0.5) / (other.came[other_rows] + 0.5))
    if np.count_nonzero(~np.isnan(ratio)) < SIDE:
        return
    around = neighbours.gather(ratio)
    usual, earlier = median(around, least=2), median(around[:SIDE])
    chance = np.hypot(_LATE / np.sqrt(one.came), 1 / one.came)
    scale = chance * spread((ratio - usual) / chance, (_PRIOR / chance) ** 2 * (usual != 0), neighbours)
    # A lasting change belongs to its first year, and not to the one before.
    gap = smaller(ratio - usual, ratio - np.where(np.isnan(earlier), usual, earlier))[rows]
    strays = [np.abs(np.log(own.came / own.due))[at] for own, at in ((one, rows), (other, other_rows))]
    first = ~(strays[1] > strays[0])
    sizes = np.abs(gap) / scale[rows]
    yield _score(one, rows, other, other_rows, np.where(first, sizes, np.nan), np.exp(usual[rows]))
    yield _score(other, other_rows, one, rows, np.where(first, np.nan, sizes), np.exp(-usual[rows]))


def _score(own: _Sum, rows: Ints, peer: _Sum, peer_rows: Ints, sizes: Floats, usual: Floats) -> Score:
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
            f"{'with the male table ' if len(own.table_ids) > 1 else ''}it adds up to {exact(came)} and "
            f"{name.replace('_', ' ')} (source {key.source}) to {exact(theirs)}, where in the years around they "
            f"{f'differ by {about(gap)}' if gap >= 1 else 'agree'}. "
            f"{'A month of events seems to be missing' if lost else 'One of the two seems mistyped or out of date'}. "
            "Send the wrong one again"
        )

    return Score("tables_disagree", own.panel, values, explain, partners=partners)
