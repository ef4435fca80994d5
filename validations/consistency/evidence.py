"""The columns that the consistency suites validate: a frame of cells and a frame of tables for each file."""

from typing import Any, Final, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.dates import month_lengths
from lexisdb.pipeline.submitted.breakdowns import highest_earlier_end, triangle_intervals
from lexisdb.pipeline.submitted.cells import ALL, FACTORS, MARITAL_STATUSES, OPEN, SIGNED_MEASURES, TOTAL, UNKNOWN
from lexisdb.pipeline.submitted.coded_rows import CELL_KEY, first_rows, number_combinations
from lexisdb.pipeline.submitted.completeness import sum_tolerance
from lexisdb.pipeline.submitted.split_into_tables import SubmittedTables

_MONTH_LENGTHS: Final = np.append(0, month_lengths(2001))  # of a common year, by month from 1

_MAY_BE_EMPTY_FROM: Final = 85  # by judgement: a town may have nobody of such an age, and print no row for it


class Evidence(NamedTuple):
    cells: pd.DataFrame
    tables: pd.DataFrame


def gather_evidence(submitted: SubmittedTables) -> Evidence:
    """One column for each consistency check, with a row for each cell or table of the file."""
    heads, cells, rows = submitted.heads, submitted.cells, submitted.rows
    table = cells["table_id"].to_numpy()
    column = {name: cells[name].to_numpy() for name in CELL_KEY}

    def of_measure(*measures: str) -> Bools:
        return np.asarray(heads["measure"].isin(measures).to_numpy()[table])

    is_population = of_measure("population")
    value = cells["value"].to_numpy()
    by_duration = np.asarray(rows["duration"] != "")
    cell = number_combinations([table, *column.values()])
    repeated = first_rows(cell)[cell] != np.arange(len(cell))
    low, high = triangle_intervals(cells)
    step = _gaps_along_axis(table, column, ("start", "end", "shape"), low, high, (column["start"] >= 0) & ~repeated)
    overlap = step < 0
    for start, end, counts in (("order", "order_end", ~repeated), ("age", "age_end", by_duration & ~repeated)):
        overlap |= (
            _gaps_along_axis(table, column, (start, end), column[start], column[end], (column[start] >= 0) & counts) < 0
        )
    year = heads["year"].to_numpy()[table]
    month = np.where(is_population, heads["month"].to_numpy()[table], column["month"])
    day = np.where(is_population, heads["day"].to_numpy()[table], column["day"])
    cell_evidence = {
        "label_understood": rows["fault"].isna().to_numpy(),
        "value_understood": np.asarray(rows["bad_value"] == ""),
        "count": np.where(of_measure(*SIGNED_MEASURES), np.abs(value), value),
        "factor": np.where(of_measure(*FACTORS), value, np.nan),
        "oldest_age": np.maximum(
            _highest_age(column["start"], column["end"]), _highest_age(column["age"], column["age_end"])
        ),
        "date_exists": _date_exists(year, month, day, is_population),
        "breakdown_applies": ~((column["order"] != ALL) & ~of_measure("births"))
        & ~(by_duration & of_measure("population", "marriages", "first_marriages", *SIGNED_MEASURES, *FACTORS))
        & ~((column["order"] == 0) & (column["order_end"] == 1) & np.asarray(rows["order_type"] == "biological")),
        "placed": cells["placed"].to_numpy(),
        "first_value": ~repeated,
        "clear_of_others": ~overlap,
        "ages_skipped": _ages_skipped(table, low, high, is_population & (column["start"] >= 0)),
    }
    return Evidence(pd.DataFrame(cell_evidence, copy=False), _table_evidence(submitted))


def _highest_age(start: npt.NDArray[Any], end: npt.NDArray[Any]) -> npt.NDArray[Any]:
    return np.where(end == OPEN, start, end - 1).clip(0)


def _date_exists(year: Ints, month: npt.NDArray[Any], day: npt.NDArray[Any], is_population: Bools) -> Bools:
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    length = _MONTH_LENGTHS[month.clip(0, 12)] + (leap & (month == 2))
    undated = (day == ALL) | (day == UNKNOWN) | (day == TOTAL)
    return np.asarray(((day >= 1) & (day <= length)) | (undated & ~is_population))


