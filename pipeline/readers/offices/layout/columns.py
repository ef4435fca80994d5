"""Which columns of numbers hold counts, and which hold labels such as years, ages or codes."""

import re
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.readers.offices.labels.label import parse_label
from lexisdb.pipeline.readers.offices.layout.headings import is_dimension_name, numbers_columns
from lexisdb.pipeline.readers.offices.layout.sheet import Sheet
from lexisdb.pipeline.readers.offices.profile import ReadingProfile

# All by judgement. Numbers are labels if this share of their steps are regular, over at least so many rows.
_REGULAR_STEPS: Final = 0.8
_MIN_ROWS: Final = 6
_SAMPLE_ROWS: Final = 3000
_USUAL_YEARS: Final = range(1700, 2101)


def value_columns(sheet: Sheet, above: list[int], body: Ints, profile: ReadingProfile) -> list[int]:
    """Mostly numbers, which neither their heading nor their pattern shows to be labels. `value` is the only one."""
    body = body[sheet.valued[body, 1:].any(axis=1)]
    valued, filled = sheet.valued[body].sum(axis=0), sheet.filled[body].sum(axis=0)
    numeric = [int(column) for column in np.flatnonzero(2 * valued > filled)]
    if profile.label_columns is not None:
        return [column for column in numeric if column >= profile.label_columns]
    header = [row for row in above[::-1][:5] if sheet.filled[row, 1:].any()]
    header = header[len(header) > 1 and numbers_columns(sheet.text[header[0]].tolist()) :]
    heading = {column: next(filter(None, sheet.text[header, column]), "") for column in numeric}
    words = {column: sheet.words.scan(re.sub(r":.*", "", text)) for column, text in heading.items()}
    named = [column for column in numeric if words[column].has("value") and len(words[column]) == 1]
    if len(named) == 1:
        return named
    texts = [int(column) for column in np.flatnonzero(filled) if column not in numeric]
    values = [column for column in numeric if not _holds_labels(sheet, body, column, heading[column], texts)]
    # The first column holds labels, unless its heading is one of counts and another names a dimension.
    counts_first = values[:1] == [0] and _heads_counts(heading[0], sheet)
    if values[:1] == [0] and not (
        counts_first and any(is_dimension_name(cell, sheet.words) for cell in sheet.text[above[-1]])
    ):
        values.pop(0)
    return values or [
        column for column in numeric[-1:] if column and not is_dimension_name(heading[column], sheet.words)
    ]


def _heads_counts(heading: str, sheet: Sheet) -> bool:
    label = parse_label(heading, sheet.words)
    return not label.unknown and (bool(label.columns) or label.words.has("count", "total"))


def _holds_labels(sheet: Sheet, body: Ints, column: int, heading: str, texts: list[int]) -> bool:
    words = sheet.words.scan(heading)
    named = is_dimension_name(heading, sheet.words)
    if named and (not words.unknown or words.has("code") or words.role not in ("region", "country", "other")):
        return True
    label = parse_label(heading, sheet.words)
    if not named and (
        label.columns
        or (label.group and not label.unknown_beside_group)
        or words.has("total", "count", "rate", "unknown")
    ):
        return False
    before_text = (
        bool(texts)
        and column < texts[-1]
        and sheet.filled[body, texts[-1]].mean() > 0.5
        and not sheet.valued[body, :column].any()
    )
    return (before_text and (named or not heading)) or _is_regular(
        sheet.text[body[:_SAMPLE_ROWS], column], bool(heading)
    )


def _is_regular(cells: "np.ndarray[tuple[int], np.dtype[np.object_]]", headed: bool) -> bool:
    """Codes with leading zeros, years, a series in even steps, or a few numbers that each occur equally often."""
    written = pd.Series(cells[cells != ""], dtype="str")
    whole = written[written.str.fullmatch(r"\d{1,9}")]
    if len(whole) < max(2, _REGULAR_STEPS * len(written)):
        return False
    numbers = whole.astype(int).to_numpy()
    steps, repeats = np.diff(numbers), np.unique(numbers, return_counts=True)[1]
    if whole.str.match(r"0\d").any():
        return True
    if numbers.min() in _USUAL_YEARS and numbers.max() in _USUAL_YEARS:
        return bool(np.isin(np.abs(steps), (0, 1, 5, 10)).mean() > 0.5 or repeats.min() > 1)
    if (headed and len(numbers) < _MIN_ROWS) or not numbers.any():
        return False
    # Small counts also step by 0 or 1, but they fall as often as they rise.
    rising = np.isin(steps, (0, 1, 5)).mean() >= _REGULAR_STEPS and (steps == -1).sum() <= 0.1 * (steps > 0).sum()
    return bool((rising and (numbers > 0).mean() > 0.3) or repeats.min() == repeats.max() > 1)
