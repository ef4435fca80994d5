"""The tables in force as plain arrays, one `Table` each, so that no later step needs pandas, which is slower."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.submitted.cells import ALL, INVALID, MARITAL_STATUSES, OPEN, TOTAL, UNKNOWN, Tables

Lineage = tuple[tuple[int, str], ...]  # table_id, role

# A cell's place in one dimension is one integer: negative for UNKNOWN and TOTAL, else its fields packed.
_END: Final = 4
_START: Final = _END * (OPEN + 1)
DAY_CODES_PER_MONTH: Final = 32  # a day is month * this + day

# The dimensions that divide each age. Their unknowns are spread first, since they tell at which ages the unknown are.
CATEGORIES: Final = ("order", "marital_order", "marital_status")
SINGLE, MARRIED, UNMARRIED = (MARITAL_STATUSES.index(status) for status in ("single", "married", "unmarried"))


class Edition(NamedTuple):
    """When a table was stated."""

    rank: int = 0  # the run that admitted it
    updated: str = ""  # the publisher's date of update, in ISO form, if the file gives one
    submission: int = 0  # its file

    def precedes(self, other: "Edition") -> bool:
        """By run; within a run, by the publisher's dates if both have one."""
        return self.rank < other.rank or (self.rank == other.rank and "" < self.updated < other.updated)


@dataclass(frozen=True, slots=True)
class Table:
    ids: tuple[int, ...]  # several where tables by month were merged, the latest last
    source: str
    year: int
    measure: str
    sex: str
    breakdown: str
    date: tuple[int, int]  # month and day of a population
    basis: str
    provisional: bool
    partial: bool
    estimated: bool  # the publisher flags it so
    edition: Edition
    values: Floats  # NaN in a hidden cell
    bounds: Floats  # the most that a hidden cell holds; NaN where that is not stated
    # By dimension: age, duration, order, marital_order, marital_status, birth_month, month, day.
    places: dict[str, Ints]
    regular: bool = False  # no count is missing, and no label is unknown or a total

    @property
    def rank(self) -> int:
        return self.edition.rank

    @property
    def recency(self) -> tuple[int, str, str, str, str]:
        """Within one release the order is arbitrary, but it does not depend on how the tables were numbered."""
        return self.rank, self.edition.updated, self.breakdown, self.source, self.sex

    @property
    def selection(self) -> bool:
        """Events that the reader knows to be partial, though nothing in the cells shows it."""
        if not self.partial or self.measure == "population" or np.isnan(self.values).any():
            return False
        return not any((codes == TOTAL).any() for codes in self.places.values())

    @property
    def preliminary(self) -> bool:
        """Every revised total of a population is an estimate, so that flag does not weaken it."""
        return self.provisional or (self.estimated and self.measure != "population")

    def outdates(self, total: "Table") -> bool:
        """Whether it came later than the `total`, or is final while that is not."""
        return total.edition.precedes(self.edition) or (total.preliminary and not self.preliminary)

    def lineage(self, role: str) -> Lineage:
        return tuple((table_id, role) for table_id in self.ids)

    def describe(self) -> str:
        what = "the total" if not self.places else f"the table by {self.breakdown.replace('+', ' and ')}"
        return f"{what.replace('_', ' ')} ({self.measure}, {self.year}, sex {self.sex}, source {self.source})"


def unpack_span(places: Ints) -> tuple[Ints, Ints, Ints]:
    """The start, end and shape of ages, durations or orders."""
    return places // _START, places % _START // _END, places % _END


def pack_span(start: Ints, end: Ints, shape: Ints | int = 0) -> Ints:
    return np.where(start < 0, start, start * _START + end * _END + shape)


def _dimension(word: str) -> str:
    if word.startswith("duration"):
        return "duration"
    return "age" if word.startswith("age") or word == "triangle" else word


def _places(tables: Tables, rows: Ints) -> dict[str, Ints]:
    def column(name: str) -> Ints:
        return tables.cells[name].to_numpy(np.int64)[rows]

    month, day = column("month"), column("day")
    order = pack_span(column("order"), column("order_end"))
    span = pack_span(column("start"), column("end"), column("shape"))
    places = {
        "age": span,
        "duration": span,
        "age_beside_duration": pack_span(column("age"), column("age_end")),
        "order": order,
        "marital_order": order,
        "marital_status": column("marital_status"),
        "birth_month": column("birth_month"),
        "month": month,
        # Day 0 holds a month's unknown days. A month's own total is a subtotal, and is left out.
        "day": np.select(
            [month < 0, day == UNKNOWN, day < 0],
            [month, month * DAY_CODES_PER_MONTH, INVALID],
            month * DAY_CODES_PER_MONTH + day,
        ),
    }
    return {name: np.where(codes == ALL, TOTAL, codes) for name, codes in places.items()}


