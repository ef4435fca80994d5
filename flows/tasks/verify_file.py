"""Check one stored file and its tables against their checksums, and read it again. This runs in a worker."""

import gzip
import hashlib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.flows.inputs.files import stored_options
from lexisdb.flows.tasks.compute_territory import locate_cells
from lexisdb.flows.tasks.differences import Differences, first_difference
from lexisdb.flows.tasks.read_file import HEAD_COLUMNS, Contents, FileJob, receive, table_checksums
from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.messages import cell_name, table_name
from lexisdb.schema.packing import rounded
from lexisdb.schema.tables import LABELS

_ATTRIBUTES: Final = ["checksum", "provisional", "partial", "periods", "cell_count", "total"]
_REMEDY: Final = "To read the file again, use run --force. If the table is still named then, withdraw it."


@dataclass(frozen=True)
class StoredFile:
    submission_id: int
    path: str
    checksum: str
    options: str
    original: bytes | None
    tables: pd.DataFrame  # table_log with each state, without the rejected
    stored: pd.DataFrame  # their cells
    table_count: int  # with the rejected
    same_code: bool  # whether this version of lexisdb loaded it
    loaded_again: bool  # whether a later submission has the same file


def _table_difference(table: dict[Any, Any], cells: pd.DataFrame, contents: Contents) -> str:
    same = (contents.tables[list(HEAD_COLUMNS)] == [table[name] for name in HEAD_COLUMNS]).all(axis=1)
    own = contents.cells[contents.cells["table"].isin(contents.tables.index[same])]
    if own.empty:
        return "the original has no such table"
    rebuilt = contents.labels.iloc[own["label"].to_numpy()][list(LABELS)].assign(value=own["value"].to_numpy())
    found = first_difference(cells[[*LABELS, "value"]], rebuilt, list(LABELS))
    return f"{cell_name(found[0]) or 'the total'}: {found[1]}" if found else "it differs from the original"


def _attributes(tables: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    total = rounded(pd.to_numeric(tables["total"], "coerce").fillna(0).to_numpy(float))
    return tables[_ATTRIBUTES].assign(total=total).itertuples(False, None)


def _altered_tables(tables: pd.DataFrame, cells: pd.DataFrame, table_of_cell: Ints) -> Bools:
    """Whether each table's stored cells fail the checksum or the count that was stored with them."""
    present = np.unique(table_of_cell)
    sums = np.zeros(len(tables), np.int64)
    sums[present] = table_checksums(tables.iloc[present], cells, np.searchsorted(table_of_cell, present))
    counts = np.bincount(table_of_cell, minlength=len(tables))
    return np.asarray((sums != tables["checksum"].to_numpy()) | (counts != tables["cell_count"].to_numpy()))


def verify_file(file: StoredFile) -> Differences:
    name = f"submission {file.submission_id} ({file.path})"
    try:
        content = gzip.decompress(file.original or b"x")
    except (OSError, EOFError, TypeError, zlib.error):
        return Differences([f"originals, {name}: the stored file is missing or damaged."])
    if hashlib.sha256(content).hexdigest() != file.checksum:
        return Differences(
            [f"originals, {name}: the stored file is not the one that was received: its checksum differs."]
        )
    found, tables = Differences(), file.tables
    if tables.empty:
        return found
    number, position = locate_cells(tables, file.stored)
    cells = file.stored.take(position)
    altered = _altered_tables(tables, cells, number)
    received = receive(FileJob(file.path, content, stored_options(file.options), frozenset(tables["country"])))
    contents = received.contents
    reread = set(_attributes(contents.tables)) if contents else set()
    reproduced = np.array([attributes in reread for attributes in _attributes(tables)])
    # How another version read a table matters only while the table is in force, or may still be accepted.
    in_use = tables["state"].isin(["published", "held"]).to_numpy()
    for index in np.flatnonzero(altered | (~reproduced & (file.same_code | in_use))).tolist():
        table = tables.iloc[index].to_dict()
        place = f"observations, table {tables.index[index]} ({table_name(table)}) of {name}"
        if altered[index] and not (file.same_code or reproduced[index]):
            # This version reads the original differently, so it cannot tell which cell was altered.
            found.damage.append(f"{place}: the cells were altered: their checksum differs.")
            continue
        how = _table_difference(table, cells[number == index], contents) if contents else str(received.error)
        found.add_mismatch(f"{place}: {how.rstrip('.')}.", _REMEDY, same_code=file.same_code or altered[index])
    if contents and len(contents.tables) > file.table_count and in_use.any() and not file.loaded_again:
        line = (
            f"observations, {name}: the original has {len(contents.tables)} tables, and {file.table_count} are stored."
        )
        found.add_mismatch(line, "To load them all, use run --force.", same_code=file.same_code)
    return found
