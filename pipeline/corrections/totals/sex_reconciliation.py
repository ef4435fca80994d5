"""Women and men, fitted to the counts of both sexes so that they add up to them."""

from typing import Final, Literal

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, ratio
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.totals.proportional_fitting import Margins, fit_proportionally
from lexisdb.pipeline.model import AGES, Counts
from lexisdb.pipeline.quality import Quality

SexRelation = Literal["sum", "apart", "finer", "later"]

# Added to the counts that are fitted, so that an age where both sexes have people and neither sex has any is shared.
_TRACE: Final = 1e-12


def sex_relation(selected: dict[str, SelectedCounts], options: CorrectionOptions) -> SexRelation:
    """How the counts of both sexes relate to those of each sex.

    sum     they are the sum of the sexes
    apart   they are used alone: a sex is missing, or known less well, or comes from a source that is less preferred
    finer   their table has single ages that the sexes' tables group, so it gives the distribution within those groups
    later   their table is of a later release, so the sexes are fitted to it
    """
    women, men, both = (selected.get(sex) for sex in "FMT")
    if women is None or men is None:
        return "apart"
    if both is None:
        return "sum"

    def weakness(counts: SelectedCounts) -> tuple[bool, bool, bool, tuple[int, str]]:
        no_ages = counts.distribution is None
        return not counts.complete, no_ages, np.isnan(counts.total), options.source_order(counts.source)

    if weakness(both) < max(weakness(women), weakness(men)):
        return "apart"
    if not (both.complete and both.source == women.source == men.source):
        return "sum"
    final = not (women.provisional or men.provisional)
    if all(one.edition.precedes(both.edition) for one in (women, men)) and not (both.provisional and final):
        return "later"
    return "finer" if both.single_ages > max(women.single_ages, men.single_ages) else "sum"


def fit_submitted_sexes(values: Floats, cells: Ints, relation: SexRelation, *, official: bool) -> Floats:
    """(2, place): women and men fitted to both sexes, from `values` (3, place) and their submitted `cells` (3, place).

    Under a finer table each sex keeps its own cells. Under a later one it keeps only an `official` total.
    """
    groups = cells[:2] if relation == "finer" else np.zeros_like(cells[:2])
    kept = relation == "finer" or official
    own = [Margins.of(counts, group) if kept else None for counts, group in zip(values[:2], groups, strict=True)]
    return fit_proportionally(values[:2] + _TRACE, Margins.of(values[2], cells[2]), own)


def reconcile_imputed_sexes(imputed: list[Counts], before: list[Counts]) -> None:
    """Make the `imputed` counts of women, men and both sexes add up, in place.

    `before` are the same three before the imputation. Where both sexes had their ages, the imputed sexes are fitted
    to them. Elsewhere both sexes are the sum of the two, scaled to the total of both where that was known.
    """
    women, men, both = imputed
    had_total = [~np.isnan(counts.total) for counts in before]
    had_ages = np.array([counts.has_all_ages for counts in before])
    filled = ~had_ages[:2].all(axis=0) & women.has_all_ages & men.has_all_ages
    for row in np.flatnonzero(filled & had_ages[2]).tolist():
        _fit_imputed_sexes(women, men, both, row, ~had_ages[:2, row])
    rows = filled & ~had_ages[2]
    free = [(women, rows & had_total[2] & ~had_total[0]), (men, rows & had_total[2] & ~had_total[1])]
    movable = sum(np.where(moves, counts.total, 0) for counts, moves in free)
    factor = np.maximum(1 + ratio(both.total - women.total - men.total, movable), 0)
    for counts, moves in free:
        counts.values[moves] *= factor[moves, None]
        counts.total[moves] *= factor[moves]
    summed = women + men
    summed.total_quality = np.where(had_total[2], both.total_quality, summed.total_quality)
    summed.provisional |= both.provisional
    both.take(summed, rows)


def _fit_imputed_sexes(women: Counts, men: Counts, both: Counts, row: int, filled: Bools) -> None:
    """Fit the imputed ages of the sexes just `filled` (2,) to the ages of both. Submitted counts are kept."""
    sexes = np.stack([women.values[row], men.values[row]])
    free = (np.stack([women.quality[row], men.quality[row]]) >= Quality.IMPUTED) & filled[:, None]
    submitted = np.where(free, 0, sexes)
    together = Margins(np.arange(AGES), np.maximum(both.values[row] - submitted.sum(axis=0), 0))
    own = [
        Margins(np.zeros(AGES, np.int64), np.maximum(counts.total[[row]] - known.sum(), 0))
        if counts.total_quality[row] < Quality.IMPUTED
        else None
        for counts, known in zip((women, men), submitted, strict=True)
    ]
    fitted = submitted + fit_proportionally((sexes + _TRACE) * free, together, own)
    for counts, values in zip((women, men), fitted, strict=True):
        if counts.total_quality[row] >= Quality.IMPUTED or np.isclose(values.sum(), counts.total[row]):
            counts.values[row], counts.total[row] = values, values.sum()
