"""A `Panel`: a series of submitted tables of the same kind, as arrays by year."""

from dataclasses import dataclass
from functools import cached_property
from typing import Final, Literal, NamedTuple

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.submitted.cells import ALL, MARITAL_STATUSES, OPEN, Shape

NO_TABLE: Final = -1
MONTHS: Final = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
# By judgement: fewer single ages do not show an age pattern.
_MIN_SINGLE_AGES: Final = 5


class PanelKey(NamedTuple):
    measure: str
    source: str
    breakdown: str
    month: int
    day: int
    sex: str


class Layer(NamedTuple):
    """What a cell is, apart from its place on the panel's axis. Coded as in `Tables.cells`."""

    shape: int
    order: int = ALL
    order_end: int = ALL
    marital_status: int = ALL
    birth_month: int = ALL
    month: int = ALL
    age: int = ALL
    age_end: int = ALL


@dataclass(frozen=True)
class Panel:
    """Arrays are (year, layer, column). Columns are the spans start <= x < end of the axis: the single ones first."""

    key: PanelKey
    axis: Literal["age", "duration", "month", ""]
    years: Ints  # rising, not always consecutive
    layers: tuple[Layer, ...]
    start: Ints
    end: Ints
    counts: Floats  # NaN where not given
    coverage: Floats  # (year,): the known cells' share of the known and the unknown
    reported_total: Floats  # (year,): the total given in the table, or else the sum of its cells
    column_tables: (
        Ints  # (year, column): the table that gave each column; NO_TABLE in a year borrowed from other tables
    )
    extra_error: Floats | None = None  # the relative standard error of borrowed counts

    @cached_property
    def table_ids(self) -> Ints:
        return np.asarray(self.column_tables.max(axis=1))

    @cached_property
    def submitted(self) -> Bools:
        return np.asarray(self.table_ids != NO_TABLE)

    @cached_property
    def filled(self) -> Floats:
        """The counts after the unknowns are distributed in proportion."""
        return self.counts / self.coverage[:, None, None]

    @cached_property
    def given(self) -> Bools:
        """(year, column): some layer has a count."""
        return np.asarray(~np.isnan(self.counts).all(axis=1))

    @cached_property
    def singles(self) -> int:
        """The number of columns that are consecutive single ages or durations; 0 if most columns are groups."""
        single = int(np.count_nonzero(self.end == self.start + 1))
        return single if self.axis in ("age", "duration") and single > len(self.start) / 2 else 0

    @property
    def has_single_ages(self) -> bool:
        return self.singles >= _MIN_SINGLE_AGES

    @cached_property
    def low(self) -> Ints:
        """(layer, column): where each cell begins on the chain of triangles lower(0), upper(0), lower(1) ..."""
        return np.asarray(
            np.maximum(2 * self.start + (self._shapes == Shape.UPPER) - (self._shapes == Shape.PARALLELOGRAM), 0)
        )

    @cached_property
    def high(self) -> Ints:
        return np.where(self._shapes == Shape.LOWER, self.low + 1, 2 * self.end - (self._shapes == Shape.PARALLELOGRAM))

    @cached_property
    def _shapes(self) -> Ints:
        shapes = np.array([layer.shape for layer in self.layers])[:, None]
        return np.where((self.end > self.start + 1) & (shapes != Shape.PARALLELOGRAM), Shape.SQUARE, shapes)

    @cached_property
    def axis_only(self) -> bool:
        """Whether the tables have no breakdown other than the axis."""
        return all(layer == Layer(layer.shape) for layer in self.layers)

    @cached_property
    def whole(self) -> bool:
        """Whether the tables cover all of their measure, unlike a table of first births or of marital births."""
        if self.axis == "duration" and self.key.measure != "divorces":
            return False
        orders = [(layer.order, layer.order_end) for layer in self.layers]
        by_order = self.key.breakdown.endswith("+order") and min(orders)[0] == 1 and max(orders)[1] == OPEN
        statuses = {MARITAL_STATUSES[layer.marital_status] for layer in self.layers if layer.marital_status >= 0}
        by_status = "married" in statuses and len(statuses & {"single", "unmarried"}) == 1
        return self.axis_only or by_order or (by_status and self.key.breakdown.count("+") == bool(self.axis))

    def span_name(self, first: int, last: int) -> str:
        if self.axis == "month":
            return MONTHS[first] if first == last else f"{MONTHS[first]} to {MONTHS[last]}"
        span = _format_interval(self.start[first], self.end[last])
        return f"{self.axis}{'' if span.isdigit() else 's'} {span}" if self.axis else ""

    def cell_name(self, layer: int, column: int) -> str:
        own = self.layers[layer]
        words = [
            self.span_name(column, column),
            {Shape.LOWER: "lower triangle", Shape.UPPER: "upper triangle"}.get(self._shapes[layer, column], ""),
            f"age {_format_interval(own.age, own.age_end)}" if own.age >= 0 else "",
            f"order {_format_interval(own.order, own.order_end)}" if own.order >= 0 else "",
            MARITAL_STATUSES[own.marital_status] if own.marital_status >= 0 else "",
            f"born in {MONTHS[own.birth_month - 1]}" if own.birth_month > 0 else "",
            MONTHS[own.month - 1] if own.month > 0 else "",
        ]
        return ", ".join(filter(None, words)) or "the total"


def _format_interval(start: int, end: int) -> str:
    return f"{start}+" if end == OPEN else f"{start}" if end == start + 1 else f"{start}-{end - 1}"
