"""The differences that `verify` finds, and the comparison of stored rows with rebuilt ones."""

from dataclasses import dataclass, field
from typing import Any, Final

import numpy as np
import pandas as pd

# By judgement: another processor or another NumPy may round differently, but by far less than this.
_RELATIVE_TOLERANCE: Final = 1e-8
_ABSOLUTE_TOLERANCE: Final = 1e-12


@dataclass
class Differences:
    """Each is a line that names its place.

    `damage` is what was altered after it was stored. `outdated` is intact, but another version of lexisdb wrote it,
    and this one would read or compute it differently.
    """

    damage: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)

    def add_mismatch(self, line: str, remedy: str, *, same_code: bool) -> None:
        """For what passes its checksum but cannot be reproduced. The same code must give the same result."""
        if same_code:
            self.damage.append(line)
        else:
            self.outdated.append(f"{line} {remedy}")

    def extend(self, other: "Differences") -> None:
        self.damage += other.damage
        self.outdated += other.outdated


def first_difference(stored: pd.DataFrame, rebuilt: pd.DataFrame, key: list[str]) -> tuple[dict[Any, Any], str] | None:
    """The key of the first row that differs, and how it differs."""
    text = dict.fromkeys(key, "str")
    sides = [frame.astype(text).fillna(dict.fromkeys(key, "")) for frame in (stored, rebuilt)]
    sides = [frame.assign(repeat=frame.groupby(key).cumcount()) for frame in sides]
    both = sides[0].merge(sides[1], "outer", [*key, "repeat"], suffixes=("", "_rebuilt"), indicator="side")
    for side, what in (("left_only", "the originals give no such row"), ("right_only", "the row is missing")):
        if (both["side"] == side).any():
            return both[both["side"] == side].iloc[0][key].to_dict(), what
    for name in stored.columns.difference(key):
        old, new = (
            pd.to_numeric(both[column], "coerce").to_numpy(float, na_value=np.nan)
            for column in (name, f"{name}_rebuilt")
        )
        differs = ~np.isclose(old, new, _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE, equal_nan=True)
        if differs.any():
            row = int(differs.argmax())
            how = f"{name} is {old[row]:.12g}, but the originals give {new[row]:.12g}"
            return both.iloc[row][key].to_dict(), how
    return None
