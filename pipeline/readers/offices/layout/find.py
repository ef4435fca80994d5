"""The tables of a grid, and the numbers that lie outside them."""

from typing import Final, NamedTuple

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.offices.crosstab import Crosstab
from lexisdb.pipeline.readers.offices.layout.axes import block_axes
from lexisdb.pipeline.readers.offices.layout.blocks import find_block
from lexisdb.pipeline.readers.offices.layout.sheet import Block, Sheet
from lexisdb.pipeline.readers.offices.layout.values import read_values, value_kinds
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.readers.words.languages import lexicon_for

# By judgement: the tables in one grid, and the rows and the labels of a column that show its languages.
_MAX_TABLES: Final = 500
_SAMPLE_ROWS: Final = 15
_SAMPLE_LABELS: Final = 25


class Found(NamedTuple):
    tables: list[Crosstab]
    stray_rows: list[int]  # those with several numbers, outside every table


def find_crosstabs(grid: TextGrid, profile: ReadingProfile, decimal: str | None) -> Found:
    """From top to bottom; none if the grid has no rows of numbers under a header."""
    cells = grid.cells.loc[: profile.last_row]
    if cells.shape[1] < 2 or len(cells) < 2:
        return Found([], [])
    text = cells.to_numpy(object)
    number, valued = value_kinds(text, profile.missing)
    if not number.any():
        return Found([], [])
    words = lexicon_for([grid.sheet, *_sample(text, np.asarray(~valued & (text != "")))], profile.words)
    sheet = Sheet(text, np.asarray(text != ""), number, valued, cells.index.to_numpy(np.int64), words)
    blocks: list[Block] = []
    while block := find_block(sheet, int(blocks[-1].rows[-1]) + 1 if blocks else 0, profile):
        blocks.append(block)
        if len(blocks) > _MAX_TABLES:
            raise InputError(f"{grid.place(sheet.lines[block.rows[0]])}: more than {_MAX_TABLES} tables. Split them.")
    notes = sheet.joined(list(range(blocks[-1].rows[-1] + 1, len(text)))) if blocks else []
    tables = []
    stray = number.sum(axis=1) > 1
    stray[: np.searchsorted(sheet.lines, profile.first_row or 0)] = False
    for block in blocks:
        # A later table has the titles of the first, with the last lines replaced by its own.
        titles = blocks[0].titles[: max(len(blocks[0].titles) - len(block.titles), 0)] + block.titles
        values = read_values(grid, sheet.lines[block.rows], block.values, profile, decimal)
        values["flags"] += _flags_beside(sheet, block)
        tables.append(
            Crosstab(block_axes(sheet, block), values, sheet.joined(titles), notes, words, grid.unit, grid.sheet)
        )
        stray[[*block.rows, *block.headers]] = False
    return Found(tables, sheet.lines[stray].tolist())


def _sample(text: npt.NDArray[np.object_], worded: npt.NDArray[np.bool_]) -> list[str]:
    """The first rows, the last rows, and the first labels of each column."""
    rows = np.flatnonzero(worded.any(axis=1))
    ends = [
        cell
        for row in (*rows[:_SAMPLE_ROWS], *rows[-_SAMPLE_ROWS:])
        for cell in text[row][worded[row]][:_SAMPLE_LABELS]
    ]
    columns = np.flatnonzero(worded.sum(axis=0) > 2)[:_SAMPLE_LABELS]
    return ends + [label for column in columns for label in pd.unique(text[worded[:, column], column])[:_SAMPLE_LABELS]]


def _flags_beside(sheet: Sheet, block: Block) -> npt.NDArray[np.object_]:
    """For each cell, the letters in a column of their own to the right of it."""
    flags = np.full((len(block.rows), len(block.values)), "", object)
    for place, column in enumerate(block.values):
        if column + 1 < sheet.text.shape[1] and column + 1 not in (*block.values, *block.stubs):
            beside = pd.Series(sheet.text[block.rows, column + 1], dtype="str").str.strip("()[]")
            flags[:, place] = beside.where(beside.str.fullmatch(r"[a-zA-Z]{1,3}|\*+"), "")
    return flags.ravel()
