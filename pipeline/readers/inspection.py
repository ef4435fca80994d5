"""Describe how a file would be read. The description is TOML comments, so the output can be saved as a profile."""

from collections.abc import Collection
from dataclasses import replace

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.readers.formats.archives import unpack_archive
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.offices.dimensions import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.draft import draft_profile
from lexisdb.pipeline.readers.offices.read import LAYOUT, REMEDY, Attempt, attempt_tables
from lexisdb.pipeline.readers.read import read_document, read_file, read_known_layout
from lexisdb.pipeline.readers.reading import Reading, ReadOptions
from lexisdb.pipeline.submitted.split_into_tables import split_into_tables

_MAX_LINES = 40


def inspect_file(name: str, content: bytes, options: ReadOptions, declared: Collection[str] = ()) -> str:
    """`declared` are the territories that the settings add. Raises InputError for a file that cannot be opened."""
    try:
        members = [member for _, member in unpack_archive(content)]
        document = Document(name, members[0], options) if len(members) == 1 else None
        tried = _office_attempts(document) if document else []
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    if document is None or not tried:
        try:
            reading = read_file(name, content, options)
        except NoCountsError as error:
            return _as_comments([str(error)])
        return _as_comments(
            [f"{name}: {reading.layout}. It needs no profile.", "", *_describe_reading(reading, declared)]
        )

    form = "workbook" if document.is_workbook else f"text in {document.decoded[1]}"
    description = [f"{name}: {LAYOUT}, {form}", *(line for attempt in tried for line in _describe_table(attempt))]
    profile = options.profile or "\n".join(draft_profile(document)) + "\n"
    description += ["", "With the profile below:"]
    try:
        description += _describe_reading(
            read_document(Document(name, members[0], replace(options, profile=profile))), declared
        )
    except InputError as error:
        description.append(f"  not read: {str(error).removesuffix(REMEDY)}")
    return f"{_as_comments(description)}\n{profile}"


def _office_attempts(document: Document) -> list[Attempt]:
    try:
        read_document(document)
    except NoCountsError:
        return []
    except InputError:
        pass  # the attempts say why, unless the layout is a known one
    return [] if read_known_layout(document) else attempt_tables(document)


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
    lines += [line for interpretation in attempt.interpretations for line in _describe_dimension(interpretation)]
    return lines + ([f"  not read: {attempt.error}"] if attempt.error else [])


def _describe_dimension(interpretation: Interpretation) -> list[str]:
    role = "not understood" if interpretation.problem else ", ".join(interpretation.columns) or "no breakdown"
    lines = [f"  {interpretation.axis.name!r} ({role})"]
    pairs = [
        pair for pair in zip(interpretation.axis.labels, interpretation.meanings, strict=True) if pair[1] is not None
    ]
    shown = [
        f"{label[:40]!r}"
        + (f" = {' '.join(meaning.values())}" if meaning and list(meaning.values()) != [label] else "")
        for label, meaning in (pairs if len(pairs) <= 4 else [*pairs[:2], *pairs[-2:]])
    ]
    if len(pairs) > 4:
        shown.insert(2, f"{len(pairs) - 4} more")
    lines += [f"      read: {', '.join(shown)}"] if shown else []
    return lines + ([f"      left out: {quote_labels(interpretation.left_out, 8)}"] if interpretation.left_out else [])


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
