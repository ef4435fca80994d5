"""What the trials show: silently wrong figures, figures lost, needless caveats, and the honesty of the error."""

import numpy as np
import pandas as pd

from benchmarks.damage.trials import TOLERANCES, UNDAMAGED

LARGE_TERRITORY = 100_000
_MAIN_FIGURES = ("e0", "tfr")
_EXACT = 0.01  # of the tolerance: a figure that moved less, with no greater error, was recovered exactly


def scored(rows):
    """`rows` of `trials`, with the verdicts on each figure."""
    gap, tolerance = rows["value"] - rows["truth"], rows["indicator"].map(TOLERANCES)
    total, chance = rows["total_error"].fillna(0), rows["std_error"].fillna(0)
    of_corrections = np.sqrt(np.maximum(total**2 - chance**2, 0))
    # A nowcast's standard error is that of its model.
    of_corrections = of_corrections.where(rows["quality"] != "nowcast", total)
    corrected = (rows["quality"] != "observed") | ((of_corrections > 0) & (chance > 0))
    inexact = rows["value"].notna() & corrected & (np.maximum(gap.abs(), of_corrections) > _EXACT * tolerance)
    return rows.assign(
        gap=gap,
        correction_error=of_corrections,
        silently_wrong=rows["caveats"].isna() & (gap.abs() > 3 * total) & (gap.abs() > tolerance),
        given=rows["value"].notna().astype(float).where(rows["indicator"].isin(_MAIN_FIGURES)),
        covered=(gap.abs() <= 1.96 * of_corrections).astype(float).where(inexact),
    )


def _of_cases(rows):
    cases = rows.groupby(["seed", "kind"])
    return {
        "cases": cases.ngroups,
        "silently wrong": cases["silently_wrong"].any().mean(),
        "figure given": cases["given"].min().mean(),
        "with a caveat": rows["caveats"].notna()[rows["value"].notna()].mean(),
        "error covers": rows["covered"].mean(),
    }


def by_kind(rows):
    """Shares of cases, but for the last two columns, which are shares of figures."""
    damaged = rows[rows["kind"] != UNDAMAGED]
    table = {name: _of_cases(own) for name, own in damaged.groupby("kind", sort=False)} | {"all": _of_cases(damaged)}
    return pd.DataFrame.from_dict(table, orient="index")


def needless_caveats(rows):
    """The share of undamaged figures of large territories that have a caveat."""
    return rows["caveats"][(rows["kind"] == UNDAMAGED) & (rows["people"] > LARGE_TERRITORY)].notna().mean()
