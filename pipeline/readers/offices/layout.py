"""Finding the tables in a sheet or a text file: titles, nested headers, labels written once, sections, footnotes."""

import re
from dataclasses import dataclass
from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.offices.crosstab import Axis, Crosstab
from lexisdb.pipeline.readers.offices.headings import header_axes, is_dimension_name, stub_name
from lexisdb.pipeline.readers.offices.phrases import parse_label
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.readers.offices.values import read_values, value_kinds
from lexisdb.pipeline.readers.offices.vocabulary import BY, VALUE, normalise_text, role_of
from lexisdb.pipeline.submitted.cells import FIRST_YEAR, LAST_YEAR, OLDEST_AGE

# The limits and shares in this module are by judgement.
_MAX_TABLES: Final = 500
_MIN_TITLE_WORDS: Final = 6
# Numbers are labels, not counts, above these shares of regular steps: years in a row, ages in a row, either in a
# column.
_REGULAR_YEAR_STEPS: Final = 0.7
_REGULAR_AGE_STEPS: Final = 0.8
_REGULAR_STUB_STEPS: Final = 0.6
# Labels are repeated downwards in a column filled up to this share. In a fuller column, a blank is an empty label.
_MAX_FILLED_SHARE_TO_REPEAT: Final = 0.8


@dataclass(frozen=True)
class _Sheet:
    """Arrays of (row, column)."""

    text: npt.NDArray[np.object_]
    filled: Bools
    number: Bools
    valued: Bools  # a number, or a sign for a missing one
    lines: Ints


@dataclass(frozen=True)
class _Block:
    """The positions of one table in a sheet. `stubs` are its columns of labels, `values` its columns of counts."""

    titles: list[int]
    headers: list[int]
    rows: Ints
    sections: list[int]
    stubs: list[int]
    values: list[int]


def find_crosstabs(grid: TextGrid, profile: ReadingProfile, decimal: str | None) -> list[Crosstab]:
    """The tables of a grid, from top to bottom; none if it has no rows of numbers under a header."""
    cells = grid.cells.loc[: profile.last_row]
    if cells.shape[1] < 2 or len(cells) < 2:
        return []
    text = cells.to_numpy(object)
    number, valued = value_kinds(text, profile.missing)
    sheet = _Sheet(text, np.asarray(text != ""), number, valued, cells.index.to_numpy(np.int64))
    blocks: list[_Block] = []
    while block := _find_block(sheet, int(blocks[-1].rows[-1]) + 1 if blocks else 0, profile):
        blocks.append(block)
        if len(blocks) > _MAX_TABLES:
            raise InputError(f"{grid.place(sheet.lines[block.rows[0]])}: more than {_MAX_TABLES} tables. Split them.")
    if not blocks:
        return []
    notes = _lines(sheet, list(range(blocks[-1].rows[-1] + 1, len(text))))
    tables = []
    for block in blocks:
        # A later table has the titles of the first, with the last lines replaced by its own.
        titles = blocks[0].titles[: max(len(blocks[0].titles) - len(block.titles), 0)] + block.titles
        values = read_values(grid, sheet.lines[block.rows], block.values, profile.missing, decimal)
        values["flags"] += _flags_beside(sheet, block)
        tables.append(Crosstab(_axes(sheet, block), values, _lines(sheet, titles), notes, grid.unit, grid.sheet))
    return tables


def _flags_beside(sheet: _Sheet, block: _Block) -> npt.NDArray[np.object_]:
    """For each cell, the letters in a column of their own to the right of it."""
    flags = np.full((len(block.rows), len(block.values)), "", object)
    for place, column in enumerate(block.values):
        if column + 1 < sheet.text.shape[1] and column + 1 not in (*block.values, *block.stubs):
            beside = pd.Series(sheet.text[block.rows, column + 1], dtype="str").str.strip("()[]")
            flags[:, place] = beside.where(beside.str.fullmatch(r"[a-zA-Z]{1,3}|\*+"), "")
    return flags.ravel()


def _lines(sheet: _Sheet, rows: list[int]) -> list[str]:
    return [", ".join(filter(None, sheet.text[row])) for row in rows[:1000] if sheet.filled[row].any()]


def _find_block(sheet: _Sheet, start: int, profile: ReadingProfile) -> _Block | None:
    first = _first_row(sheet, start, profile)
    if first is None:
        return None
    end = _find_end(sheet, first)
    above = [row for row in range(start, first) if sheet.filled[row].any()]
    values = _value_columns(sheet, above, np.arange(first, end), profile)
    if not values:
        return None
    body = np.arange(first, end)
    counted = body[sheet.valued[first:end, values].any(axis=1)]
    if not len(counted):
        return None
    # A mistyped count on the last row is a bad value, not a footnote.
    last = int(counted[-1])
    while last + 1 < end and any(re.match(r"\d\S*$", cell) for cell in sheet.text[last + 1, values]):
        last += 1
    body = body[body <= last]
    alone = sheet.filled[body].sum(axis=1) == 1
    rows = body[sheet.filled[body][:, values].any(axis=1) & ~(alone & ~sheet.number[body].any(axis=1))]
    if not len(rows):
        return None
    titles, headers, opening = _split_rows_above(sheet, above, values)
    if not headers:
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
    rows = np.union1d(rows, _rows_without_counts(sheet, np.setdiff1d(body, [*rows, *sections]), rows, stubs))
    return _Block(titles, headers, rows, opening + sections, stubs, values)


