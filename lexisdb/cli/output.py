"""Results for standard output, and messages for standard error."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Final

import click

from lexisdb.flows.state.summary import Summary
from lexisdb.flows.state.summary_text import finding_lines, summary_lines

if TYPE_CHECKING:
    import pandas as pd

_CONTROL: Final = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
Rows = Iterable[Sequence[Any]]


def _without_control_characters(text: str) -> str:
    """A label or a file's name must not control the terminal."""
    return _CONTROL.sub("?", text)


def log(message: str) -> None:
    click.echo(_without_control_characters(message), err=True)


def show(text: str = "") -> None:
    click.echo(_without_control_characters(text))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:.0f}" if 1e7 <= abs(value) < 1e15 else f"{value:.7g}"
    if isinstance(value, bytes):
        return f"({len(value):,} bytes)"
    return "" if value is None else " ".join(str(value).split())


def show_table(columns: Sequence[str], rows: Rows, indent: str = "") -> None:
    values = list(rows)
    texts = [list(columns), *([_cell(value) for value in row] for row in values)]
    widths = [max(len(row[index]) for row in texts) for index in range(len(columns))]
    numeric = [any(isinstance(row[index], int | float) for row in values) for index in range(len(columns))]
    texts.insert(1, ["-" * width for width in widths])
    for row in texts:
        cells = (
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(row, widths, numeric, strict=True)
        )
        show(indent + "  ".join(cells).rstrip())


def show_frame(title: str, frame: "pd.DataFrame", limit: int | None = None, rest: str = "") -> None:
    """A titled section, or nothing for an empty frame. `rest` says where the rows past `limit` are."""
    if frame.empty:
        return
    show(f"\n{title}")
    show_table(list(frame.columns), frame_rows(frame[:limit]), indent="  ")
    if limit is not None and len(frame) > limit:
        show(f"  ... and {len(frame) - limit:,} more. {rest}".rstrip())


def frame_rows(frame: "pd.DataFrame") -> Rows:
    return frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)


def as_text_in_spreadsheet(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def _portable(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.hex() if isinstance(value, bytes) else value


def show_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(as_text_in_spreadsheet, columns))
    writer.writerows([as_text_in_spreadsheet(_portable(value)) for value in row] for row in rows)


def show_json(columns: Sequence[str], rows: Rows) -> None:
    names = [name if name not in columns[:index] else f"{name}_{index + 1}" for index, name in enumerate(columns)]
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        record = json.dumps(dict(zip(names, map(_portable, row), strict=True)), default=str)
        sys.stdout.write(f"{',' if number else ''}\n{record}")
    sys.stdout.write("\n]\n")


def _show_summary(summary: Summary) -> None:
    for line in finding_lines(summary):
        log(line)
    for line in summary_lines(summary):
        show(line)


def finish(summary: Summary) -> None:
    """Report what a command did, and end with its exit status."""
    _show_summary(summary)
    click.get_current_context().exit(summary.exit_status)
