"""A worker's part in `verify`. Each difference is a line that names its place."""

import gzip
import hashlib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.flows.computing import COMPUTED_VIEWS, TerritoryJob, cells_of, compute
from lexisdb.flows.files import stored_options
from lexisdb.flows.receiving import HEAD_COLUMNS, Contents, FileJob, receive, table_checksums
from lexisdb.flows.recipes import code_version
from lexisdb.pipeline.messages import cell_name, table_name
from lexisdb.schema.checksums import checksums
from lexisdb.schema.layout import FIGURE_VIEWS, FigureView
from lexisdb.schema.models import LABELS
from lexisdb.schema.packing import Packed, rounded

# Another processor or another NumPy may round otherwise.
_TOLERANCE: Final = 1e-8
_MARKS: Final = ["checksum", "provisional", "partial", "periods", "cell_count", "total"]


@dataclass(frozen=True)
class FileCase:
    submission_id: int
    path: str
    checksum: str
    options: str
    original: bytes | None
    tables: pd.DataFrame  # table_log with each state, less the rejected
    stored: pd.DataFrame  # their cells
    same_code: bool


@dataclass(frozen=True)
class TerritoryCase:
    code: str
    job: TerritoryJob | None  # None if it is no longer published
    stored: dict[str, tuple[pd.DataFrame, pd.DataFrame]]  # by view: the blocks of every release, and their rows


def _first_difference(stored: pd.DataFrame, rebuilt: pd.DataFrame, key: list[str]) -> tuple[dict[Any, Any], str] | None:
    """The key of the first row that differs, and how."""
    text = dict.fromkeys(key, "str")
    sides = [frame.astype(text).fillna(dict.fromkeys(key, "")) for frame in (stored, rebuilt)]
    sides = [frame.assign(repeat=frame.groupby(key).cumcount()) for frame in sides]
    both = sides[0].merge(sides[1], "outer", [*key, "repeat"], suffixes=("", "_rebuilt"), indicator="side")
    for side, what in (("left_only", "the originals give no such row"), ("right_only", "the row is missing")):
        if (both["side"] == side).any():
            return both[both["side"] == side].iloc[0][key].to_dict(), what
    for name in stored.columns.difference(key):
        ours, theirs = (
            pd.to_numeric(both[column], "coerce").to_numpy(float, na_value=np.nan)
            for column in (name, f"{name}_rebuilt")
        )
        for row in np.flatnonzero(~np.isclose(ours, theirs, _TOLERANCE, _TOLERANCE**1.5, equal_nan=True))[:1].tolist():
            return both.iloc[row][
                key
            ].to_dict(), f"{name} is {ours[row]:.12g}, but the originals give {theirs[row]:.12g}"
    return None


def _table_difference(table: dict[Any, Any], cells: pd.DataFrame, contents: Contents) -> str:
    same = (contents.tables[list(HEAD_COLUMNS)] == [table[name] for name in HEAD_COLUMNS]).all(axis=1)
    own = contents.cells[contents.cells["table"].isin(contents.tables.index[same])]
    if own.empty:
        return "the original has no such table"
    rebuilt = contents.labels.iloc[own["label"].to_numpy()][list(LABELS)].assign(value=own["value"].to_numpy())
    found = _first_difference(cells[[*LABELS, "value"]], rebuilt, list(LABELS))
    return f"{cell_name(found[0]) or 'the total'}: {found[1]}" if found else "it differs from the original"


def _marks(tables: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    total = rounded(pd.to_numeric(tables["total"], "coerce").fillna(0).to_numpy(float))
    return tables[_MARKS].assign(total=total).itertuples(False, None)


def compare_file(case: FileCase) -> list[str]:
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
    number, position = cells_of(tables, case.stored)
    cells, present = case.stored.take(position), np.unique(number)
    sums = np.zeros(len(tables), np.int64)
    sums[present] = table_checksums(tables.iloc[present], cells, np.searchsorted(number, present))
    received = receive(FileJob(case.path, content, stored_options(case.options), frozenset(tables["country"])))
    reread = set(_marks(received.contents.tables)) if received.contents else set()
    matches = np.array([marks in reread for marks in _marks(tables)])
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


def _block_differences(
    view: FigureView, code: str, blocks: pd.DataFrame, rows: pd.DataFrame, rebuilt: Packed | None
) -> Iterator[str]:
    """`rebuilt` is None for a view that is checked against its checksums alone."""
    ids, starts = np.unique(rows["block_id"].to_numpy(np.int64), return_index=True)
    actual = dict(zip(ids.tolist(), checksums(rows.drop(columns="block_id"), starts).tolist(), strict=True))
    due = dict(zip(rebuilt.periods.tolist(), rebuilt.checksums.tolist(), strict=True)) if rebuilt else {}
    key = [field.name for field in view.fields if field.kind in ("text", "integer")]
    whole = {field.name: "Int64" for field in view.fields if field.kind == "integer"}
    for block_id, period, checksum, first, end in blocks.itertuples(False, None):
        place = f"{view.name}, {code} {period or ''}".strip(", ")
        found = None
        if rebuilt and pd.isna(end):
            if period not in due:
                yield f"{place}: the originals give no such figures."
                continue
            if due.pop(period) != actual.get(block_id):
                own = rebuilt.rows[np.repeat(rebuilt.periods == period, rebuilt.sizes)]
                kept = rows[rows["block_id"] == block_id].drop(columns="block_id")
                found = _first_difference(kept.astype(whole, errors="ignore"), own, key)
        if found:
            row = ", ".join(f"{name} {word}" for name, word in found[0].items() if word and name != "quality")
            yield f"{place}, {row}: {found[1]}."
        elif checksum != actual.get(block_id):
            yield f"{place}, as published in release {first}: the rows were altered: their checksum differs."
    yield from (f"{view.name}, {code} {period or ''}: the figures are missing." for period in due)


def compare_territory(case: TerritoryCase) -> list[str]:
    computed = compute(case.job) if case.job else None
    if computed and computed.failure:
        return [computed.failure]
    lines: list[str] = []
    for view, (blocks, rows) in case.stored.items():
        rebuilt = computed.blocks.get(view) if computed else None
        lines += _block_differences(FIGURE_VIEWS[view], case.code, blocks, rows, rebuilt)
        if not computed and view in COMPUTED_VIEWS and blocks["to_release"].isna().any():
            lines.append(f"{view}, {case.code}: there are figures, but no record of how they were computed.")
    if lines and case.job and case.job.recipe.code_version != code_version():
        lines.append(
            f"{case.code} was computed by lexisdb {case.job.recipe.code_version}, and this is {code_version()}. "
            "If the methods changed, use reprocess."
        )
    return lines
