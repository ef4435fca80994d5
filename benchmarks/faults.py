"""Mistakes that offices make, planted in one country's tables so that they still add up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.submitted.cells import OPEN, TOTAL, Shape, Tables

_CELL: Final = ["start", "end", "shape", "order", "month"]
_SERIES: Final = ["source", "measure", "breakdown", "sex", "month", "day"]


class FaultyTables:
    """A copy of a country's tables in which faults are planted. A fault returns its largest change, like `put`."""

    def __init__(self, tables: Tables, rng: np.random.Generator) -> None:
        self.heads, self.cells, self.rng = tables.heads.copy(), tables.cells.copy(), rng
        self.values = self.cells["value"].to_numpy(copy=True)
        self.true = self.values.copy()
        self._rows = self.cells.groupby("table_id").indices
        self._total = (self.cells[["start", "order", "month"]] == TOTAL).any(axis=1).to_numpy()
        self._dropped = np.zeros(len(self.values), bool)
        self._ids = {tuple(key): table for table, *key in self.heads[[*_SERIES, "year"]].itertuples()}

    def rows(self, table: int) -> Ints:
        """Its cells, without totals."""
        rows = self._rows[table]
        return np.asarray(rows[~self._total[rows] & ~np.isnan(self.true[rows])])

    def sibling(self, table: int, **changes: object) -> int | None:
        head = self.heads.loc[table].to_dict() | changes
        return self._ids.get(tuple(head[name] for name in (*_SERIES, "year")))

    def aligned(self, table: int, other: int | None) -> Floats:
        """The true counts of `other` in the cells of `table`."""
        rows = self.rows(table)
        if other is None:
            return np.full(len(rows), np.nan)
        keys = (map(tuple, self.cells[_CELL].to_numpy()[own].tolist()) for own in (self.rows(other), rows))
        counts = dict(zip(next(keys), self.true[self.rows(other)].tolist(), strict=True))
        return np.array([counts.get(key, np.nan) for key in next(keys)])

    def put(self, table: int, values: Floats) -> float:
        """Replace a table's counts. Returns the largest move, in Poisson standard deviations of the count moved."""
        rows, year = self.rows(table), self.heads.at[table, "year"]
        around = [self.aligned(table, self.sibling(table, year=year + step)) for step in (-1, 1)]
        mean = np.nanmean([self.true[rows], *around], axis=0)
        self.values[rows] = values
        totals = self._rows[table][self._total[self._rows[table]]]
        self.values[totals] *= np.nansum(values) / max(self.true[rows].sum(), 1)
        self._dropped[rows] = np.isnan(values)
        return float((np.abs(np.nan_to_num(values) - self.true[rows]) / np.sqrt(mean.clip(1))).max())

    def drop(self, rows: Ints) -> None:
        self._dropped[rows] = True

    def tables(self) -> Tables:
        return Tables(self.heads, self.cells.assign(value=self.values)[~self._dropped].reset_index(drop=True))

    def column(self, table: int, name: str) -> Ints:
        return self.cells[name].to_numpy(np.int64)[self.rows(table)]


def _one_cell(
    change: Callable[[float, np.random.Generator], float], least: float = 1
) -> Callable[[FaultyTables, int], float]:
    def plant(faulty: FaultyTables, table: int) -> float:
        values = faulty.true[faulty.rows(table)]
        cells = np.flatnonzero(values >= least)
        if len(cells):
            cell = faulty.rng.choice(cells)
            values[cell] = change(values[cell], faulty.rng)
        return faulty.put(table, values)

    return plant


def _swap_digits(value: float, rng: np.random.Generator) -> float:
    digits = list(str(round(value)))
    places = [at for at in range(len(digits) - 1) if digits[at] != digits[at + 1]]
    if not places:
        return value
    at = rng.choice(places)
    digits[at], digits[at + 1] = digits[at + 1], digits[at]
    return float("".join(digits))


def _swap_sexes(faulty: FaultyTables, table: int) -> float:
    other = faulty.sibling(table, sex="M" if faulty.heads.at[table, "sex"] == "F" else "F")
    if other is None:
        return 0
    return max(
        faulty.put(one, np.nan_to_num(faulty.aligned(one, two))) for one, two in ((table, other), (other, table))
    )


def _moved(faulty: FaultyTables, table: int, step: int, share: float = 1.0) -> Floats:
    """A share of each count passes to the next age up or down; what would leave the table stays at its edge."""
    values, start = faulty.true[faulty.rows(table)], faulty.column(table, "start")
    layers = faulty.column(table, "shape") * OPEN + faulty.column(table, "order")
    moved = values.copy()
    for layer in np.unique(layers):
        cells = np.flatnonzero((layers == layer) & (start >= 0))
        cells = cells[np.argsort(start[cells])][::step]
        moved[cells[:-1]] -= share * values[cells[:-1]]
        moved[cells[1:]] += share * values[cells[:-1]]
    return np.asarray(moved)


