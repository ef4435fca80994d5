"""Build a release: open and close blocks within the writer's transaction."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.packing import Packed
from lexisdb.schema.store.bulk import insert_frame, next_id, read_frame
from lexisdb.schema.tables import FIGURE_ROWS, block_ends, blocks, release_log
from lexisdb.schema.views import OBSERVATIONS, in_release, spanned_blocks


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


class CurrentBlocks(NamedTuple):
    """One country's blocks in the latest release."""

    ids: dict[str, dict[int, int]]  # by view, and by period or, for observations, by table
    checksums: dict[str, dict[int, int]]  # by view and period
    hidden: dict[int, str]  # for each table in force


def current_blocks(connection: Connection, country: str) -> CurrentBlocks:
    block = blocks.c
    query = (
        select(block.view_name, block.period, block.table_id, block.hidden, block.checksum, block.block_id)
        .select_from(spanned_blocks())
        .where(block.view_name.in_([*FIGURE_VIEWS, OBSERVATIONS]), block.country == country, in_release(None))
    )
    current = CurrentBlocks(defaultdict(dict), defaultdict(dict), {})
    for view, period, table_id, hidden, checksum, block_id in connection.execute(query):
        if view == OBSERVATIONS:
            current.ids[view][table_id], current.hidden[table_id] = block_id, hidden or ""
        else:
            current.ids[view][period], current.checksums[view][period] = block_id, checksum
    return current


def stored_blocks(connection: Connection, view: str, country: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A country's blocks of one view in every release, and their rows in the order of the blocks."""
    block, rows = blocks.c, FIGURE_ROWS[view]
    own = (block.view_name == view) & (block.country == country)
    spans = select(block.block_id, block.period, block.checksum, block.from_release, block_ends.c.to_release)
    content = select(*(column for column in rows.c if column.name != "position")).order_by(rows.c.block_id)
    return (
        read_frame(connection, spans.select_from(spanned_blocks()).where(own).order_by(block.period, block.block_id)),
        read_frame(connection, content.where(rows.c.block_id.in_(select(block.block_id).where(own)))),
    )


def positions_in_groups(sizes: npt.NDArray[np.int64]) -> npt.NDArray[np.int64]:
    """0, 1, 2 ... within each group of consecutive rows."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


class Release:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._id = next_id(connection, release_log.c.release_id)
        self._next_block = next_id(connection, blocks.c.block_id)
        self.opened: Counter[str] = Counter()
        self.changed_countries: set[str] = set()

    def put_figures(self, country: str, view: str, packed: Packed, current: CurrentBlocks) -> None:
        self._close(country, [current.ids[view][period] for period in packed.ended])
        if not len(packed.periods):
            return
        ids = self._open(country, view, pd.DataFrame({"period": packed.periods, "checksum": packed.checksums}))
        keys = {"block_id": np.repeat(ids, packed.sizes)}
        if not FIGURE_VIEWS[view].key:
            keys["position"] = positions_in_groups(packed.sizes)
        insert_frame(self._connection, FIGURE_ROWS[view], packed.rows.assign(**keys))

    def put_tables(self, country: str, tables: pd.DataFrame, current: CurrentBlocks) -> None:
        """Put in force exactly `tables`, which has year, checksum and hidden, by table_id."""
        wanted: Mapping[int, str] = dict(zip(tables.index, tables["hidden"], strict=True))
        ids = current.ids[OBSERVATIONS]
        self._close(country, [ids[table] for table, hidden in current.hidden.items() if wanted.get(table) != hidden])
        new = tables.loc[[table for table, hidden in wanted.items() if current.hidden.get(table) != hidden]]
        if len(new):
            new = new[["year", "checksum", "hidden"]].rename(columns={"year": "period"}).reset_index(names="table_id")
            self._open(country, OBSERVATIONS, new.assign(hidden=new["hidden"].mask(new["hidden"] == "")))

    def _open(self, country: str, view: str, new: pd.DataFrame) -> npt.NDArray[np.int64]:
        ids = self._next_block + np.arange(len(new))
        self._next_block += len(new)
        insert_frame(
            self._connection, blocks, new.assign(block_id=ids, view_name=view, country=country, from_release=self._id)
        )
        self.opened[view] += len(new)
        self.changed_countries.add(country)
        return ids

    def _close(self, country: str, ids: list[int]) -> None:
        if ids:
            insert_frame(self._connection, block_ends, pd.DataFrame({"block_id": ids, "to_release": self._id}))
            self.changed_countries.add(country)

    def finish(self, run_id: int, reason: str | None) -> int | None:
        """The release's number, or None if no block changed and there is no release."""
        if not self.changed_countries:
            return None
        row = {"release_id": self._id, "run_id": run_id, "published_at": now(), "reason": reason}
        self._connection.execute(release_log.insert(), row)
        return self._id
