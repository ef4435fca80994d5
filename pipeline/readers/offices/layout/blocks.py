"""The place of the next table in a sheet."""

import re

import numpy as np
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.readers.offices.layout.columns import value_columns
from lexisdb.pipeline.readers.offices.layout.rows import end_row, first_row, split_rows_above
from lexisdb.pipeline.readers.offices.layout.sheet import Block, Sheet
from lexisdb.pipeline.readers.offices.profile import ReadingProfile


def find_block(sheet: Sheet, start: int, profile: ReadingProfile) -> Block | None:
    first = first_row(sheet, start, profile)
    if first is None:
        return None
    end = end_row(sheet, first)
    above = [row for row in range(start, first) if sheet.filled[row].any()]
    values = value_columns(sheet, above, np.arange(first, end), profile) if above else []
    body = _body(sheet, first, end, values)
    alone = sheet.filled[body].sum(axis=1) == 1
    rows = body[sheet.filled[body][:, values].any(axis=1) & ~(alone & ~sheet.number[body].any(axis=1))]
    if not len(rows):
        return None
    titles, headers, opening = split_rows_above(sheet, above, values)
    if not headers and (start or len(values) > 1):
        if start and len(rows) > 2:
            raise InputError(
                f"the numbers from row {sheet.lines[rows[0]]} have no header. Add one, or set last_row in a profile."
            )
        return None
    filled = sheet.filled[rows].mean(axis=0)
    # Right of the counts, a column that is mostly empty or has no heading holds flags.
    headed = sheet.filled[headers].any(axis=0) & ((filled >= 0.5) | (len(values) == 1))
    stubs = [
        int(column)
        for column in np.flatnonzero(filled)
        if column not in values and (column < values[0] or headed[column])
    ]
    sections = _sections(sheet, np.setdiff1d(body[alone], rows), rows, stubs)
    opening = [row for row in opening if row in _sections(sheet, np.array([row]), rows, stubs) or headers == []]
    others = np.setdiff1d(
        [*body, *(row for row in above if headers and row > headers[-1])], [*rows, *sections, *opening]
    )
    rows = np.union1d(rows, _rows_without_counts(sheet, others, rows, stubs))
    return Block(titles, headers, rows, opening + sections, stubs, values)


def _body(sheet: Sheet, first: int, end: int, values: list[int]) -> Ints:
    """The rows up to the last that has a count. A mistyped count on the last row is a bad value, not a footnote."""
    counted = first + np.flatnonzero(sheet.valued[first:end, values].any(axis=1))
    last = int(counted[-1]) if len(counted) else first - 1
    while first <= last < end - 1 and any(re.match(r"\d\S*$", cell) for cell in sheet.text[last + 1, values]):
        last += 1
    return np.arange(first, last + 1)


def _shape(label: str) -> str:
    return re.sub(r"\d{1,3}", "9", label)


def _usual_shapes(sheet: Sheet, rows: Ints, stubs: list[int]) -> set[str]:
    return {_shape(label) for label in pd.unique(sheet.text[rows][:, stubs].ravel()) if re.search(r"\d", label)}


def _rows_without_counts(sheet: Sheet, others: Ints, rows: Ints, stubs: list[int]) -> Ints:
    """The rows that are labelled like the rows of counts, and have only empty cells: their counts are hidden."""
    if not stubs or not len(others):
        return others[:0]
    usual = _usual_shapes(sheet, rows, stubs[-1:])
    return others[[_shape(label) in usual for label in sheet.text[others, stubs[-1]]]]


def _sections(sheet: Sheet, single_cell_rows: Ints, rows: Ints, stubs: list[int]) -> list[int]:
    """Of the rows with one cell, those that head the next rows.

    The others are an age or a year without counts, or the next row's label in another language.
    """
    usual = _usual_shapes(sheet, rows, stubs) if len(single_cell_rows) else set()
    return [
        int(row)
        for row in single_cell_rows
        if _shape("".join(sheet.text[row])) not in usual
        and not sheet.valued[row, 1:].any()
        and not _is_translation(sheet, row)
    ]


def _is_translation(sheet: Sheet, row: int) -> bool:
    column = sheet.filled[row].argmax()
    own, below = (sheet.words.scan(text) for text in sheet.text[row : row + 2, column])
    return (
        sheet.text[row, column] != sheet.text[row + 1, column]
        and len(own) == len(below) == 1
        and bool(own[0].concepts)
        and own[0].concepts == below[0].concepts
    )