def _rows_without_counts(sheet: _Sheet, others: Ints, rows: Ints, stubs: list[int]) -> Ints:
    """The rows that are labelled like the rows of counts, and have only empty cells: their counts are hidden."""
    if not stubs or not len(others):
        return others[:0]
    usual = {_shape(label) for label in pd.unique(sheet.text[rows, stubs[-1]]) if re.search(r"\d", label)}
    return others[[_shape(label) in usual for label in sheet.text[others, stubs[-1]]]]


def _shape(label: str) -> str:
    return re.sub(r"\d{1,3}", "9", label)


def _first_row(sheet: _Sheet, start: int, profile: ReadingProfile) -> int | None:
    if profile.first_row and not start:
        position = int(np.searchsorted(sheet.lines, profile.first_row))
        return position if position < len(sheet.lines) else None
    counts = sheet.valued[start:, 1:].sum(axis=1) * (sheet.filled[start:].sum(axis=1) > 1)
    if not sheet.number[start:, 1:].any() or not counts.any():
        return None
    # A line such as "Updated; 2024" above a wide table is not its first row: no header precedes it.
    for row in (start + np.flatnonzero(counts))[:200]:
        if sheet.filled[start:row, 1:].any() and not _is_numbered_header(sheet, row):
            return int(row)
    return None


def _is_numbered_header(sheet: _Sheet, row: int) -> bool:
    """Years, or ages or months in even steps, that run across the row."""
    cells = sheet.text[row, 1:][sheet.number[row, 1:]]
    plain = [re.fullmatch(r"(\d{1,4})(?:\.0)? ?\(?[*pr]?\)?", cell) for cell in cells]
    if not len(cells) or not all(plain) or sheet.number[row, 0]:
        return False
    numbers = np.array([int(match[1]) for match in plain if match])
    steps = np.diff(numbers)
    corner = list(filter(None, sheet.text[row, : 1 + sheet.number[row, 1:].argmax()]))
    named = all(map(is_dimension_name, corner))
    if ((numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR)).all():
        # Counts between 1,500 and 2,200 neither run in even steps nor follow the name of a dimension.
        even = len(steps) > 1 and np.isin(np.abs(steps), (0, 1, 5, 10)).mean() > _REGULAR_YEAR_STEPS and steps.any()
        return bool(even or named)
    return bool(
        named and len(steps) >= 3 and numbers.max() <= OLDEST_AGE and np.isin(steps, (1, 5)).mean() > _REGULAR_AGE_STEPS
    )


def _find_end(sheet: _Sheet, first: int) -> int:
    """The row where the header of another table starts, or the end of the sheet."""
    columns = np.flatnonzero(sheet.valued[first, 1:]) + 1
    filled, valued = sheet.filled[first:][:, columns], sheet.valued[first:][:, columns]
    after_gap = np.concatenate([[False], ~valued[:-1].any(axis=1)])
    worded = ~valued.any(axis=1) & ((filled.sum(axis=1) > 1) | (after_gap & (sheet.filled[first:].sum(axis=1) > 1)))
    corners = pd.Series(sheet.text[first:, 0])
    named = corners.isin([label for label in corners.unique()[:5000] if is_dimension_name(label)]).to_numpy()
    for row in first + np.flatnonzero((worded | after_gap | named) & filled.any(axis=1)):
        words = worded[row - first] and not any(re.fullmatch(r"[\d.,]+\w?", cell) for cell in sheet.text[row, columns])
        if row > first and (words or _is_numbered_header(sheet, int(row))):
            return int(row)
    return len(sheet.text)


def _value_columns(sheet: _Sheet, above: list[int], body: Ints, profile: ReadingProfile) -> list[int]:
    """Mostly numbers, and not headed by the name of a dimension. A column called `value` is the only one."""
    body = body[sheet.valued[body, 1:].any(axis=1)]
    valued, filled = sheet.valued[body].sum(axis=0), sheet.filled[body].sum(axis=0)
    numeric = [int(column) for column in np.flatnonzero(2 * valued > filled)]
    if profile.label_columns is not None:
        return [column for column in numeric if column >= profile.label_columns]
    heading = {column: next(filter(None, sheet.text[above[::-1][:4], column]), "") for column in numeric}
    named = [column for column in numeric if VALUE.fullmatch(normalise_text(heading[column]))]
    if len(named) == 1:
        return named
    values = [column for column in numeric if not is_dimension_name(heading[column])]
    # The first column holds labels, unless another is named as a dimension and its own heading is one of counts.
    if values[:1] == [0] and not (parse_label(heading[0]) and any(map(is_dimension_name, sheet.text[above[-1]]))):
        values.pop(0)
    # Ages or years without a heading, to the left of the first heading.
    while len(values) > 1 and not heading[values[0]] and _is_sequence(sheet, body, values[0]):
        values.pop(0)
    return values


