"""Check one territory's blocks against their checksums, and compute its figures again. This runs in a worker."""

from dataclasses import dataclass
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.flows.tasks.compute_territory import COMPUTED_VIEWS, TerritoryJob, compute_territory
from lexisdb.flows.tasks.differences import Differences, first_difference
from lexisdb.schema.layout import FIGURE_VIEWS, FigureView
from lexisdb.schema.packing import Packed
from lexisdb.schema.store.checksums import checksums

REPROCESS: Final = "To bring it up to date, use reprocess."


@dataclass(frozen=True)
class StoredTerritory:
    code: str
    job: TerritoryJob | None  # None if it is no longer published
    stored: dict[str, tuple[pd.DataFrame, pd.DataFrame]]  # by view: the blocks of every release, and their rows
    same_code: bool  # whether this version of lexisdb computed it


def _row_checksums(view: FigureView, rows: pd.DataFrame) -> dict[int, int]:
    """The checksum of each block's rows as they are now. A column added since they were written is NULL in them."""
    ids, starts = np.unique(rows["block_id"].to_numpy(np.int64), return_index=True)
    # With a NULL among them, booleans come as objects, which would be hashed as text.
    booleans = {field.name: "boolean" for field in view.fields if field.kind == "boolean"}
    sums = checksums(rows.drop(columns="block_id").astype(booleans), starts)
    return dict(zip(ids.tolist(), sums.tolist(), strict=True))


def _describe_difference(view: FigureView, rows: pd.DataFrame, rebuilt: Packed, period: int) -> str | None:
    """The end of a line on a block's first row that differs from the rebuilt one. None if they are close enough."""
    if period not in rebuilt.periods:
        return ": the originals give no such figures."
    key = [field.name for field in view.fields if field.kind in ("text", "integer")]
    integers = {field.name: "Int64" for field in view.fields if field.kind == "integer"}
    expected = rebuilt.rows[np.repeat(rebuilt.periods == period, rebuilt.sizes)]
    found = first_difference(rows.drop(columns="block_id").astype(integers, errors="ignore"), expected, key)
    if found is None:
        return None
    row = ", ".join(f"{name} {label}" for name, label in found[0].items() if label and name != "quality")
    return f", {row}: {found[1]}."


def verify_view(
    view: FigureView, code: str, blocks: pd.DataFrame, rows: pd.DataFrame, rebuilt: Packed | None, *, same_code: bool
) -> Differences:
    """`rebuilt` is None for a view that is checked only against its checksums.

    A corrected method may change every year, so only the first outdated one is named.
    """
    found, actual = Differences(), _row_checksums(view, rows)
    expected = dict(zip(rebuilt.periods.tolist(), rebuilt.checksums.tolist(), strict=True)) if rebuilt else {}
    for block_id, period, checksum, first_release, end in blocks.itertuples(False, None):
        place = f"{view.name}, {code} {period or ''}".strip(", ")
        intact, how = checksum == actual.get(block_id), None
        if rebuilt and pd.isna(end):
            rebuilt_checksum = expected.pop(period, None)
            # The rebuilt rows show which row was altered only if they are the ones that were stored.
            comparable = same_code or (not found.outdated if intact else rebuilt_checksum == checksum)
            if comparable and rebuilt_checksum != actual.get(block_id):
                how = _describe_difference(view, rows[rows["block_id"] == block_id], rebuilt, period)
        if not intact:
            how = how or f", as published in release {first_release}: the rows were altered: their checksum differs."
            found.damage.append(place + how)
        elif how:
            found.add_mismatch(place + how, REPROCESS, same_code=same_code)
    for period in expected:
        if not found.outdated:
            place = f"{view.name}, {code} {period or ''}".strip()
            found.add_mismatch(f"{place}: the figures are missing.", REPROCESS, same_code=same_code)
    return found


def verify_territory(territory: StoredTerritory) -> Differences:
    found, code, same_code = Differences(), territory.code, territory.same_code
    computed = compute_territory(territory.job) if territory.job else None
    if computed and computed.failure:
        found.add_mismatch(computed.failure, "Its published figures are those of another version.", same_code=same_code)
    rebuilt = computed.blocks if computed and not computed.failure else {}
    for view, (blocks, rows) in territory.stored.items():
        found.extend(verify_view(FIGURE_VIEWS[view], code, blocks, rows, rebuilt.get(view), same_code=same_code))
        if not computed and view in COMPUTED_VIEWS and blocks["to_release"].isna().any():
            found.damage.append(f"{view}, {code}: there are figures, but no record of how they were computed.")
    return found
