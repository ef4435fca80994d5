"""The check `tables_disagree`: two tables of the same events (by age, by month or in total) have different sums."""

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

# These constants are set by judgement.

# Poisson standard deviations that late registrations may add to one table and not to the other.
_LATE_REGISTRATION: Final = 0.3
# The standard deviation of the log ratio of two sums, assumed for a short series.
_PRIOR_GAP_VARIABILITY: Final = 0.01
# Ratios near 11/12.
_ONE_MONTH_MISSING: Final = (0.905, 0.93)


class _TableSums(NamedTuple):
    panel: Panel
    sex: str
    observed: Floats  # (year,), NaN where it is not that of a whole, final table
    expected: Floats
    table_ids: Ints  # (panel, year)


def _sum_tables(assessed: Assessment, not_final: Ints) -> _TableSums:
    panel = assessed.panel
    observed = nan_to_zero(panel.filled).sum(axis=(1, 2))
    whole = panel.submitted & ~np.isin(panel.table_ids, not_final)
    if panel.axis == "month":
        whole &= panel.given.all(axis=1)
    expected = nan_to_zero(assessed.expected).sum(axis=(1, 2))
    return _TableSums(panel, panel.key.sex, np.where(whole, observed, np.nan), expected, panel.table_ids[None])


def _add_both_sexes(sums: list[_TableSums]) -> list[_TableSums]:
    by_key = {one.panel.key: one for one in sums}
    added = []
    for key, women in by_key.items():
        men = by_key.get(key._replace(sex="M"))
        lacking = key.sex == "F" and key._replace(sex="T") not in by_key and key.measure in ("births", "deaths")
        if lacking and men and np.array_equal(women.panel.years, men.panel.years):
            ids = np.vstack([women.table_ids, men.table_ids])
            added.append(
                _TableSums(women.panel, "T", women.observed + men.observed, women.expected + men.expected, ids)
            )
    return sums + added


def score_tables_disagree(assessed: Sequence[Assessment], not_final: Ints) -> Iterator[Score]:
    """z = |log ratio of two sums - its median in the neighbouring years| / standard deviation.

    This ratio is much more stable over time than either sum. The tables `not_final` are not compared.
    """
    sums = [
        _sum_tables(one, not_final) for one in assessed if one.panel.whole and one.panel.key.measure != "population"
    ]
    for one, other in combinations(_add_both_sexes(sums), 2):
        if (one.panel.key.measure, one.sex) == (other.panel.key.measure, other.sex):
            yield from _compare_sums(one, other, next(a.neighbours for a in assessed if a.panel is one.panel))


def _compare_sums(one: _TableSums, other: _TableSums, neighbours: Neighbours) -> Iterator[Score]:
    _, rows, other_rows = np.intersect1d(one.panel.years, other.panel.years, assume_unique=True, return_indices=True)
    ratio = np.full(len(one.observed), np.nan)
    ratio[rows] = np.log((one.observed[rows] + 0.5) / (other.observed[other_rows] + 0.5))
    if np.count_nonzero(~np.isnan(ratio)) < TABLES_EACH_SIDE:
        return
    around = neighbours.gather(ratio)
    usual, earlier = median_of_layers(around, least=2), median_of_layers(around[:TABLES_EACH_SIDE])
    random_error = np.hypot(_LATE_REGISTRATION / np.sqrt(one.observed), 1 / one.observed)
    scale = random_error * estimate_dispersion(
        (ratio - usual) / random_error, (_PRIOR_GAP_VARIABILITY / random_error) ** 2 * (usual != 0), neighbours
    )
    # A lasting change is reported in its first year, and not in the year before.
    gap = minmod(ratio - usual, ratio - np.where(np.isnan(earlier), usual, earlier))[rows]
    gap[np.abs(ratio[rows]) < random_error[rows]] = 0  # tables that agree are right, whatever is usual
    distances = [np.abs(np.log(own.observed / own.expected))[at] for own, at in ((one, rows), (other, other_rows))]
    first = ~(distances[1] > distances[0])
    sizes = np.abs(gap) / scale[rows]
    yield _build_score(one, rows, other, other_rows, np.where(first, sizes, np.nan), np.exp(usual[rows]))
    yield _build_score(other, other_rows, one, rows, np.where(first, np.nan, sizes), np.exp(-usual[rows]))


def _build_score(own: _TableSums, rows: Ints, peer: _TableSums, peer_rows: Ints, sizes: Floats, usual: Floats) -> Score:
    """The warning goes to the table that is further from its own expected sum. The other table is its partner."""
    values, partners = np.full(len(own.observed), np.nan), own.table_ids[-1].copy()
    values[rows] = sizes
    if len(own.table_ids) == 1:
        partners[rows] = peer.table_ids[0, peer_rows]

    def explain(row: int) -> str:
        at, key = int(rows.searchsorted(row)), peer.panel.key
        observed, other_sum = own.observed[row], peer.observed[peer_rows[at]]
        name = "the total" if key.breakdown == "total" else f"the table by {key.breakdown.replace('+', ' and ')}"
        gap = abs(other_sum * usual[at] - other_sum)
        month_missing = _ONE_MONTH_MISSING[0] < observed / (other_sum * usual[at]) < _ONE_MONTH_MISSING[1]
        usually = f"differ by {format_expected(gap)}" if gap >= 1 else "agree"
        cause = "The events of one month may be missing. " if month_missing else ""
        return (
            f"{'together with the male table, ' if len(own.table_ids) > 1 else ''}the sum is {format_count(observed)}, "
            f"but {name.replace('_', ' ')} (source {key.source}) gives {format_count(other_sum)}. "
            f"In the neighbouring years the two {usually}. {cause}Correct the wrong table and load it again"
        )

    return Score("tables_disagree", own.panel, values, explain, partners=partners)
