"""From Eurostat's cube, with its margins and subtotals, to tables that count everybody once.

A download may be a selection. Where it omits ages or categories, a missing cell is added, since absent
cells would be taken for zeros.
"""

from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.readers.eurostat.age_groups import (
    has_value,
    place_open_group,
    select_disjoint_groups,
    with_labels,
)
from lexisdb.pipeline.submitted.cells import OPEN
from lexisdb.pipeline.submitted.coded_rows import number_combinations

_SERIES: Final = ("country", "year", "measure", "sex")
_AXES: Final = ("age", "duration", "month")
_CATEGORIES: Final = ("birth_order", "marital_status")
# The ages that a complete table covers, by judgement. A pyramid is judged in `summarise_tables`.
_EXPECTED_AGES: Final = {"deaths": (0, OPEN), "divorces": (0, OPEN), "births": (15, 50), "first_marriages": (18, 50)}
_EXPECTED_STATUSES: Final = {
    "population": ("single", "married", "widowed", "divorced"),
    "births": ("married", "unmarried"),
}


def make_tables(rows: pd.DataFrame, measure: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of a submission, and the open age groups whose first age could not be found.

    The margin over all orders (or statuses) is a separate table, usable even where the detail is partial. The margin of
    a pyramid stays with its detail: alone it would replace demo_pjan, which Eurostat revises more often.
    """
    axis = next((name for name in _AXES if name in rows), None)
    category = next((name for name in _CATEGORIES if name in rows), None)
    series = number_combinations(rows[name].cat.codes.to_numpy() for name in _SERIES if name in rows)
    detailed = _has_label(rows, category, "total") ^ bool(category)
    rows = rows.assign(table=2 * series + detailed)
    rows = rows[_in_table(rows, has_value(rows) & ~_has_label(rows, category, "unknown"))]
    if category and measure == "population":
        rows = rows.assign(table=rows["table"] + (rows["table"] + 1).isin(rows["table"][rows["table"] % 2 == 1]))
    unplaced = rows[:0]
    if axis in ("age", "duration"):
        rows, unplaced = place_open_group(rows, axis)
    if axis:
        rows = _select_along_axis(rows, axis, measure)
    if axis and category:
        rows = _by_category(rows, axis, category, measure)
    return rows.drop(columns="table"), unplaced


def _has_label(rows: pd.DataFrame, column: str | None, *words: str) -> Bools:
    return rows[column].isin(words).to_numpy() if column else np.zeros(len(rows), bool)


def _in_table(rows: pd.DataFrame, which: Bools) -> Bools:
    """Whether each row's table has one of these rows."""
    table = rows["table"].to_numpy()
    return np.bincount(table[which], minlength=table.max(initial=0) + 1)[table] > 0


def _select_along_axis(rows: pd.DataFrame, axis: str, measure: str) -> pd.DataFrame:
    """Keep cells that do not overlap on the axis. A total with no age or month under it becomes an official total."""
    margin = _has_label(rows, axis, "total", "unknown")
    alone = ~_in_table(rows, ~margin & has_value(rows))
    kept = ~alone | (_has_label(rows, axis, "total") & has_value(rows))
    rows = rows.assign(**{axis: with_labels(rows[axis], alone, np.full(alone.sum(), ""))})[kept]
    if axis == "month":
        return rows
    keep, gaps = select_disjoint_groups(rows, axis, _EXPECTED_AGES.get(measure))
    return _with_missing(rows[keep], gaps, axis)


def _by_category(rows: pd.DataFrame, axis: str, category: str, measure: str) -> pd.DataFrame:
    detailed = rows["table"].to_numpy() % 2 == 1
    whole, detail = rows[~detailed], rows[detailed]
    if category == "birth_order":
        keep, gaps = select_disjoint_groups(detail, category, (1, OPEN))
        detail = detail[keep]
    else:
        detail = _add_up_statuses(detail, axis)
        statuses = pd.MultiIndex.from_product([detail["table"].unique(), _EXPECTED_STATUSES[measure]])
        absent = statuses.difference(pd.MultiIndex.from_frame(detail[["table", category]].astype({category: "str"})))
        gaps = absent.to_frame(index=False, name=["table", category])

    totals = whole[_has_label(whole, axis, "total", "") & has_value(whole)]
    totals = totals.assign(table=totals["table"] + 1)
    totals = totals[totals["table"].isin(detail["table"])]
    by_age = totals["table"].isin(detail.loc[detail[axis] != "", "table"]).to_numpy()
    totals = totals.assign(**{axis: pd.Categorical(np.where(by_age, "total", ""))})
    # Without the grand total, the totals of some categories would be mistaken for it.
    own_total = _in_table(detail, _has_label(detail, axis, "total") & _has_label(detail, category, "total"))
    ambiguous_total = detail["table"].isin(gaps["table"]) & ~detail["table"].isin(totals["table"]) & ~own_total
    detail = _with_missing(detail[~(ambiguous_total & _has_label(detail, axis, "total"))], gaps, category, axis)
    return _join(whole.assign(**{category: pd.Categorical([""] * len(whole))}), detail, totals)


def _add_up_statuses(rows: pd.DataFrame, axis: str) -> pd.DataFrame:
    """Add the Eurostat statuses that map to one of ours. A status given twice is left for the checks to report."""
    cell = number_combinations(
        [rows["table"].to_numpy(), *(rows[name].cat.codes.to_numpy() for name in (axis, "marital_status"))]
    )
    repeated = (
        pd.Series(number_combinations([cell, rows["written_status"].cat.codes.to_numpy()])).duplicated().to_numpy()
    )
    alone = repeated | (rows["bad_value"] != "").to_numpy()
    cell = np.where(alone, len(rows) + np.arange(len(rows)), cell)
    flagged = (rows["flags"] != "").to_numpy()
    flags = rows["flags"][flagged].astype("str").groupby(cell[flagged]).max().reindex(cell, fill_value="")
    summed = rows.assign(
        value=rows["value"].groupby(cell).transform("sum", min_count=1), flags=pd.Categorical(flags.to_numpy())
    )
    return summed[~pd.Series(cell).duplicated().to_numpy()]


def _with_missing(rows: pd.DataFrame, gaps: pd.DataFrame, column: str, axis: str | None = None) -> pd.DataFrame:
    """Add a missing cell for each gap. Its other labels are copied from a cell of the same table."""
    if gaps.empty:
        return rows
    margin = _has_label(rows, axis, "total", "unknown")
    for name in _CATEGORIES:
        margin = margin | _has_label(rows, name if name in rows else None, "unknown")
    templates = rows.iloc[np.argsort(margin, kind="stable")].drop_duplicates("table")
    missing = templates.drop(columns=column).merge(gaps).assign(value=np.nan, flags="", bad_value="", sign="")
    return _join(rows, missing.astype(dict.fromkeys((column, "flags", "bad_value", "sign"), "category")))


def _join(*parts: pd.DataFrame) -> pd.DataFrame:
    """Concatenate without turning categorical columns into text."""
    filled = [part for part in parts if len(part)] or [parts[0]]
    types: dict[Any, Any] = {
        name: pd.CategoricalDtype(sorted({word for part in filled for word in part[name].cat.categories}))
        for name in filled[0].select_dtypes("category")
    }
    recoded = [
        part.assign(**{name: part[name].cat.set_categories(kind.categories) for name, kind in types.items()})
        for part in filled
    ]
    return pd.concat(recoded, ignore_index=True)
