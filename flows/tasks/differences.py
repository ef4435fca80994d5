"""Compare stored rows with rebuilt ones."""

from typing import Any, Final

import numpy as np
import pandas as pd

# Another processor or another NumPy may round otherwise.
_TOLERANCE: Final = 1e-8


def first_difference(stored: pd.DataFrame, rebuilt: pd.DataFrame, key: list[str]) -> tuple[dict[Any, Any], str] | None:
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
