"""The warnings from loading that are still open on a country's tables in force.

`tables` is always `TableStates.tables`. Like the states, the result depends only on the audit log.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.caveats.doubts import Doubt, readers_assumptions
from lexisdb.pipeline.caveats.names import FILES_DISAGREE
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.submitted.precedence import TABLE_KEY
from lexisdb.schema.store.cells import CellStore
from lexisdb.schema.tables import LABELS

_CELL_KEY: Final = [name for name in LABELS if name not in ("status", "flags")]


def _open_tables(tables: pd.DataFrame) -> pd.DataFrame:
    return tables[(tables["state"] == "published") & ~tables["accepted"].astype(bool)]


def _repeats(tables: pd.DataFrame) -> pd.DataFrame:
    """table_id and run_id of each table in force, beside `repeat` and `repeat_run` of a later table that equals it."""
    same = tables[tables["state"] == "unchanged"][["checksum", "run_id"]].reset_index(names="repeat")
    own = _open_tables(tables)[["checksum", "run_id"]].reset_index(names="table_id")
    pairs = own.merge(same.rename(columns={"run_id": "repeat_run"}), on="checksum")
    return pairs[pairs["repeat"] > pairs["table_id"]]


def open_assumptions(tables: pd.DataFrame, by_submission: Mapping[int, Sequence[Finding]]) -> Iterator[Doubt]:
    """What the readers assumed. It is settled once the same table is read without that assumption, as with --set."""
    found = [
        doubt
        for submission, findings in by_submission.items()
        for doubt in readers_assumptions(findings, tables[tables["submission_id"] == submission])
    ]
    if not found:
        return
    assumed = {(table_id, finding.check_name) for finding, table_ids in found for table_id in table_ids}
    repeats, in_force = _repeats(tables)[["table_id", "repeat"]].to_numpy().tolist(), set(_open_tables(tables).index)
    for finding, table_ids in found:
        settled = {table_id for table_id, repeat in repeats if (repeat, finding.check_name) not in assumed}
        if remaining := sorted(in_force.intersection(table_ids) - settled):
            yield Doubt(finding, tuple(remaining))


def open_disagreements(tables: pd.DataFrame, store: CellStore) -> Iterator[Doubt]:
    """The final tables in force that another file of their run gives with other counts.

    The publisher's dates of update settle it, and so does a later run that sends the table in force again.
    """
    final = tables[~tables["provisional"].astype(bool) & ~tables["state"].isin(["rejected", "withdrawn"])]
    final = final[final.duplicated([*TABLE_KEY, "run_id"], keep=False)]
    if final.empty:
        return
    repeats = _repeats(tables)
    settled = repeats["table_id"][repeats["repeat_run"] > repeats["run_id"]].tolist()
    own = _open_tables(final).drop(index=settled, errors="ignore").reset_index(names="table_id")
    pairs = own.merge(final.reset_index(names="table_id"), on=[*TABLE_KEY, "run_id"], suffixes=("", "_other"))
    dated = pairs["updated"].notna() & pairs["updated_other"].notna() & (pairs["updated"] != pairs["updated_other"])
    pairs = pairs[(pairs["checksum"] != pairs["checksum_other"]) & ~dated]
    # Tables by month are in force together, and the later one's counts are used.
    pairs = pairs[(pairs["state_other"] != "published") | (pairs["table_id_other"] < pairs["table_id"])]
    stored = store.read([*pairs["cells_id"], *pairs["cells_id_other"]])
    counts = dict(list(stored[[*_CELL_KEY, "value"]].groupby(stored["cells_id"])))
    for pair in pairs.to_dict("records"):
        if _disagree(pair, counts[pair["cells_id"]], counts[pair["cells_id_other"]]):
            message = f"{pair['path_other']} gives this table too, with other counts."
            yield Doubt(Finding(FILES_DISAGREE, "warning", message), (pair["table_id"],))


def _disagree(pair: Mapping[Any, Any], cells: pd.DataFrame, other_cells: pd.DataFrame) -> bool:
    """In a cell that both have, or in their sums if both are complete. More months or other flags are no conflict."""
    both = cells.merge(other_cells, on=_CELL_KEY).dropna(subset=["value_x", "value_y"])
    whole = not (pair["periods"] or pair["partial"] or pair["partial_other"])
    sums = np.array([pair["total"], pair["total_other"]], float)
    return bool((both["value_x"] != both["value_y"]).any() or (whole and np.ptp(sums) > 0.5))
