"""Draft a profile for an office's file. What can be inferred is filled in, and the remaining choices are comments."""

import json
import re
from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices.attempts import Attempt, attempt_tables
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation
from lexisdb.pipeline.readers.offices.rows import check_unique
from lexisdb.pipeline.readers.offices.units import ThousandsError
from lexisdb.pipeline.readers.submissions.columns import REQUIRED, column_name

_SETTINGS = ("decimal", "encoding")
_LAYOUT_KEYS = (
    "# first_row = 2  # the first row of counts",
    "# last_row = 100  # the last row of counts",
    "# label_columns = 1  # how many columns on the left hold labels",
)
_EXAMPLES = {"country": "FI", "year": "2024", "measure": "births"}


def draft_profile(document: Document, tried: list[Attempt]) -> list[str]:
    """The lines of the profile. It repeats what --set gave, so that it is enough alone."""
    supplied = {column_name(key): value for key, value in document.supplied.items()}
    top = [f"{key} = {_quoted(supplied.pop(key))}" for key in _SETTINGS if key in supplied]
    columns = [f"{key} = {_quoted(value)}" for key, value in supplied.items()]
    if not tried:
        return [*top, *_LAYOUT_KEYS, "[set]", *columns]
    no_country = all("country" in _missing_columns(attempt, supplied) for attempt in tried)
    if no_country and (guess := _likely_country(document.name, tried)):
        supplied["country"] = guess[0]
        columns.append(f"country = {_quoted(guess[0])}  # guessed from {guess[1]}: check it")
        options = replace(document.options, supplied=document.supplied | supplied)
        tried = attempt_tables(Document(document.name, document.content, options))[0]

    sheets = _readable_sheets(tried)
    if sheets and len(sheets) < len({attempt.table.sheet for attempt in tried}):
        top.append(f"sheets = [{', '.join(map(_quoted, sheets))}]")
        tried = [attempt for attempt in tried if attempt.table.sheet in sheets]
    elif not sheets and all(isinstance(attempt.error, ThousandsError) for attempt in tried):
        top.append("# scale = 1000  # only if the counts are in thousands, as the file says")
    lacking = dict.fromkeys(column for attempt in tried for column in _missing_columns(attempt, supplied))
    columns += [f"# {column} = {_quoted(_EXAMPLES[column])}  # needed: the file gives none" for column in lacking]
    problems = {
        dimension.axis.name: dimension for attempt in tried for dimension in attempt.dimensions if dimension.problem
    }
    return [
        *top,
        "[set]",
        *columns,
        *(line for dimension in problems.values() for line in _choices(dimension)),
    ]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _missing_columns(attempt: Attempt, supplied: dict[str, str]) -> list[str]:
    given = {
        *supplied,
        *titles.columns_in_titles(attempt.table),
        *(name for one in attempt.dimensions for name in one.columns),
    }
    return [column for column in REQUIRED if column not in given]


def _likely_country(name: str, tried: list[Attempt]) -> tuple[str, str] | None:
    """The publisher's country is only a hint: an office also publishes on its regions and on other countries."""
    table = tried[0].table
    credits = [line for line in (*table.titles, *table.notes) if re.match(r"(?i)source|quelle|fuente|fonte|©", line)]
    for line in (table.source, *credits):
        words = re.findall(r"\w+", line)[:40]
        for size in (3, 2, 1):
            for phrase in (" ".join(words[start : start + size]) for start in range(len(words))):
                if len(phrase) > 3 and (code := territories.find_code(phrase)):
                    return code, "the file's source"
    start = re.match(r"[A-Z]{2,3}(?=[-_ .])", PurePath(name).name)
    code = territories.find_code(start[0]) if start else None
    return (code, "the file's name") if code else None


def _readable_sheets(tried: list[Attempt]) -> list[str]:
    """The largest first, leaving out any that contradicts those already chosen."""
    failed = {attempt.table.sheet for attempt in tried if attempt.rows is None}
    by_sheet: dict[str, list[pd.DataFrame]] = {}
    for attempt in tried:
        if attempt.rows is not None and attempt.table.sheet not in failed:
            by_sheet.setdefault(attempt.table.sheet, []).append(attempt.rows)
    chosen: list[str] = []
    for sheet in sorted(by_sheet, key=lambda sheet: -sum(map(len, by_sheet[sheet]))):
        try:
            check_unique(pd.concat([rows for name in (*chosen, sheet) for rows in by_sheet[name]]))
        except InputError:
            continue
        chosen.append(sheet)
    return [sheet for sheet in by_sheet if sheet in chosen]


def _choices(dimension: Interpretation) -> list[str]:
    label = _quoted((dimension.unread or dimension.axis.labels)[0])
    lines = [f"[dimensions.{_quoted(dimension.axis.name)}]  # not understood: choose"]
    if dimension.kept or dimension.role not in (None, "region", "other", "country"):
        return [*lines, f'# labels = {{ {label} = "what it means" }}', f"# drop = [{label}]"]
    return [
        *lines,
        f"# keep = [{label}]  # only if this label covers everybody",
        '# is = "sum"  # if the labels together count everybody once',
        *([] if dimension.role else ['# is = "age"  # or year, month, sex, duration ...']),
    ]
