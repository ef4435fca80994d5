"""A worker's part in `verify`. Each difference is a line that names its place."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lexisdb.flows.state.code_version import code_version
from lexisdb.flows.tasks.compute_territory import COMPUTED_VIEWS, TerritoryJob, compute_territory
from lexisdb.flows.tasks.differences import first_difference
from lexisdb.schema.layout import FIGURE_VIEWS, FigureView
from lexisdb.schema.packing import Packed
from lexisdb.schema.store.checksums import checksums


@dataclass(frozen=True)
class StoredTerritory:
    code: str
    job: TerritoryJob | None  # None if it is no longer published
    stored: dict[str, tuple[pd.DataFrame, pd.DataFrame]]  # by view: the blocks of every release, and their rows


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
                found = first_difference(kept.astype(whole, errors="ignore"), own, key)
        if found:
            row = ", ".join(f"{name} {word}" for name, word in found[0].items() if word and name != "quality")
            yield f"{place}, {row}: {found[1]}."
        elif checksum != actual.get(block_id):
            yield f"{place}, as published in release {first}: the rows were altered: their checksum differs."
    yield from (f"{view.name}, {code} {period or ''}: the figures are missing." for period in due)


def verify_territory(case: StoredTerritory) -> list[str]:
    computed = compute_territory(case.job) if case.job else None
    if computed and computed.failure:
        return [computed.failure]
    lines: list[str] = []
    for view, (blocks, rows) in case.stored.items():
        rebuilt = computed.blocks.get(view) if computed else None
        lines += _block_differences(FIGURE_VIEWS[view], case.code, blocks, rows, rebuilt)
        if not computed and view in COMPUTED_VIEWS and blocks["to_release"].isna().any():
            lines.append(f"{view}, {case.code}: there are figures, but no record of how they were computed.")
    if lines and case.job and case.job.computation.code_version != code_version():
        lines.append(
            f"{case.code} was computed by lexisdb {case.job.computation.code_version}, and this is {code_version()}. "
            "If the methods changed, use reprocess."
        )
    return lines
