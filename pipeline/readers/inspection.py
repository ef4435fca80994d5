"""Describe how a file would be read. The description is TOML comments, so the output can be saved as a profile."""

import re
from collections.abc import Collection
from dataclasses import replace

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.formats.archives import unpack_archive
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.text import is_prose
from lexisdb.pipeline.readers.offices.attempts import REMEDY, Attempt, attempt_tables
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.draft import draft_profile
from lexisdb.pipeline.readers.offices.read import LAYOUT
from lexisdb.pipeline.readers.read import NON_TABLE_SIGNATURES, read_document, read_file, read_known_layout
from lexisdb.pipeline.readers.reading import Reading, ReadOptions
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables

_MAX_LINES = 40
_FIRST_ROWS = 8


def inspect_file(name: str, content: bytes, options: ReadOptions, declared: Collection[str] = ()) -> str:
    """`declared` are the territories that the settings add. Raises InputError for a file that cannot be opened."""
    try:
        members = [member for _, member in unpack_archive(content)]
        document = Document(name, members[0], options) if len(members) == 1 else None
        if document and _is_office_file(document):
            return _inspect_office(document, declared)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    try:
        reading = read_file(name, content, options)
    except NoCountsError as error:
        return _as_comments([str(error)])
    return _as_comments([f"{name}: {reading.layout}. It needs no profile.", "", *_describe_reading(reading, declared)])


def _is_office_file(document: Document) -> bool:
    """Whether it is of no known layout, and has numbers in rows and columns."""
    if document.content.startswith(NON_TABLE_SIGNATURES) or (not document.is_workbook and is_prose(document.content)):
        return False
    try:
        if read_known_layout(document):
            return False
    except NoCountsError:
        return False
    return bool(document.cubes) or any(
        any(re.fullmatch(r"[\d., ]+", cell) for cells in grid.top().values() for cell in cells[1:])
        for grid in document.grids
    )


def _inspect_office(document: Document, declared: Collection[str]) -> str:
    form = "workbook" if document.is_workbook else f"text in {document.decoded[1]}"
    description = [f"{document.name}: {LAYOUT}, {form}"]
    try:
        tried = attempt_tables(document)[0]
    except InputError:  # the last lines say why
        tried = []
    description += [line for attempt in tried for line in _describe_table(attempt)]
    for grid in () if tried else document.grids[:_FIRST_ROWS]:
        description += ["", "No table is found in these rows:"]
        description += [
            f"  {grid.place(row)}: {' | '.join(cells)[:100]}" for row, cells in grid.top(_FIRST_ROWS).items()
        ]
    profile = document.options.profile or "\n".join(draft_profile(document, tried)) + "\n"
    description += ["", "With the profile below:"]
    try:
        again = Document(document.name, document.content, replace(document.options, profile=profile))
        description += _describe_reading(read_document(again), declared)
    except InputError as error:
        description.append(f"  not read: {str(error).removesuffix(REMEDY)}")
    return f"{_as_comments(description)}\n{profile}"


def _as_comments(lines: list[str]) -> str:
    """Lines as TOML comments. Control characters from the file are removed: they could end a comment or affect the
    terminal.
    """
    printable = ("".join(letter if letter.isprintable() else " " for letter in line) for line in lines)
    return "".join(f"# {line}".rstrip() + "\n" for line in printable)


def _describe_table(attempt: Attempt) -> list[str]:
    table = attempt.table
    rows = table.cells["row"]
    place = f"{table.unit}s {rows.min()} to {rows.max()}"
    lines = ["", f"Sheet {table.sheet!r}, {place}" if table.sheet else place.capitalize()]
    lines += [f"  title: {title[:110]}" for title in table.titles[:5]]
    lines += [line for dimension in attempt.dimensions for line in _describe_dimension(dimension)]
    if attempt.rows is None:
        return [*lines, f"  not read: {attempt.error}"]
    numbers, read = table.cells["value"].notna().sum(), table.cells["value"][attempt.rows.index].notna().sum()
    return [*lines, f"  {numbers:,} numbers: {read:,} read, {numbers - read:,} left out or added to others"]


def _describe_dimension(dimension: Interpretation) -> list[str]:
    role = "not understood" if dimension.problem else ", ".join(dimension.columns) or "no breakdown"
    lines = [f"  {dimension.axis.name!r} ({role})"]
    pairs = [pair for pair in zip(dimension.axis.labels, dimension.meanings, strict=True) if pair[1] is not None]
    shown = [
        f"{label[:40]!r}"
        + (f" = {' '.join(meaning.values())}" if meaning and list(meaning.values()) != [label] else "")
        for label, meaning in (pairs if len(pairs) <= 4 else [*pairs[:2], *pairs[-2:]])
    ]
    if len(pairs) > 4:
        shown.insert(2, f"{len(pairs) - 4} more")
    lines += [f"      read: {', '.join(shown)}"] if shown else []
    lines += [f"      not understood: {quote_labels(dimension.unread, 8)}"] if dimension.unread else []
    for reason in dict.fromkeys(dimension.left_out.values()):
        labels = [label for label, own in dimension.left_out.items() if own == reason]
        lines.append(f"      left out ({reason}): {quote_labels(labels, 8)}")
    return lines


def _describe_reading(reading: Reading, declared: Collection[str]) -> list[str]:
    tables = split_into_tables(reading, declared)
    heads = tables.heads.assign(cells=tables.cells.groupby("table_id").size())
    lines = []
    for _, group in heads.groupby(["country", "measure", "breakdown", "month", "day"]):
        head = group.iloc[0]
        date = f" on day {head['day']} of month {head['month']}" if head["month"] else ""
        partial = f", {group['partial'].sum()} partial" if group["partial"].any() else ""
        lines.append(
            f"  {head['country']} {head['measure']}{date}, {head['breakdown']}, {group['year'].min()}-"
            f"{group['year'].max()}, sex {' '.join(sorted(set(group['sex'])))}: {len(group):,} tables{partial}, "
            f"{group['cells'].sum():,} counts"
        )
    if len(lines) > _MAX_LINES:
        lines[_MAX_LINES:] = [f"  and {len(lines) - _MAX_LINES} more"]
    faulty = tables.rows.dropna(subset="fault").drop_duplicates("fault").head(10)
    lines += [
        f"  error: {reading.unit} {row}: {fault}" for row, fault in zip(faulty["row"], faulty["fault"], strict=True)
    ]
    bad = tables.rows[tables.rows["bad_value"] != ""].head(10)
    lines += [
        f"  error: {reading.unit} {row}: {text!r} is not a number"
        for row, text in zip(bad["row"], bad["bad_value"], strict=True)
    ]
    findings = (reading.findings + tables.findings)[:_MAX_LINES]
    return lines + [f"  {finding.severity}: {finding.message}" for finding in findings]
