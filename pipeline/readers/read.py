"""Read a file: recognise its layout from its content, and call the reader of that layout."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Final

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.eurostat.read import read_eurostat
from lexisdb.pipeline.readers.formats.archives import unpack_archive
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.numbers import SPREADSHEET_ERROR
from lexisdb.pipeline.readers.formats.text import is_prose
from lexisdb.pipeline.readers.hmd.input_files import read_hmd_input
from lexisdb.pipeline.readers.hmd.published_tables import read_hmd_table
from lexisdb.pipeline.readers.offices.read import LAYOUT, read_office
from lexisdb.pipeline.readers.reading import Reading, ReadOptions
from lexisdb.pipeline.readers.submissions.age_groups import resolve_age_groups
from lexisdb.pipeline.readers.submissions.clean_csv import read_clean_csv
from lexisdb.pipeline.readers.submissions.columns import fill_supplied_columns
from lexisdb.pipeline.readers.submissions.read import read_submission
from lexisdb.pipeline.readers.submissions.template import read_template
from lexisdb.pipeline.readers.un.read import read_un

# Each returns None for a file that is not its own. The publishers' layouts come before the general ones.
_READERS: Final[tuple[Callable[[Document], Reading | None], ...]] = (
    read_clean_csv,
    read_hmd_table,
    read_eurostat,
    read_hmd_input,
    read_un,
    read_template,
    read_submission,
)
NON_TABLE_SIGNATURES: Final = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"PAR1", b"SQLite format")


def read_file(name: str, content: bytes, options: ReadOptions) -> Reading:
    """The counts in a file of any known layout. `name` is its path as the user gave it.

    Raises NoCountsError for notes and publishers' results, and InputError for whatever else cannot be read.
    """
    try:
        return _read_members(name, content, options)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _read_members(name: str, content: bytes, options: ReadOptions) -> Reading:
    """An archive is read like a folder: a member that cannot be read is reported, and the others are kept."""
    readings: dict[str, Reading] = {}
    failures: dict[str, InputError] = {}
    for path, member in unpack_archive(content):
        if not path:
            return read_document(Document(name, member, options))
        try:
            readings[path] = read_document(Document(f"{name}/{path}", member, options))
        except InputError as error:
            failures[path] = error
    if not readings:
        for path, failure in sorted(failures.items(), key=lambda item: isinstance(item[1], NoCountsError)):
            raise type(failure)(f"{path}: {failure}")
        raise InputError("the archive is empty. Save or download it again.")
    return _join_readings(readings, failures)


def _join_readings(readings: dict[str, Reading], failures: dict[str, InputError]) -> Reading:
    findings = [
        Finding("no_counts", "notice", f"{path}: {error}")
        if isinstance(error, NoCountsError)
        else Finding("unreadable_file", "error", f"{path}: {error}")
        for path, error in failures.items()
    ]
    parts = []
    for path, reading in readings.items():
        findings += [replace(finding, message=f"{path}: {finding.message}") for finding in reading.findings]
        rows = reading.rows
        if len(readings) > 1:
            sheets = rows["sheet"].astype("str").fillna("") if "sheet" in rows else None
            rows = rows.assign(sheet=path if sheets is None else (f"{path}: " + sheets).str.removesuffix(": "))
        parts.append(rows)
    layouts = dict.fromkeys(reading.layout for reading in readings.values())
    units = {reading.unit for reading in readings.values()}
    return Reading(
        ", ".join(layouts), pd.concat(parts, ignore_index=True), findings, units.pop() if len(units) == 1 else "row"
    )


def read_known_layout(document: Document) -> Reading | None:
    """None for an office's own table, or a file without counts."""
    return next(filter(None, (reader(document) for reader in _READERS)), None)


def read_document(document: Document) -> Reading:
    """Read one unpacked file, of a known layout or as an office's table."""
    if document.content.startswith(NON_TABLE_SIGNATURES):
        raise NoCountsError("is a picture, a PDF, a Parquet file or a database, from which no counts are read.")
    try:
        return _read_any_layout(document)
    except NoCountsError:
        raise
    except InputError:
        # A text of notes also has commas and numbers, so it can raise any of the readers' errors.
        if not document.is_workbook and is_prose(document.content):
            raise NoCountsError("is running text, and holds no table of counts.") from None
        raise


def _read_any_layout(document: Document) -> Reading:
    if reading := read_known_layout(document) or read_office(document):
        fill_supplied_columns(reading, document.supplied)
        if reading.layout in ("submission", "template"):
            resolve_age_groups(reading)
        reading.findings += _spreadsheet_errors(reading)
        if document.profile.describes_layout and reading.layout != LAYOUT:
            message = f"it is read as a known layout ({reading.layout}), so of the profile only [set] applies."
            reading.findings.append(Finding("profile_unused", "warning", message))
        if document.decimal == "," and (document.cubes or reading.layout in ("HMD table", "HFD table")):
            message = "its format always has a decimal point, so decimal=comma does not apply."
            reading.findings.append(Finding("supplied_value_unused", "warning", message))
        return reading
    if not (document.grids if document.is_workbook else document.text.strip()):
        raise InputError("the file is empty. Save or download it again.")
    if len(re.findall(r"[,;\t]\d+\b", document.text[:100_000])) < 3:
        raise NoCountsError("holds no table of counts.")
    raise InputError(
        "the layout is not recognised: there is no header above its numbers. "
        "A submission has a header with the columns country, year, measure and value."
    )


def _spreadsheet_errors(reading: Reading) -> list[Finding]:
    rows = reading.rows
    signs = rows["sign"].dropna().unique() if "sign" in rows else []
    if not (errors := [sign for sign in signs if re.fullmatch(SPREADSHEET_ERROR, sign)]):
        return []
    faulty = rows[rows["sign"].isin(errors)]
    first = faulty.iloc[0]
    sheet = f"sheet {first['sheet']!r}, " if first.get("sheet") else ""
    message = (
        f"{sheet}{reading.unit} {first['row']} holds the spreadsheet error {first['sign']} ({len(faulty)} in all). "
        "It is read as a hidden count. Correct the formula, or type the count."
    )
    return [Finding("spreadsheet_error", "warning", message)]
