"""Figures in the compact forms that the pages' scripts read."""

import base64
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.report.snapshot import Record

QUALITIES: Final = ("observed", "estimated", "imputed", "nowcast")
# In SQL, for taking the weakest of a group with max().
QUALITY_RANK: Final = (
    f"case quality {' '.join(f'when {name!r} then {rank}' for rank, name in enumerate(QUALITIES))} end"
)


def grid(frame: pd.DataFrame, value: str, within: str = "age") -> Record | None:
    """A value by year and by `within`, as base64 of float32 (seven digits), year after year; NaN where there is none.

    As text, the surfaces of a country with 270 years would be twice as large. None if there is no value at all.
    """
    frame = frame[frame[value].notna()]
    if frame.empty:
        return None
    year, inner = frame["year"].to_numpy(np.int64), frame[within].to_numpy(np.int64)
    years, row = np.unique(year, return_inverse=True)
    values = np.full((len(years), inner.max() - inner.min() + 1), np.nan, "<f4")
    values[row, inner - inner.min()] = frame[value].to_numpy(np.float64)
    return {"years": years.tolist(), "first": int(inner.min()), "values": base64.b64encode(values.tobytes()).decode()}


def weakest_by_year(frame: pd.DataFrame) -> dict[int, int]:
    """The weakest rank of quality in each year, for the years that are not wholly observed."""
    weakest = frame.groupby("year")["quality"].max()
    return dict(zip(weakest.index[weakest > 0].tolist(), weakest[weakest > 0].tolist(), strict=True))


def column(values: "pd.Series[Any]") -> list[Any]:
    """With None for NULL."""
    return values.astype(object).where(values.notna(), None).tolist() if values.hasnans else values.tolist()


def series(frame: pd.DataFrame, keys: list[str]) -> list[Record]:
    """One record for each value of `keys`, with the other columns as lists, without those that are all NULL or 0.

    `year` or `cohort` orders the lists, and is named `x`.
    """
    frame = frame.rename(columns={"year": "x", "cohort": "x"}).sort_values([*keys, "x"], ignore_index=True)
    lists = {name: column(frame[name]) for name in frame.columns}
    starts = np.flatnonzero(~frame.duplicated(keys)).tolist()
    return [
        {
            name: values[start] if name in keys else values[start:end]
            for name, values in lists.items()
            if name in (*keys, "x", "value") or any(values[start:end])
        }
        for start, end in zip(starts, [*starts[1:], len(frame)], strict=False)
    ]
