"""The layout of a UNdata download: a header, one count on each line, and a block of footnotes."""

import re
from dataclasses import dataclass
from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.un.vocabulary import role_of

_NAMES: Final = {"country or area": "country", "reference year": "year", "value footnotes": "footnotes"}
# Only the Yearbook's tables have these columns. UNdata lets a user leave any of them out.
_PROVENANCE: Final = ("record type", "reliability", "source year")
_OPTIONAL: Final = (*_PROVENANCE, "footnotes")
_REQUIRED: Final = ("country", "year", "value")


@dataclass(frozen=True)
class Download:
    """`records` has text, by line and by heading in lower case. `footnotes` has each note's text by its number."""

    records: pd.DataFrame
    footnotes: dict[str, str]

    @property
    def dimensions(self) -> list[str]:
        """The headings by which the counts are broken down, other than the country and the year."""
        return [name for name in self.records.columns if name not in (*_REQUIRED, *_OPTIONAL)]

    @property
    def is_labelled(self) -> bool:
        """Whether each count has its sex and area. If not, counts with the same labels may be of different people."""
        return all(name in self.records and (self.records[name] != "").all() for name in ("sex", "area"))


def parse_download(grid: TextGrid) -> Download | None:
    for header, headings in grid.top().items():
        columns = _columns(headings)
        if set(_REQUIRED) <= columns.keys() and "measure" not in columns and columns.keys() & set(_PROVENANCE):
            return _download(grid, header, columns)
    return None


def _columns(headings: list[str]) -> dict[str, int]:
    """The position of each name. A code beside its label and a data frame's index are not needed."""
    columns: dict[str, int] = {}
    for position, heading in enumerate(headings):
        name = " ".join(re.findall(r"[^\W_]+", heading.casefold()))
        if not re.fullmatch(r"|x|unnamed \d+|.* code", name):
            columns.setdefault(_NAMES.get(name, name), position)
    return columns


def _download(grid: TextGrid, header: int, columns: dict[str, int]) -> Download:
    """Downloads that were joined repeat the header, and number their footnotes anew: those cannot be told apart."""
    body, first = grid.below(header), min(columns.values())
    numbered = body[first].str.fullmatch(r"\d+") & (body.loc[:, first + 2 :] == "").all(axis="columns")
    notes = body[numbered].drop_duplicates([first, first + 1])
    if notes[first].duplicated().any():
        raise InputError("it joins downloads whose footnotes have the same numbers. Keep each in its own file.")
    repeats_header = body[columns["value"]] == grid.cells.at[header, columns["value"]]
    is_text = (body != "").sum(axis="columns") == 1
    body = body[~(numbered | repeats_header | is_text | (body[first].str.casefold() == "footnoteseqid"))]
    if grid.widths is not None:
        widths = grid.widths[body.index]
        wrong = widths <= columns["value"]
        wrong |= (body.iloc[:, grid.widths[header] :] != "").any(axis="columns")
        if wrong.any():
            raise InputError(
                f"line {wrong.idxmax()} has {widths[wrong].iloc[0]} fields where the header has "
                f"{grid.widths[header]}: the file is cut short or damaged. Download it again."
            )
    records = pd.DataFrame({name: body[position] for name, position in columns.items()})
    # A dimension has a label on every line, so these columns are a user's remarks.
    added = [name for name in columns if name not in (*_REQUIRED, *_OPTIONAL) and not role_of(name)]
    records = records.drop(columns=[name for name in added if (records[name] == "").mean() > 0.5])
    records = records.assign(**{name: "" for name in _OPTIONAL if name not in columns})
    return Download(records, dict(zip(notes[first], notes[first + 1], strict=True)))
