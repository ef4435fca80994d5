"""Stack arrays into the long-format frames of the views."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.quality import Quality

Column = np.ndarray | str | float | None
Part = tuple[Bools, Mapping[str, Column]]

_QUALITIES = pd.CategoricalDtype([quality.name.lower() for quality in Quality])
_TEXT_COLUMNS = {"indicator", "sex", "measure", "birth_order", "order_type", "age_type"}
_INTEGER_COLUMNS = {"year", "cohort", "age", "duration"}


def stack(columns: str, parts: Iterable[Part], nullable: str = "") -> pd.DataFrame:
    """A row for each true cell of each part's mask. Its columns broadcast to the mask; a text is the same throughout.

    `columns` and the `nullable` integer columns among them are names separated by spaces.
    """
    kept = [(mask, values) for mask, values in parts if mask.any()]
    counts = [np.count_nonzero(mask) for mask, _ in kept]
    frame: dict[str, np.ndarray | pd.api.extensions.ExtensionArray] = {}
    for name in columns.split():
        if name in _TEXT_COLUMNS:
            labels = [values[name] for _, values in kept]
            categories = sorted({label for label in labels if isinstance(label, str)})
            code = {label: index for index, label in enumerate(categories)}
            codes = np.array([code[label] if isinstance(label, str) else -1 for label in labels], np.int16)
            frame[name] = pd.Categorical.from_codes(np.repeat(codes, counts), pd.Index(categories, dtype="str"))
            continue
        pieces = [_cells(values[name], mask) for mask, values in kept]
        column = np.concatenate(pieces) if pieces else np.empty(0)
        if name == "quality":
            frame[name] = pd.Categorical.from_codes(column.astype(np.int8), dtype=_QUALITIES)
        elif name in nullable.split():
            missing = np.isnan(column)
            frame[name] = pd.arrays.IntegerArray(np.where(missing, 0, column).astype(np.int64), missing)
        else:
            kind = np.int64 if name in _INTEGER_COLUMNS else bool if name == "provisional" else np.float64
            frame[name] = column.astype(kind, copy=False)
    return pd.DataFrame(frame, copy=False)


def _cells(values: Column, mask: Bools) -> np.ndarray:
    array = np.asarray(np.nan if values is None else values)
    cells: np.ndarray = (array if array.shape == mask.shape else np.broadcast_to(array, mask.shape))[mask]
    return cells