def unpack_tables(tables: Tables) -> list[Table]:
    """Every table, from the earliest release to the latest."""
    heads = tables.heads.sort_index().sort_values("rank", kind="stable")
    if heads.empty:
        return []
    owners = tables.cells["table_id"].to_numpy(np.int64)
    rows = np.argsort(owners, kind="stable")
    firsts, lasts = (np.searchsorted(owners[rows], heads.index, side).tolist() for side in ("left", "right"))
    values, places = tables.cells["value"].to_numpy(np.float64)[rows], _places(tables, rows)
    bounds = tables.cells["bound"].to_numpy(np.float64)[rows]
    names = ["source", "year", "measure", "sex", "breakdown", "month", "day", "basis", "provisional", "partial"]
    names += ["flags", "rank", "updated", "submission_id"]
    irregular = {name: np.append(0, np.cumsum((codes < 0) | np.isnan(values))) for name, codes in places.items()}
    by_key = defaultdict(list)
    for table_id, first, last, *head in zip(
        heads.index.tolist(), firsts, lasts, *(heads[name].tolist() for name in names), strict=True
    ):
        source, year, measure, sex, breakdown, month, day, basis, provisional, partial, flags, *edition = head
        own = {name: places[name][first:last] for name in map(_dimension, breakdown.split("+")) if name != "total"}
        if "age" in own and "duration" in own:
            own["age"] = places["age_beside_duration"][first:last]
        regular = bool(own) and not any(irregular[name][first] < irregular[name][last] for name in own)
        regular = regular and not {"age", "duration"} <= own.keys()
        key = (source, year, measure, sex, breakdown, (month, day))
        marks = basis, provisional, partial, "e" in flags, Edition(*edition)
        by_key[key].append(Table((table_id,), *key, *marks, values[first:last], bounds[first:last], own, regular))
    return sorted(map(_merge, by_key.values()), key=lambda table: table.recency)


def _merge(tables: list[Table]) -> Table:
    """Tables by month or day as one. A later cell overwrites an earlier one when they are laid on a grid."""
    latest = tables[-1]
    if len(tables) == 1:
        return latest
    time = next((name for name in ("month", "day") if name in latest.places), None)
    if time is None:
        return latest
    kept = [(table.places[time] != TOTAL) | (table is latest) for table in tables]
    values = np.concatenate([table.values[keep] for table, keep in zip(tables, kept, strict=True)])
    places = {
        name: np.concatenate([table.places[name][keep] for table, keep in zip(tables, kept, strict=True)])
        for name in latest.places
    }
    # A provisional table whose every count was sent again no longer makes the year provisional.
    owner = np.repeat(np.arange(len(tables)), [keep.sum() for keep in kept])
    known = ~np.isnan(values)
    in_use = set(dict(zip(places[time][known].tolist(), owner[known].tolist(), strict=True)).values())
    return replace(
        latest,
        ids=tuple(table.ids[0] for table in tables),
        provisional=any(tables[index].provisional for index in in_use),
        values=values,
        bounds=np.concatenate([table.bounds[keep] for table, keep in zip(tables, kept, strict=True)]),
        places=places,
        regular=False,
    )


def with_last_order_open(table: Table) -> Table | None:
    """A table of births by orders 1 to 2, 3 or 4 as if it said that there were no higher ones; None for any other."""
    codes = table.places.get("order")
    if codes is None or not (codes >= 0).any():
        return None
    start, end, _ = unpack_span(np.unique(codes[codes >= 0]))
    if start[0] > 1 or not 2 < end[-1] <= 5 or (start[1:] != end[:-1]).any():
        return None
    opened = np.where(codes == codes.max(), pack_span(start, np.full_like(end, OPEN))[-1], codes)
    return replace(table, places=table.places | {"order": opened})


def lacks_a_status(table: Table) -> bool:
    """Whether a table by marital status may leave some people out."""
    if "marital_status" not in table.places:
        return False
    listed = set(table.places["marital_status"].tolist())
    return not (listed >= {MARRIED, UNMARRIED} or listed >= set(range(UNMARRIED)))
