"""Where a table's rows of counts start and end, and which rows above them are titles, headers or headings."""

import re
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.readers.offices.layout.headings import is_dimension_name, numbers_columns
from lexisdb.pipeline.readers.offices.layout.sheet import Sheet
from lexisdb.pipeline.readers.offices.profile import ReadingProfile
from lexisdb.pipeline.submitted.cells import FIRST_YEAR, LAST_YEAR, OLDEST_AGE

# All by judgement. Numbers in a row are labels, not counts, above these shares of regular steps.
_REGULAR_YEAR_STEPS: Final = 0.7
_REGULAR_AGE_STEPS: Final = 0.8
# So many ages in a row are a header: after the name of a dimension, and after anything else.
_MIN_NAMED_AGES: Final = 4
_MIN_AGES: Final = 9
_MIN_TITLE_WORDS: Final = 6


def first_row(sheet: Sheet, start: int, profile: ReadingProfile) -> int | None:
    if profile.first_row and not start:
        position = int(np.searchsorted(sheet.lines, profile.first_row))
        return position if position < len(sheet.lines) else None
    counts = sheet.valued[start:, 1:].sum(axis=1) * (sheet.filled[start:].sum(axis=1) > 1)
    if not sheet.number[start:, 1:].any() or not counts.any():
        return None
    for row in (start + np.flatnonzero(counts))[:200].tolist():
        if is_numbered_header(sheet, row) or _is_remark(sheet, row):
            continue
        if sheet.filled[start:row, 1:].any() or (not start and _starts_list(sheet, row)):
            return int(row)
    return None


def _is_remark(sheet: Sheet, row: int) -> bool:
    """A line such as "Updated; 2024" above a wider table, or a header with one number among its words."""
    numbers, following = sheet.valued[row, 1:].sum(), sheet.valued[row + 1 : row + 8, 1:].sum(axis=1)
    worded = (sheet.filled[row, 1:] & ~sheet.valued[row, 1:]) & sheet.number[row + 1 : row + 8, 1:].any(axis=0)
    remark = sheet.text[row, 0].endswith(":") or sheet.words.scan(sheet.text[row, 0]).has("publication", "unit")
    return bool(
        (worded.sum() > numbers and worded.sum() > 1) or (remark and numbers == 1 and following.max(initial=0) != 1)
    )


def _starts_list(sheet: Sheet, row: int) -> bool:
    """Under a title, a single column of counts may have no header."""
    alike = (sheet.valued[row : row + 3] == sheet.valued[row]).all() and sheet.valued[row, 1:].sum() == 1
    year = re.fullmatch(r"(?:18|19|20)\d\d", "".join(sheet.text[row, 1:][sheet.valued[row, 1:]]))
    return bool(alike and sheet.filled[:row].any() and not (year and sheet.filled[row, 0]))


def is_numbered_header(sheet: Sheet, row: int) -> bool:
    """Years, or ages or months in even steps, that run across the row."""
    cells = sheet.text[row, 1:][sheet.number[row, 1:]]
    plain = [re.fullmatch(r"(\d{1,4})(?:\.0|(\.[01]\d))? ?[(\[]?[*pra-e]*[)\]]?", cell) for cell in cells]
    starts = {
        int(group[1]) for cell in sheet.text[row, 1:] if (group := re.fullmatch(r"(\d{1,3}) ?(?:- ?\d+|\+)", cell))
    }
    if not len(cells):  # "<15" before "15-19" is not a hidden count
        signs = sheet.text[row, 1:][sheet.valued[row, 1:]]
        return len(starts) > 1 and all(sign[0] in "<≤" for sign in signs)
    if row and numbers_columns(sheet.text[row].tolist()) and sheet.filled[max(row - 3, 0) : row, 1:].sum() > 2:
        return True
    if not all(plain) or sheet.number[row, 0]:
        return False
    numbers = np.array([int(match[1]) for match in plain if match])
    steps = np.diff(numbers)
    corner = list(filter(None, sheet.text[row, : 1 + sheet.number[row, 1:].argmax()]))
    named = all(is_dimension_name(cell, sheet.words) for cell in corner)
    if ((numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR)).all():
        # Counts between 1,500 and 2,200 neither run in even steps nor follow the name of a dimension.
        even = (
            len(steps)
            and np.isin(np.abs(steps), (0, 1, 5, 10)).mean() > _REGULAR_YEAR_STEPS
            and (steps.any() or len(steps) > 1)
        )
        return bool(named or (even and (len(steps) > 1 or not sheet.number[:row, 1:].any())))
    if numbers.max() > OLDEST_AGE:
        return False
    grouped = (len(starts) > 1 or len(numbers) > 1) and numbers.max() + 1 in starts
    regular = (
        not len(steps)
        or np.isin(steps, (1, 5)).mean() > _REGULAR_AGE_STEPS
        or (named and np.isin(steps, (1, 1 - numbers.max())).all())
    )
    return bool(regular and (grouped or len(numbers) >= (_MIN_NAMED_AGES if named else _MIN_AGES)))