def _is_sequence(sheet: _Sheet, body: Ints, column: int) -> bool:
    numbers = pd.to_numeric(pd.Series(sheet.text[body[:200], column]), errors="coerce").dropna().to_numpy()
    return len(numbers) > 1 and bool(np.isin(np.abs(np.diff(numbers)), (0, 1, 5)).mean() > _REGULAR_STUB_STEPS)


def _split_rows_above(sheet: _Sheet, above: list[int], values: list[int]) -> tuple[list[int], list[int], list[int]]:
    """The rows over the counts: titles, then headers, then the heading of the first section."""
    rows = list(above)
    opening: list[int] = []
    headers: list[int] = []
    while rows and not sheet.filled[rows[-1], values].any():
        row = rows.pop()
        names = all(map(is_dimension_name, filter(None, sheet.text[row])))
        (headers if names or sheet.filled[row].sum() > 1 else opening).insert(0, row)
    if len(values) > 1 and len(rows) > 1 and _is_centred_section(sheet, rows[-1], rows[-2], values):
        opening.insert(0, rows.pop())
    found = False
    while rows and sheet.filled[rows[-1], values].any():
        apart = found and rows[-1] + 1 < headers[0] and sheet.filled[rows[-1], values].sum() < 2
        if apart or (found and _is_title(sheet, rows[-1], values)):
            break
        headers.insert(0, rows.pop())
        found = True
    return rows, headers if found else [], opening


def _is_title(sheet: _Sheet, row: int, values: list[int]) -> bool:
    """A long text alone, or a line that starts at the left and that its own commas have cut into cells."""
    cells = list(filter(None, sheet.text[row]))
    if cells[0].endswith(":") or (len(cells) == 1 and len(cells[0].split()) >= _MIN_TITLE_WORDS):
        return True
    unbroken = sheet.filled[row, : len(cells)].all() and not is_dimension_name(cells[0])
    return bool(
        unbroken and (len(cells) <= 2 or len(cells) != values[-1] + 1 or BY.search(normalise_text(" ".join(cells))))
    )


def _is_centred_section(sheet: _Sheet, row: int, header: int, values: list[int]) -> bool:
    return bool(sheet.filled[row].sum() == 1 and sheet.filled[header, values].all())


def _sections(sheet: _Sheet, single_cell_rows: Ints, rows: Ints, stubs: list[int]) -> list[int]:
    """Of the rows with one cell, those that head the next rows, and are not just an age or a year without counts."""
    usual = {_shape(label) for label in pd.unique(sheet.text[rows][:, stubs].ravel()) if re.search(r"\d", label)}
    return [
        int(row)
        for row in single_cell_rows
        if _shape("".join(sheet.text[row])) not in usual and not sheet.valued[row, 1:].any()
    ]


def _axes(sheet: _Sheet, block: _Block) -> list[Axis]:
    """From the outermost: headers, sections, then the columns of labels."""
    height, width = len(block.rows), len(block.values)
    headers = sheet.text[block.headers]
    axes = [
        _axis(name, labels, np.tile(np.arange(width), height), f"header {number}")
        for number, (name, labels) in enumerate(header_axes(headers, block.stubs, block.values), 1)
    ]
    down = np.repeat(np.arange(height), width)
    if block.sections:
        axes += _section_axes(sheet, block, down)
    changed = np.zeros(height, bool)
    for column in block.stubs:
        name, labels = stub_name(headers[:, column]), pd.Series(sheet.text[block.rows, column])
        inner = [other for other in block.stubs if column < other < block.values[0]]
        written = sheet.filled[block.rows, column]
        if inner and written.mean() <= _MAX_FILLED_SHARE_TO_REPEAT and written[0] and role_of(name) != "note":
            # A label written once holds until the next, or until a column to its left changes.
            labels = labels.where(written | changed).ffill()
            changed |= written
        axes.append(_axis(name, labels.tolist(), down, f"column {column + 1}"))
    return axes


def _section_axes(sheet: _Sheet, block: _Block, down: Ints) -> list[Axis]:
    """Headings that follow each other directly are nested: a year, and under it a sex."""
    run = np.searchsorted(block.rows, block.sections)
    depth = pd.Series(run).groupby(run).cumcount(ascending=False).to_numpy()
    axes = []
    for level in range(min(int(depth.max()), 3), -1, -1):
        rows = np.array(block.sections)[depth == level]
        labels = np.array(["", *("".join(sheet.text[row]) for row in rows)], object)
        name = f"section {level + 1}" if level else "section"
        axes.append(_axis("", labels[np.searchsorted(rows, block.rows)].tolist(), down, name))
    return axes


def _axis(name: str, labels: list[str], cell: npt.NDArray[np.integer], place: str) -> Axis:
    codes, distinct = pd.factorize(np.array(labels, object))
    return Axis(name or place, [" ".join(label.split()) for label in distinct], codes[cell], named=bool(name))