def _shift_ages(faulty: FaultyTables, table: int) -> float:
    return faulty.put(table, _moved(faulty, table, int(faulty.rng.choice([-1, 1]))))


def _send_age_reached(faulty: FaultyTables, table: int) -> float:
    """Triangles give the true counts by age reached; squares are halved."""
    if faulty.heads.at[table, "breakdown"] != "triangle":
        return faulty.put(table, _moved(faulty, table, 1, 0.5))
    rows, start, shape = faulty.rows(table), faulty.column(table, "start"), faulty.column(table, "shape")
    completed, reached = (
        np.bincount(ages.clip(0, start.max()), faulty.true[rows]) for ages in (start, start + (shape == Shape.UPPER))
    )
    faulty.values[rows] = reached[start]
    faulty.drop(rows[shape == Shape.UPPER])
    faulty.cells.loc[rows, "shape"] = int(Shape.SQUARE)
    faulty.heads.at[table, "breakdown"] = "age"
    return float((np.abs(reached - completed) / np.sqrt(completed.clip(1))).max())


def _send_again(faulty: FaultyTables, table: int) -> float:
    earlier = faulty.sibling(table, year=faulty.heads.at[table, "year"] - 1)
    return 0 if earlier is None else faulty.put(table, np.nan_to_num(faulty.aligned(table, earlier)))


def _in_thousands(faulty: FaultyTables, table: int) -> float:
    return faulty.put(table, (faulty.true[faulty.rows(table)] / 1000).round(1))


def _drop_month(faulty: FaultyTables, table: int) -> float:
    values = faulty.true[faulty.rows(table)]
    values[faulty.rng.integers(len(values))] = np.nan
    return faulty.put(table, values)


def _lose_month(faulty: FaultyTables, table: int) -> float:
    """Each event has one chance in twelve of having been in the lost month, for both sexes."""
    tables = {table} | {one for sex in "FM" if (one := faulty.sibling(table, sex=sex)) is not None}
    kept = {one: faulty.true[faulty.rows(one)] for one in sorted(tables)}
    return max(faulty.put(one, own - faulty.rng.binomial(own.astype(np.int64), 1 / 12)) for one, own in kept.items())


def _break_at_census(faulty: FaultyTables, table: int) -> float:
    """From this year on, 10 to 30 neighbouring cohorts of both sexes are 1% to 6% larger or smaller."""
    year, rng = faulty.heads.at[table, "year"], faulty.rng
    youngest, width = rng.integers(1, 60), rng.integers(10, 31)
    factor = 1 + rng.choice([-1, 1]) * rng.uniform(0.01, 0.06)
    first = [one for sex in "FM" if (one := faulty.sibling(table, sex=sex)) is not None]
    size = max(
        faulty.put(one, faulty.values[faulty.rows(one)] * _band(faulty, one, youngest, width, factor)) for one in first
    )
    later = faulty.heads[(faulty.heads["measure"] == "population") & (faulty.heads["year"] > year)]
    for one, own_year in later["year"].items():
        change = _band(faulty, int(str(one)), youngest + own_year - year, width, factor)
        faulty.values[faulty.rows(int(str(one)))] *= change
    return size


def _band(faulty: FaultyTables, table: int, youngest: int, width: int, factor: float) -> Floats:
    start = faulty.column(table, "start")
    return np.where((start >= youngest) & (start < youngest + width), factor, 1)


@dataclass(frozen=True)
class Fault:
    name: str
    plant: Callable[[FaultyTables, int], float]
    fits: Callable[[pd.DataFrame], "pd.Series[bool]"]  # the tables that can have it
    lasting: bool = False  # it changes the later years too


def _by_age(heads: pd.DataFrame) -> "pd.Series[bool]":
    return heads["breakdown"].str.match("age|triangle")


def _has_cells(heads: pd.DataFrame) -> "pd.Series[bool]":
    return heads["breakdown"] != "total"


def _events_by_age(heads: pd.DataFrame) -> "pd.Series[bool]":
    return _by_age(heads) & (heads["measure"] != "population")


FAULTS: Final = (
    Fault("a cell times ten", _one_cell(lambda value, _: 10 * value), _has_cells),
    Fault("a cell set to zero", _one_cell(lambda *_: 0), _has_cells),
    Fault("two digits swapped", _one_cell(_swap_digits, least=10), _has_cells),
    Fault("sexes swapped", _swap_sexes, lambda heads: heads["sex"] == "M"),
    Fault("ages shifted by one", _shift_ages, _by_age),
    Fault("age reached as completed", _send_age_reached, _events_by_age),
    Fault("last year's table again", _send_again, _has_cells),
    Fault("a table in thousands", _in_thousands, lambda heads: heads["year"] > 0),
    Fault("a month missing, by month", _drop_month, lambda heads: heads["breakdown"] == "month"),
    Fault("a month missing, by age", _lose_month, _events_by_age),
    Fault("a census break", _break_at_census, lambda heads: _by_age(heads) & ~_events_by_age(heads), lasting=True),
)
