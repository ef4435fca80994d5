"""The dimensions of a table: its headers, its sections and its columns of labels."""

from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.readers.offices.crosstab import Axis
from lexisdb.pipeline.readers.offices.labels.label import parse_label
from lexisdb.pipeline.readers.offices.layout.headings import header_axes, numbers_columns, stub_name
from lexisdb.pipeline.readers.offices.layout.sheet import Block, Sheet

# Labels are repeated downwards in a column filled up to this share. In a fuller column, a blank is an empty label.
# By judgement.
_MAX_FILLED_SHARE_TO_REPEAT: Final = 0.8


def block_axes(sheet: Sheet, block: Block) -> list[Axis]:
    """From the outermost: headers, sections, then the columns of labels."""
    height, width = len(block.rows), len(block.values)
    headers = sheet.text[block.headers]
    axes = [
        _axis(name, labels, np.tile(np.arange(width), height), f"header {number}")
        for number, (name, labels) in enumerate(header_axes(headers, block.stubs, block.values, sheet.words), 1)
    ]
    down = np.repeat(np.arange(height), width)
    if block.sections:
        axes += _section_axes(sheet, block, down)
    changed = np.zeros(height, bool)
    worded = headers[[not numbers_columns(row) for row in headers.tolist()]] if len(headers) > 1 else headers
    corners = (stub_name(worded[:, column], sheet.words) for column in range(block.values[0]))
    axes += [_axis("", [corner], down * 0, "corner") for corner in corners if _is_label(corner, sheet)][:1]
    for column in block.stubs:
        name, labels = stub_name(worded[:, column], sheet.words), pd.Series(sheet.text[block.rows, column])
        if _is_written_once(sheet, block, column, name):
            # A label holds until the next, or until a column to its left changes.
            written = sheet.filled[block.rows, column]
            labels = labels.where(written | changed).ffill()
            changed |= written
        axes.append(_axis(name, labels.tolist(), down, f"column {column + 1}"))
    return axes


def _is_label(corner: str, sheet: Sheet) -> bool:
    """The corner of a table may hold what all of its counts are, such as `Males` or `2020`."""
    label = parse_label(corner, sheet.words)
    return not label.unknown and not label.is_general and label.words.role is None and "country" not in label.columns


def _is_written_once(sheet: Sheet, block: Block, column: int, name: str) -> bool:
    """Where a label stands on two rows in a row, it is written on every row, and a blank is a label of its own."""
    labels, written = sheet.text[block.rows, column], sheet.filled[block.rows, column]
    inner = any(column < other < block.values[0] for other in block.stubs)
    repeated = (written[1:] & (labels[1:] == labels[:-1])).sum() > written.sum() / 4
    sparse = written.mean() <= _MAX_FILLED_SHARE_TO_REPEAT
    return bool(inner and sparse and written[0] and not repeated and sheet.words.scan(name).role != "note")


def _section_axes(sheet: Sheet, block: Block, down: Ints) -> list[Axis]:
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
    written, distinct = pd.factorize(np.array(labels, object))
    codes, spaced = pd.factorize(np.array([" ".join(label.split()) for label in distinct], object))
    return Axis(name or place, spaced.tolist(), codes[written][cell], named=bool(name))
