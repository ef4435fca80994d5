"""The submitted tables of women and of men, fitted to a table of both sexes that says more."""

import math
from typing import Final, Literal

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.corrections.missing_cells.completion import ROUNDING
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.totals.proportional_fitting import Margins, fit_proportionally
from lexisdb.pipeline.model import OPEN_AGE

SexRelation = Literal["sum", "apart", "finer", "leads"]

# Added to the counts that are fitted, so that an age where both sexes have people and neither sex has any is shared.
_TRACE: Final = 1e-12


def sex_relation(selected: dict[str, SelectedCounts], options: CorrectionOptions) -> SexRelation:
    """How the counts of both sexes relate to those of each sex.

    sum     they are the sum of the sexes
    apart   they are used on their own: a sex is missing, or known less well
    finer   their table has age limits that a sex's lacks, so it gives the distribution within that sex's groups
    leads   their table is later, of a preferred source, or has the cells that the sexes lack: they are fitted to it
    """
    women, men, both = (selected.get(sex) for sex in "FMT")
    if women is None or men is None:
        return "apart"
    if both is None:
        return "sum"

    def weakness(counts: SelectedCounts) -> tuple[bool, bool, bool, tuple[int, str]]:
        no_ages = counts.distribution is None
        return not counts.complete, no_ages, np.isnan(counts.total), options.source_order(counts.source)

    complete = women.complete and men.complete and both.complete
    if weakness(both) < max(weakness(women), weakness(men)):
        return "leads" if complete and both.primary_table.measure in ("population", "deaths") else "apart"
    if not complete:
        return "sum"
    if both.source == women.source == men.source:
        final = not (women.provisional or men.provisional)
        if all(one.edition.precedes(both.edition) for one in (women, men)) and not (both.provisional and final):
            return "leads"
        filled = [one.filled.amount > 0 for one in (women, men, both)]
        if filled == [True, True, False] and both.single_ages >= max(women.single_ages, men.single_ages):
            return "leads"
    agrees = math.isclose(women.total + men.total, both.total, abs_tol=ROUNDING)
    more_ages = both.source == women.source == men.source and both.single_ages > max(women.single_ages, men.single_ages)
    return "finer" if more_ages or (agrees and _limits(both) - (_limits(women) & _limits(men))) else "sum"


def _limits(selected: SelectedCounts) -> set[int]:
    """The ages up to 100 at which a cell starts or ends."""
    cells = selected.distribution
    return set() if cells is None else set(np.minimum([cells.start, cells.end], OPEN_AGE).ravel().tolist())


def keep_their_totals(women: SelectedCounts, men: SelectedCounts, both: SelectedCounts) -> bool:
    """Whether the sexes have official totals that agree with the table of both."""
    return women.official and men.official and math.isclose(women.total + men.total, both.total, abs_tol=ROUNDING)


def fit_submitted_sexes(values: Floats, cells: Ints, relation: SexRelation, *, official: bool) -> Floats:
    """(2, place): women and men fitted to both sexes, from `values` (3, place) and their submitted `cells` (3, place).

    Under a finer table each sex keeps its own cells. Under one that leads, it keeps only an `official` total.
    """
    groups = cells[:2] if relation == "finer" else np.zeros_like(cells[:2])
    kept = relation == "finer" or official
    own = [Margins.of(counts, group) if kept else None for counts, group in zip(values[:2], groups, strict=True)]
    return fit_proportionally(values[:2] + _TRACE, Margins.of(values[2], cells[2]), own)
