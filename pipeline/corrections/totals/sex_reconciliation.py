"""Women, men and both sexes, when all three were sent: which of them the others follow."""

from typing import Literal

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, shares_within
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts, source_order

Relation = Literal["sum", "apart", "finer", "later"]


def relation(choices: dict[str, SelectedCounts], sources: tuple[str, ...]) -> Relation:
    """How both sexes together stand to each sex.

    sum     they are the sum of the sexes
    apart   they stand alone: a sex is lacking, or known less well, or comes from a source that is less preferred
    finer   their table has ages that the sexes' tables group, so it shapes those groups
    later   their table is of a later release, so it gives the level
    """
    women, men, both = (choices.get(sex) for sex in "FMT")
    if women is None or men is None:
        return "apart"
    if both is None:
        return "sum"

    def weakness(choice: SelectedCounts) -> tuple[bool, bool, bool, tuple[int, str]]:
        return (
            not choice.complete,
            choice.schedule is None,
            np.isnan(choice.total),
            source_order(choice.source, sources),
        )

    if weakness(both) < max(weakness(women), weakness(men)):
        return "apart"
    if not (both.complete and both.source == women.source == men.source):
        return "sum"
    final = not (women.provisional or men.provisional)
    if both.rank > max(women.rank, men.rank) and not (both.provisional and final):
        return "later"
    return "finer" if both.single_ages > max(women.single_ages, men.single_ages) else "sum"


def share_out(sexes: Floats, cells: tuple[Ints, Ints] | None, both: Floats, cells_of_both: Ints) -> Floats:
    """Fit `sexes` (2, place) to the sums of `both` (place,) over its cells, by iterative proportional fitting.

    Each sex keeps its sums over its own `cells`, which number the places like `cells_of_both`.
    """
    target = np.bincount(cells_of_both, both)[cells_of_both]
    fitted = sexes + 1e-12
    for _ in range(30 if cells else 1):
        fitted = fitted / np.bincount(cells_of_both, fitted.sum(axis=0))[cells_of_both] * target + 1e-300
        for sex, own in enumerate(cells or ()):
            fitted[sex] = shares_within(fitted[sex], own) * np.bincount(own, sexes[sex])[own] + 1e-300
    return np.where(fitted < 1e-200, 0.0, fitted)


def cells_to_keep(
    how: Relation, women: SelectedCounts, men: SelectedCounts, own: tuple[Ints, Ints]
) -> tuple[Ints, Ints] | None:
    """What each sex keeps in `share_out`: its cells, or under a later table only an official total."""
    if how == "finer":
        return own
    return (0 * own[0], 0 * own[1]) if women.official and men.official else None
