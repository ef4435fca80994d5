"""A simulated country's counts as the rows of a submission, in the shapes and groups that offices use."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Final, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from lexisdb.demo.simulation import History
from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.model import AGES, OPEN_DURATION

Lexis = Literal["square", "triangle", "parallelogram"]

SEXES: Final = ("F", "M")
ORDERS: Final = ("1", "2", "3", "4", "5+")
ALL_AGES: Final = range(AGES)
FERTILE_AGES: Final = range(15, 51)
_COLUMNS: Final = (
    *("country", "year", "measure", "sex", "age", "duration", "age_type", "cohort", "month", "day"),
    *("birth_order", "marital_status", "basis", "status", "value"),
)


def write(path: Path, country: str, tables: Iterable[pd.DataFrame]) -> None:
    """Write a CSV file, year by year, with the columns that its rows use."""
    rows = pd.concat(tables, ignore_index=True).assign(country=country).sort_values("year", kind="stable")
    rows = rows.dropna(axis="columns", how="all")
    columns = [column for column in _COLUMNS if column in rows]
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(f"{','.join(columns)}\n".encode())
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.Table.from_pandas(rows[columns], preserve_index=False), file, options)


def rows(years: range, counts: Ints, measure: str, **labels: str | Sequence[str]) -> pd.DataFrame:
    """(year, cell) or (year,) counts. A label is one text for all cells, or a value for each cell."""
    cells = counts.size // len(years)
    one_year = pd.DataFrame({"measure": measure, **labels}, index=range(cells))
    return one_year.take(np.tile(np.arange(cells), len(years))).assign(
        year=np.repeat(years, cells), value=counts.ravel()
    )


def pyramids(years: range, people: Ints, limits: Sequence[int] = ALL_AGES, **labels: str) -> pd.DataFrame:
    """(year, sex, age) people, in the groups that start at `limits`; the last is open."""
    ages, counts = _grouped(people, limits, is_open=True)
    return rows(years, counts, "population", sex=np.repeat(SEXES, len(ages)).tolist(), age=ages * 2, **labels)


def marital_status(history: History) -> pd.DataFrame:
    """Pyramids by status. Only the single are simulated: the others are divided by a fixed pattern of age."""
    counts = history.counts
    age = np.arange(counts.single.shape[-1])
    ever_married = counts.january - counts.single
    widowed = np.rint(ever_married / (1 + np.exp(([[79], [92]] - age) / 7))).astype(np.int64)
    divorced = np.rint((ever_married - widowed) * 0.16 / (1 + np.exp((36 - age) / 5))).astype(np.int64)
    statuses = {"single": counts.single, "married": ever_married - widowed - divorced}
    statuses |= {"widowed": widowed, "divorced": divorced}
    return pd.concat([pyramids(history.years, people, marital_status=status) for status, people in statuses.items()])


def deaths(history: History, shape: Lexis = "square", limits: Sequence[int] = ALL_AGES) -> pd.DataFrame:
    return pd.concat(
        _events(history.years, history.counts.deaths[:, :, index], "deaths", shape, limits, is_open=True, sex=sex)
        for index, sex in enumerate(SEXES)
    )


def births(history: History, shape: Lexis = "square", limits: Sequence[int] = FERTILE_AGES) -> pd.DataFrame:
    return _events(history.years, history.counts.births.sum(axis=2), "births", shape, limits)


def births_by_order(history: History, shape: Lexis = "square") -> pd.DataFrame:
    return pd.concat(
        _events(history.years, history.counts.births[:, :, index], "births", shape, FERTILE_AGES, birth_order=order)
        for index, order in enumerate(ORDERS)
    )


def first_marriages(history: History, shape: Lexis = "square") -> pd.DataFrame:
    counts = history.counts.first_marriages
    return pd.concat(
        _events(history.years, counts[:, :, index], "first_marriages", shape, FERTILE_AGES, sex=sex)
        for index, sex in enumerate(SEXES)
    )


def divorces(history: History, shape: Lexis = "square") -> pd.DataFrame:
    by_age = _events(history.years, history.counts.divorces, "divorces", shape, range(OPEN_DURATION))
    # Longer marriages do not end in divorce here. Without this row the table would look cut short.
    longest = rows(history.years, np.zeros(len(history.years), np.int64), "divorces", age=f"{OPEN_DURATION - 1}+")
    return pd.concat([by_age, longest]).rename(columns={"age": "duration"})


def totals(history: History) -> pd.DataFrame:
    """The official totals of births and deaths, for each sex too, and of marriages and divorces."""
    counts, years = history.counts, history.years
    by_sex = {"births": counts.newborns.sum(axis=-1), "deaths": counts.deaths.sum(axis=(1, 3))}
    return pd.concat(
        [
            *(rows(years, both.sum(axis=1), measure) for measure, both in by_sex.items()),
            *(rows(years, both, measure, sex=SEXES) for measure, both in by_sex.items()),
            rows(years, counts.monthly_marriages.sum(axis=1), "marriages"),
            rows(years, counts.divorces.sum(axis=(1, 2)), "divorces"),
        ]
    )


def months(history: History) -> pd.DataFrame:
    counts = history.counts
    monthly = {
        "births": counts.newborns.sum(axis=1),
        "deaths": counts.monthly_deaths,
        "marriages": counts.monthly_marriages,
    }
    return pd.concat(_by_month(history.years, values, measure) for measure, values in monthly.items())


def earlier_births(history: History) -> pd.DataFrame:
    """The monthly births of the cohorts that are under 100 in the first year."""
    years = range(history.years.start - 100, history.years.start)
    return _by_month(years, history.earlier_newborns[-len(years) :].sum(axis=1), "births")


def earlier_marriages(history: History) -> pd.DataFrame:
    """The monthly marriages of the cohorts that still divorce in the first year."""
    years = range(history.years.start - len(history.earlier_marriages), history.years.start)
    return _by_month(years, history.earlier_marriages, "marriages")


def _by_month(years: range, counts: Ints, measure: str) -> pd.DataFrame:
    return rows(years, counts, measure, month=[str(month) for month in range(1, 13)])


def _grouped(counts: Ints, limits: Sequence[int], is_open: bool) -> tuple[list[str], Ints]:
    """Labels and sums of the groups between `limits` on the last axis, and from the last limit on if `is_open`."""
    labels = [str(start) if end == start + 1 else f"{start}-{end - 1}" for start, end in pairwise(limits)]
    labels += [f"{limits[-1]}+"] * is_open
    return labels, np.add.reduceat(counts, limits, axis=-1)[..., : len(labels)]


def _events(
    years: range,
    counts: Ints,
    measure: str,
    shape: Lexis,
    limits: Sequence[int],
    *,
    is_open: bool = False,
    **labels: str,
) -> pd.DataFrame:
    """(year, triangle, age) events. An open group is a square among triangles."""
    if shape == "parallelogram":
        reached = np.pad(counts[:, 0], ((0, 0), (0, 1))) + np.pad(counts[:, 1], ((0, 0), (1, 0)))
        ages, sums = _grouped(reached, limits if is_open else [*limits, limits[-1] + 1], is_open)
        return rows(years, sums, measure, age=ages, age_type="reached", **labels)
    ages, sums = _grouped(counts, limits, is_open)
    if shape == "square":
        return rows(years, sums.sum(axis=1), measure, age=ages, **labels)
    closed = len(limits) - 1
    cohorts = np.subtract.outer(years, np.add.outer([0, 1], limits[:-1]))
    triangles = rows(years, sums[..., :closed], measure, age=ages[:closed] * 2, **labels)
    triangles["cohort"] = pd.array(cohorts.ravel(), dtype="Int64")
    if not is_open:
        return triangles
    return pd.concat([triangles, rows(years, sums[..., -1].sum(axis=1), measure, age=ages[-1], **labels)])
