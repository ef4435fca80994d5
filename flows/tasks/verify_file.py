"""Verify one stored file and its tables."""

import gzip
import hashlib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.flows.inputs.files import stored_options
from lexisdb.flows.receiving import HEAD_COLUMNS, Contents, FileJob, receive, table_checksums
from lexisdb.flows.tasks.compute_territory import locate_cells
from lexisdb.flows.tasks.differences import first_difference
from lexisdb.pipeline.messages import cell_name, table_name
from lexisdb.schema.packing import rounded
from lexisdb.schema.tables import LABELS

_ATTRIBUTES: Final = ["checksum", "provisional", "partial", "periods", "cell_count", "total"]


@dataclass(frozen=True)
class StoredFile:
    submission_id: int
    path: str
    checksum: str
    options: str
    original: bytes | None
    tables: pd.DataFrame  # table_log with each state, less the rejected
    stored: pd.DataFrame  # their cells
    same_code: bool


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


def verify_file(case: StoredFile) -> list[str]:
    name = f"submission {case.submission_id} ({case.path})"
    try:
        content = gzip.decompress(case.original or b"x")
    except (OSError, EOFError, TypeError, zlib.error):
        return [f"originals, {name}: the stored file is missing or damaged."]
    if hashlib.sha256(content).hexdigest() != case.checksum:
        return [f"originals, {name}: the stored file is not the one that was received: its checksum differs."]
    tables = case.tables
    if tables.empty:
        return []
    number, position = locate_cells(tables, case.stored)
    cells, present = case.stored.take(position), np.unique(number)
    sums = np.zeros(len(tables), np.int64)
    sums[present] = table_checksums(tables.iloc[present], cells, np.searchsorted(number, present))
    received = receive(FileJob(case.path, content, stored_options(case.options), frozenset(tables["country"])))
    reread = set(_attributes(received.contents.tables)) if received.contents else set()
    matches = np.array([marks in reread for marks in _attributes(tables)])
    # An older lexisdb may have read a file otherwise. That matters only while its table is in force.
    wrong = (sums != tables["checksum"].to_numpy()) | (
        ~matches & (case.same_code | (tables["state"] == "published").to_numpy())
    )
    remedy = "" if case.same_code else " Another version of lexisdb loaded it: to read it anew, use run --force."
    lines = []
    for index in np.flatnonzero(wrong).tolist():
        table = tables.iloc[index].to_dict()
        how = (
            _table_difference(table, cells[number == index], received.contents) if received.contents else received.error
        )
        lines.append(f"observations, table {tables.index[index]} ({table_name(table)}) of {name}: {how}.{remedy}")
    return lines
