"""The cells of an office's table: numbers, the flags that follow them, and the symbols that replace them."""

from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.formats.numbers import HIDDEN, MISSING, looks_numeric, parse_numbers
from lexisdb.pipeline.readers.offices.profile import ReadingProfile

_DASH: Final = "[-\u2013\u2014\u2015\uff0d]"
_SUPPRESSED: Final = r"[zZ/·]|#+|\*+|(?i:n\.[ad]\.?|nd|np|not applicable|not available)"
_FLAG: Final = r" ?(?:\*+|\([a-zA-Z]{1,3}\)|\[[a-zA-Z]{1,3}\])| [bepru]{1,3}|[pr]"


def _without_flags(texts: "pd.Series[str]") -> "pd.Series[str]":
    return texts.str.replace(f"^([0-9][^a-zA-Z]*?)(?:{_FLAG})$", r"\1", regex=True)


def value_kinds(text: npt.NDArray[np.object_], missing: list[str]) -> tuple[Bools, Bools]:
    """Which cells are numbers, and which are numbers or signs for one."""
    codes, distinct = pd.factorize(text.ravel())
    texts = pd.Series(distinct, dtype="str")
    number = looks_numeric(_without_flags(texts)).to_numpy(bool)
    sign = (texts.str.fullmatch(f"{MISSING}|{HIDDEN}|{_DASH}|{_SUPPRESSED}") | texts.isin(missing)) & (texts != "")
    return number[codes].reshape(text.shape), (number | sign.to_numpy(bool))[codes].reshape(text.shape)


def read_values(
    grid: TextGrid, lines: Ints, columns: list[int], profile: ReadingProfile, decimal: str | None
) -> pd.DataFrame:
    """The cells of a crosstab, row by row. Unless the profile scales them, they are taken to be whole numbers."""
    index = np.repeat(lines, len(columns))
    written = pd.Series(grid.cells.loc[lines, columns].to_numpy().ravel(), index=index, dtype="str")
    absent = written.isin(profile.missing) | written.str.fullmatch(_SUPPRESSED)
    nil = written.str.fullmatch(_DASH) & ~absent
    texts = _without_flags(written)
    flags = written.where(texts != written, "").str.replace(r"[^a-zA-Z*]", "", regex=True)
    typed = None if grid.typed is None else grid.typed.loc[lines, columns].to_numpy().ravel() & ~absent.to_numpy()
    cells = parse_numbers(texts.mask(absent | nil, ""), decimal, grid.delimiter, typed, whole=not profile.scale)
    return cells.assign(flags=flags.array, nil=nil.to_numpy()).reset_index(names="row")
