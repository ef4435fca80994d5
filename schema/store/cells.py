"""Write and read the submitted counts. Each combination of labels is stored once."""

from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.schema.store.bulk import insert_frame, read_numbers
from lexisdb.schema.store.releases import positions_in_groups
from lexisdb.schema.tables import LABELS, cell_labels, cell_rows

_COLUMNS: Final = [*LABELS, "period"]
_TABLES_AT_ONCE: Final = 5000
# Cells just written are about to be read. This many stay in memory, at 16 bytes each.
_CELLS_KEPT: Final = 4_000_000


class CellStore:
    """Frames of labels have the columns LABELS, with "" for an empty one, and `period`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._frame: pd.DataFrame | None = None
        self._kept: dict[int, npt.NDArray[np.float64]] = {}  # by cells_id: label_id and value
        self._room = _CELLS_KEPT

    @cached_property
    def _ids(self) -> dict[tuple[Any, ...], int]:
        rows = self._connection.execute(select(cell_labels.c.label_id, *(cell_labels.c[name] for name in _COLUMNS)))
        return {tuple(row[1:]): row[0] for row in rows}

    def _label_ids(self, labels: pd.DataFrame) -> npt.NDArray[np.int64]:
        columns = [[word or None for word in labels[name].tolist()] for name in LABELS]
        keys = list(zip(*columns, labels["period"].tolist(), strict=True))
        if new := [key for key in dict.fromkeys(keys) if key not in self._ids]:
            first = max(self._ids.values(), default=0) + 1
            ids = range(first, first + len(new))
            insert_frame(self._connection, cell_labels, pd.DataFrame(new, columns=_COLUMNS).assign(label_id=ids))
            self._ids.update(zip(new, ids, strict=True))
            self._frame = None
        return np.array([self._ids[key] for key in keys], np.int64)

    def write(self, labels: pd.DataFrame, cells: pd.DataFrame) -> None:
        """`cells` has cells_id (ascending), value, and label: a position in `labels`."""
        used, label = np.unique(cells["label"].to_numpy(), return_inverse=True)
        ids, starts, sizes = np.unique(cells["cells_id"].to_numpy(), return_index=True, return_counts=True)
        rows = cells[["cells_id", "value"]].assign(
            position=positions_in_groups(sizes), label_id=self._label_ids(labels.take(used))[label]
        )
        insert_frame(self._connection, cell_rows, rows)
        if 0 < len(rows) <= self._room:
            self._room -= len(rows)
            pairs = rows[["label_id", "value"]].to_numpy(np.float64)
            self._kept.update(zip(ids.tolist(), np.split(pairs, starts[1:]), strict=True))

    def _fetch(self, ids: list[int]) -> Iterator[tuple[int, npt.NDArray[np.float64]]]:
        for start in range(0, len(ids), _TABLES_AT_ONCE):
            wanted = ",".join(map(str, ids[start : start + _TABLES_AT_ONCE]))
            sql = f"SELECT cells_id, label_id, value FROM cell_rows WHERE cells_id IN ({wanted}) ORDER BY 1, position"
            rows = read_numbers(self._connection, sql, 3)
            found, starts = np.unique(rows[:, 0].astype(np.int64), return_index=True)
            yield from zip(found.tolist(), np.split(rows[:, 1:], starts[1:]), strict=False)

    def read(self, cells_ids: Collection[int]) -> pd.DataFrame:
        """cells_id, value and the labels, as categoricals, in the order of cells_id and of the file."""
        ids = sorted({int(number) for number in cells_ids})
        fetched, nothing = dict(self._fetch([number for number in ids if number not in self._kept])), np.zeros((0, 2))
        parts = [self._kept.get(number, fetched.get(number, nothing)) for number in ids]
        cells_id = np.repeat(np.array(ids, np.int64), [len(part) for part in parts])
        label_id, value = np.concatenate([nothing, *parts]).T
        if self._frame is None:
            labels = pd.DataFrame(list(self._ids), list(self._ids.values()), _COLUMNS)
            self._frame = labels.assign(**{name: labels[name].fillna("").astype("category") for name in LABELS})
        found = self._frame.take(self._frame.index.get_indexer(pd.Index(label_id.astype(np.int64))))
        return found.reset_index(drop=True).assign(cells_id=cells_id, value=value)
