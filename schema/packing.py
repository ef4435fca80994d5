"""A view's rows for one country, divided into blocks. This needs no database, so workers do it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.schema.layout import Field, FigureView
from lexisdb.schema.store.checksums import checksums

# The last digits of a double vary with the processor and with the length of the arrays; they must not make a release.
SIGNIFICANT_DIGITS: Final = 12
_POWERS_OF_TEN: Final = np.array([float(f"1e{exponent}") for exponent in range(301)])


@dataclass(frozen=True)
class Packed:
    """The blocks that differ from the current ones, and the periods whose current blocks end."""

    periods: npt.NDArray[np.int64]
    checksums: npt.NDArray[np.int64]
    sizes: npt.NDArray[np.int64]
    rows: pd.DataFrame
    ended: list[int]


def rounded(values: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
    magnitude = np.floor(np.log10(np.where(np.abs(values) > 0, np.abs(values), 1.0)))
    scale = _POWERS_OF_TEN[np.clip(SIGNIFICANT_DIGITS - 1 - magnitude, 0, 300).astype(np.intp)]
    return np.asarray(np.rint(values * scale) / scale + 0.0)


def typed(field: Field, column: pd.Series) -> Any:
    if field.kind == "text":
        return column.astype("category").array
    if field.kind == "real":
        return column.to_numpy(np.float64, na_value=np.nan)
    if field.kind == "boolean":
        return column.to_numpy(bool)
    return column.astype("Int64").array if field.nullable else column.to_numpy(np.int64)


def _publishable(view: FigureView, field: Field, column: pd.Series) -> Any:
    if not field.nullable and column.isna().any():
        raise ValueError(f"{view.name}.{field.name} would have a missing value")
    values = typed(field, column)
    if field.kind == "real" and np.isinf(values).any():
        raise ValueError(f"{view.name}.{field.name} would be infinite")
    return rounded(values) if field.kind == "real" else values


def pack(view: FigureView, frame: pd.DataFrame | None, current: Mapping[int, int]) -> Packed:
    """`current` gives the checksum of each period's current block. A view without periods has the period 0."""
    if frame is None or frame.empty:
        nothing = np.zeros(0, np.int64)
        return Packed(nothing, nothing, nothing, pd.DataFrame(), sorted(current))
    period = frame[view.period].to_numpy(np.int64) if view.period else np.zeros(len(frame), np.int64)
    order = np.argsort(period, kind="stable")
    periods, starts, sizes = np.unique(period[order], return_index=True, return_counts=True)
    columns = {field.name: _publishable(view, field, frame[field.name])[order] for field in view.fields}
    rows = pd.DataFrame(columns, copy=False)
    sums = checksums(rows, starts)
    changed = np.array(
        [current.get(at) != checksum for at, checksum in zip(periods.tolist(), sums.tolist(), strict=True)]
    )
    if not changed.all():
        rows = rows[np.repeat(changed, sizes)]
    return Packed(
        periods[changed], sums[changed], sizes[changed], rows, sorted({*current} - {*periods[~changed].tolist()})
    )
