"""What the flags beside the counts say: the publisher's letters, and the bound of a hidden count."""

import re
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Floats, Ints

# Eurostat's flags, present and former, and SDMX's "v" for a value that is not validated yet.
LETTERS: Final = "bcdefimnprsuvz"


def stated_bounds(flags: pd.Series) -> Floats:
    """A hidden count under 10 has the flag `<10`, and so the bound 9. NaN for any other cell."""
    found = (re.search(r"(<=?|≤) ?(\d+)", label) for label in flags.cat.categories)
    bounds = np.array([max(int(match[2]) - (match[1] == "<"), 0) if match else np.nan for match in found], float)
    return bounds[flags.cat.codes.to_numpy()]


def _letters(flag: str) -> str:
    """The letters of a flag such as `bep`, `p@C` or `e <10`. The words of a footnote are not flags."""
    coded = re.fullmatch(r"([a-z]{0,4})(?:[@|]([A-Z]))?", re.sub(r"<\d+|#\S+|[\s,*()\[\]]", "", flag))
    if not coded or not set(coded[1]) <= set(LETTERS) or len(set(coded[1])) < len(coded[1]):
        return ""
    return coded[1] + ("c" if coded[2] == "C" else "")


def table_flags(table: Ints, flags: pd.Series, tables: int) -> list[str]:
    """For each table, the distinct letters among the flags of its cells. `table` numbers each cell's table."""
    letters: list[set[str]] = [set() for _ in range(tables)]
    labels, codes = flags.cat.categories, flags.cat.codes.to_numpy()
    flagged = np.asarray(labels != "")[codes]
    for pair in np.unique(table[flagged] * len(labels) + codes[flagged]).tolist():
        letters[pair // len(labels)].update(_letters(labels[pair % len(labels)]))
    return ["".join(sorted(own)) for own in letters]
