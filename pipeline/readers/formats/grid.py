"""A text file or a sheet as a rectangle of text, before anything is known of its layout."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from lexisdb.errors import InputError
from lexisdb.pipeline.submitted.cells import MAX_CELLS

# By judgement: a little more than the 16,384 columns of an Excel sheet.
MAX_COLUMNS: Final = 20_000
# A long table has a row of labels for each count. By judgement, 20 fields are enough for one row.
MAX_FIELDS: Final = 20 * MAX_CELLS
# A comma's score as the delimiter is reduced, since it may be a decimal mark. By judgement.
_COMMA_WEIGHT: Final = 0.6
# Spaces are the delimiter if this share of lines have equal numbers of fields. By judgement, to allow for titles.
_MIN_ALIGNED_SHARE: Final = 0.6
_FIRST_ROWS: Final = 600
_DELIMITERS: Final = ",;\t|"
_SAMPLE_CHARACTERS: Final = 256 * 1024


@dataclass(frozen=True)
class TextGrid:
    """`cells` has the columns 0, 1, ... and is indexed by line (or a sheet's row) from 1.

    Cells are text, trimmed, and "" where empty. Empty rows are kept.
    """

    cells: pd.DataFrame
    sheet: str = ""  # "" for a text file
    delimiter: str = ""  # "" for a sheet
    widths: "pd.Series[int] | None" = None  # a text file's number of fields on each line
    typed: pd.DataFrame | None = None  # like `cells`: True where a sheet holds a number, written with a decimal point

    @property
    def unit(self) -> str:
        return "row" if self.sheet else "line"

    def place(self, row: int) -> str:
        return f"sheet {self.sheet!r}, row {row}" if self.sheet else f"line {row}"

    def top(self, count: int = 60) -> dict[int, list[str]]:
        """The first rows that are not empty, by their number."""
        return dict(self._first_rows[:count])

    @cached_property
    def _first_rows(self) -> list[tuple[int, list[str]]]:
        head = self.cells.iloc[:_FIRST_ROWS]
        return [
            (int(row), cells) for row, cells in zip(head.index, head.to_numpy().tolist(), strict=True) if any(cells)
        ]

    def below(self, header: int) -> pd.DataFrame:
        """The rows under a header that are not empty."""
        body = self.cells.loc[header + 1 :]
        return body[(body != "").any(axis="columns")]


def text_grid(text: str, delimiter: str | None = None) -> TextGrid:
    """Delimited text, whose lines may differ in length (titles, footnotes). The delimiter is found if not given."""
    if declared := re.match(r'"?sep=(.)"?[ ,;]*\n', text, re.IGNORECASE):  # Excel's way to name it
        delimiter, text = declared[1], text[declared.end() - 1 :]
    if all(
        re.fullmatch(r"[^;]+;+", line) and "," in line for line in text[:2000].split("\n")[:-1] or [""]
    ):  # saved again with empty columns
        text = re.sub(r"(?m);+$", "", text)
    delimiter, width = _detect_delimiter(text[:_SAMPLE_CHARACTERS], delimiter or _DELIMITERS)
    if width == 1 and (unpacked := _split_single_field_lines(text)):
        text = unpacked
        delimiter, width = _detect_delimiter(text[:_SAMPLE_CHARACTERS], _DELIMITERS)
    check_size(text.count("\n"), width)
    if f'{delimiter} "' in text:  # a quote only counts at the very start of a field
        text = re.sub(f'{re.escape(delimiter)} +"', f'{delimiter}"', text)
    cells, widths = _parse(text if text.endswith("\n") else text + "\n", delimiter, width)
    lines = np.arange(1, len(cells) + 1)
    if '"' in text:
        lines = _lines_across_quotes(cells, delimiter, width)
    cells = pd.DataFrame({column: cells[column].str.strip() for column in cells}).set_axis(lines)
    return TextGrid(cells, delimiter=delimiter, widths=pd.Series(widths, index=lines))


def _split_single_field_lines(text: str) -> str | None:
    """Delimited text from one that has a single field a line: whole lines in quotes, or columns separated by spaces."""
    lines = [line.strip() for line in text[:_SAMPLE_CHARACTERS].split("\n", 200)[:200] if line.strip()]
    if 2 * sum(bool(re.fullmatch(r'"(?:[^"]|"")*[,;\t](?:[^"]|"")*"', line)) for line in lines) > len(lines):
        return re.sub(r'(?m)^"(.*)"$', lambda line: line[1].replace('""', '"'), text)
    widths = Counter(len(line.split()) for line in lines if re.search(r" [\d.]+$", line))
    if (
        widths
        and min(widths) > 2
        and len(widths) == 1
        and widths.total() >= _MIN_ALIGNED_SHARE * len(lines)
        and "\t" not in text
    ):
        return re.sub(r" +", "\t", re.sub(r"(?m)^ +| +$", "", text))
    return None


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_CELLS or columns > MAX_COLUMNS or rows * columns > MAX_FIELDS:
        raise InputError(
            f"a table of {rows:,} rows and {columns:,} columns is past the limit of {MAX_CELLS:,} cells "
            f"and {MAX_COLUMNS:,} columns. Split the file."
        )


def _detect_delimiter(sample: str, candidates: str) -> tuple[str, int]:
    """The delimiter that splits most lines into the same number of fields, and that number.

    Decimal commas can be as regular as the semicolons between them, so a comma is the last choice among equals.
    """
    best = (0.0, candidates[0], 1)
    for delimiter in candidates:
        try:
            widths = Counter(map(len, csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)))
        except csv.Error:  # a field without end
            widths = Counter(line.count(delimiter) + 1 for line in sample.split("\n"))
        for width, lines in widths.items():
            score = lines * min(width - 1, 2) * (_COMMA_WEIGHT if delimiter == "," else 1)
            best = max(best, (score, delimiter, width)) if score > 0 else best
    return best[1], best[2]


def _parse(text: str, delimiter: str, width: int) -> tuple[pd.DataFrame, np.ndarray[Any, Any]]:
    """Arrow reads the lines of the usual width; the others are read one by one and put back in their place."""
    ragged: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        ragged[row.number - 1] = row.text
        return "skip"

    names = [str(column) for column in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode(errors="replace")),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False),
        )
        others = [next(csv.reader([line], delimiter=delimiter), []) for line in ragged.values()]
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(
            "a quotation mark is never closed, or a line has no end. Save the file again as CSV."
        ) from None
    cells = table.to_pandas().set_axis(range(width), axis="columns")
    widths = np.full(len(cells) + len(ragged), width)
    if ragged:
        widths[list(ragged)] = [len(fields) for fields in others]
        check_size(len(widths), int(widths.max()))
        others = [fields + [""] * (widths.max() - len(fields)) for fields in others]
        cells.index = np.delete(np.arange(len(widths)), list(ragged))
        cells = pd.concat([cells, pd.DataFrame(others, index=list(ragged), dtype="str")]).sort_index().fillna("")
    return cells.astype("str"), widths


def _lines_across_quotes(cells: pd.DataFrame, delimiter: str, width: int) -> np.ndarray[Any, Any]:
    """The line on which each row starts, given that a quoted field may hold line breaks, but not whole rows."""
    breaks = np.zeros(len(cells), int)
    contains_rows = np.zeros(len(cells), bool)
    whole_row = rf"\n(?:[^\n{re.escape(delimiter)}]*{re.escape(delimiter)}){{{min(max(width - 1, 3), 500)}}}"
    for _, column in cells.items():
        if column.str.contains("\n", regex=False).any():
            breaks += column.str.count("\n").to_numpy(int)
            contains_rows |= column.str.contains(whole_row + r"\s*[\d.]*(?:\n|$)").to_numpy(bool)
            contains_rows |= column.str.contains(rf"\d{re.escape(delimiter)}").to_numpy(bool) & column.str.contains(
                whole_row
            ).to_numpy(bool)
    lines: np.ndarray[Any, Any] = np.arange(1, len(cells) + 1) + np.cumsum(breaks) - breaks
    if contains_rows.any():
        raise InputError(
            f"line {lines[contains_rows.argmax()]} opens a quotation mark that encloses the next lines. "
            "Close or remove it."
        )
    return lines