def _gaps_between_intervals(series: Ints, low: npt.NDArray[Any], high: npt.NDArray[Any]) -> Ints:
    """The distance from each interval to the earlier ones of its series: negative for an overlap, 0 for the first."""
    order = np.lexsort((high, low, series))
    reach = highest_earlier_end(series[order], high[order].astype(np.int64))
    gaps = np.empty(len(order), np.int64)
    gaps[order] = np.where(reach < 0, 0, low[order] - reach)
    return gaps


def _gaps_along_axis(
    table: Ints,
    column: dict[str, npt.NDArray[Any]],
    axis: tuple[str, ...],
    low: npt.NDArray[Any],
    high: npt.NDArray[Any],
    chosen: Bools,
) -> Ints:
    """The gaps along one axis, among the `chosen` cells that have the same labels on every other axis."""
    steps = np.zeros(len(table), np.int64)
    if chosen.any():
        # The submitted age equals the first axis, except in a table by both age and duration.
        same_as_axis = (column["age"] == column["start"]) if "start" in axis else np.zeros(len(table), bool)
        others = [
            np.where(same_as_axis, ALL, values) if name.startswith("age") else values
            for name, values in column.items()
            if name not in axis
        ]
        steps[chosen] = _gaps_between_intervals(
            number_combinations(values[chosen] for values in (table, *others)), low[chosen], high[chosen]
        )
    return steps


def _ages_skipped(table: Ints, low: Ints, high: Ints, chosen: Bools) -> Ints:
    """The number of ages missing just below each cell of a pyramid. The corrections judge absent old ages."""
    skipped = np.zeros(len(table), np.int64)
    if chosen.any():
        skipped[chosen] = _gaps_between_intervals(table[chosen], low[chosen], high[chosen]).clip(0) // 2
    return np.where(low // 2 - skipped < _MAY_BE_EMPTY_FROM, skipped, 0)


def _table_evidence(submitted: SubmittedTables) -> pd.DataFrame:
    heads, cells = submitted.heads, submitted.cells
    cell_sum = (heads["known"] + heads["unknown"]).to_numpy()
    own_total = heads["total"].to_numpy()
    by_period = heads["breakdown"].str.contains(r"(?:^|\+)(?:month|day)$").to_numpy()
    # "unmarried" includes the single, the widowed and the divorced, so a sum of them all would count people twice.
    nested = heads.index.isin(cells["table_id"][cells["marital_status"] == MARITAL_STATUSES.index("unmarried")])
    nested &= heads.index.isin(cells["table_id"][cells["marital_status"] == MARITAL_STATUSES.index("single")])
    additive = ~by_period & ~nested & ~heads["measure"].isin(FACTORS).to_numpy()
    bounded = additive & ~heads["measure"].isin(SIGNED_MEASURES).to_numpy()

    has_hidden = heads.index.isin(cells["table_id"][cells["value"].isna()]) & (own_total > cell_sum)
    comparable = heads[~heads["partial"] & additive & ~has_hidden]
    key = ["source", "country", "year", "measure", "breakdown", "month", "day", "basis"]
    sex_group = comparable.groupby(key, sort=False).ngroup().to_numpy()
    by_sex = np.full((3, len(heads)), np.nan)
    for row, sex in enumerate("FMT"):
        sums = np.full(len(comparable), np.nan)
        has_sex = (comparable["sex"] == sex).to_numpy()
        sums[sex_group[has_sex]] = cell_sum[comparable.index[has_sex]]
        by_sex[row, comparable.index] = sums[sex_group]
    sexes_sum = by_sex[0] + by_sex[1]
    return pd.DataFrame(
        {
            "year": heads["year"].where(heads["year"] >= 0).to_numpy(np.float64),
            "cell_sum": cell_sum,
            "own_total": own_total,
            "excess": np.where(bounded, cell_sum - own_total, np.nan) / sum_tolerance(own_total),
            "sexes_sum": sexes_sum,
            "both_sexes": by_sex[2],
            "sexes_gap": np.abs(sexes_sum - by_sex[2])
            / sum_tolerance(np.fmax(np.abs(by_sex[0]) + np.abs(by_sex[1]), by_sex[2])),
        }
    )