def end_row(sheet: Sheet, first: int) -> int:
    """The row where the header of another table starts, or the end of the sheet."""
    columns = np.flatnonzero(sheet.valued[first, 1:]) + 1
    filled, valued = sheet.filled[first:][:, columns], sheet.valued[first:][:, columns]
    after_gap = np.concatenate([[False], ~valued[:-1].any(axis=1)])
    worded = ~valued.any(axis=1) & ((filled.sum(axis=1) > 1) | (after_gap & (sheet.filled[first:].sum(axis=1) > 1)))
    corners = pd.Series(sheet.text[first:, 0])
    names = [label for label in corners.unique()[:5000] if is_dimension_name(label, sheet.words)]
    # A header is mostly repeated as it stands.
    header = next((row for row in range(first - 1, -1, -1) if sheet.filled[row, columns].sum() > 1), None)
    repeated = (
        np.zeros(len(filled), bool)
        if header is None
        else (sheet.text[first:, columns] == sheet.text[header, columns]).all(axis=1)
    )
    for row in first + np.flatnonzero(
        (worded | after_gap | repeated | corners.isin(names).to_numpy()) & filled.any(axis=1)
    ):
        words = worded[row - first] and not any(re.fullmatch(r"[\d.,]+\w?", cell) for cell in sheet.text[row, columns])
        if row > first and (words or repeated[row - first] or is_numbered_header(sheet, int(row))):
            return int(row)
    return len(sheet.text)


def split_rows_above(sheet: Sheet, above: list[int], values: list[int]) -> tuple[list[int], list[int], list[int]]:
    """The rows over the counts: titles, then headers, then the heading of the first section."""
    rows = list(above)
    opening: list[int] = []
    headers: list[int] = []
    if not sheet.filled[above][:, values].any():  # a list: its title, then the headings that look like later ones
        return _split_above_list(sheet, above)
    while not sheet.filled[rows[-1], values].any():
        row = rows.pop()
        names = all(is_dimension_name(cell, sheet.words) for cell in filter(None, sheet.text[row]))
        (headers if names or sheet.filled[row].sum() > 1 else opening).insert(0, row)
    if len(values) > 1 and len(rows) > 1 and _is_centred_section(sheet, rows[-1], rows[-2], values):
        opening.insert(0, rows.pop())
    found = False
    while rows and (sheet.filled[rows[-1], values].any() or _is_within_header(sheet, rows, values)):
        apart = found and rows[-1] + 1 < headers[0] and sheet.filled[rows[-1], values].sum() < 2
        if not sheet.filled[rows[-1], values].any():
            headers.insert(0, rows.pop())
            continue
        if apart or (found and _is_title(sheet, rows[-1], values)):
            break
        headers.insert(0, rows.pop())
        found = True
    return rows, headers, opening


def _is_within_header(sheet: Sheet, rows: list[int], values: list[int]) -> bool:
    """A row that only continues the headings of the columns of labels."""
    return (
        len(rows) > 1
        and rows[-2] + 1 == rows[-1]
        and sheet.filled[rows[-2], values].sum() > 1
        and (sheet.filled[rows[-1]].sum() > 1 or numbers_columns(sheet.text[rows[-1] + 1].tolist()))
    )


def _split_above_list(sheet: Sheet, above: list[int]) -> tuple[list[int], list[int], list[int]]:
    """An empty line parts the titles from the first headings; without one, only the first line is a title."""
    gaps = [place for place in range(1, len(above)) if above[place] > above[place - 1] + 1]
    spaced = bool(above) and not sheet.filled[above[-1] + 1].any()
    split = len(above) if spaced else gaps[-1] if gaps else 1
    return above[:split], [], above[split:]


def _is_title(sheet: Sheet, row: int, values: list[int]) -> bool:
    """A long text at the left or alone, or a line from the left that its own commas have cut into cells."""
    cells = list(filter(None, sheet.text[row]))
    is_long = len(cells[0].split()) >= _MIN_TITLE_WORDS
    at_left = sheet.filled[row, : values[0]].any() and len(cells) == 2 and not is_dimension_name(cells[0], sheet.words)
    if cells[0].endswith(":") or (is_long and (len(cells) == 1 or at_left)):
        return True
    unbroken = sheet.filled[row, : len(cells)].all() and not is_dimension_name(cells[0], sheet.words)
    by = sheet.words.scan(" ".join(cells)).without("per").has("by")
    return bool(
        unbroken
        and (len(cells) != values[-1] + 1 or ((len(cells) <= 2 or by) and sheet.text[row, 0] != sheet.text[row + 1, 0]))
    )


def _is_centred_section(sheet: Sheet, row: int, header: int, values: list[int]) -> bool:
    return bool(sheet.filled[row].sum() == 1 and sheet.filled[header, values].all())
