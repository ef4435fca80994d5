"""The project's own layout: one count a row, in a text file or in the sheets of a workbook."""

import difflib
import re
from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.formats.grid import TextGrid
from lexisdb.pipeline.readers.formats.numbers import parse_numbers
from lexisdb.pipeline.readers.offices.profile import matches
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.columns import LABELS, REQUIRED, column_name
from lexisdb.pipeline.readers.words.concepts import MEASURES
from lexisdb.pipeline.readers.words.languages import scan_text
from lexisdb.pipeline.readers.words.text import normalise_text
from lexisdb.pipeline.submitted import labels

_COLUMNS: Final = (*LABELS, "value", "flags")
_FOOTNOTE: Final = r"^[#*]|[^\W\d].* |:$|(?i:^(?:foot)?notes?$|^sources?$|^end$)|^[-_=]{3}"
# An unread sheet with this many numbers gets a notice. By judgement: a sheet of notes has fewer.
_MIN_NUMBERS_IN_DATA_SHEET: Final = 20
# A heading this similar to a column's name (difflib's ratio) is reported as a misspelling. By judgement.
_MIN_HEADING_SIMILARITY: Final = 0.8
# How much is examined to recognise the layout, and to find regions. By judgement, to limit the time.
_SAMPLE_ROWS: Final = 5000
_SAMPLE_PLACES: Final = 1000
_IDENTIFYING_PARSERS: Final = {
    "year": labels.parse_year,
    "sex": labels.parse_sex,
    "age": labels.parse_group,
    "month": labels.parse_month,
}


def read_submission(document: Document) -> Reading | None:
    found = [(grid, header) for grid in document.grids if (header := _find_header(grid, document))]
    if not found:
        return None
    findings: list[Finding] = []
    parts = [_read_rows(grid, header, document.decimal, findings) for grid, header in found]
    if all(part.empty for part in parts):
        raise InputError(f"{found[0][0].place(found[0][1])}: there is a header but no row under it. Add the counts.")
    for grid in document.grids:
        if (
            grid.typed is not None
            and all(grid is not own for own, _ in found)
            and grid.typed.to_numpy().sum() >= _MIN_NUMBERS_IN_DATA_SHEET
        ):
            message = f"sheet {grid.sheet!r} is not read: it has numbers, but not the header of a submission."
            findings.append(Finding("sheet_unread", "notice", message))
    rows = parts[0] if len(parts) == 1 else pd.concat([part for part in parts if len(part)], ignore_index=True)
    return Reading("submission", rows, findings, found[0][0].unit)


def _find_header(grid: TextGrid, document: Document) -> int | None:
    """The row of a submission's header, or None.

    An office's long table may also have a column `value`. It has no `measure`, and has other columns or other labels.
    """
    for row, cells in grid.top().items():
        names = [column_name(cell) for cell in cells]
        if any(matches(name, cell) for name in document.profile.dimensions for cell in cells):
            return None
        if set(names) >= set(REQUIRED) or {"measure", "value"} <= set(names):
            return row
        if "value" in names and not set(names).isdisjoint(LABELS):
            own = all(
                name in _COLUMNS or not cell or scan_text(cell).role == "note"
                for name, cell in zip(names, cells, strict=True)
            )
            # Under a title that names the measure, it is an office's table unless the user says otherwise.
            titles = " ".join(" ".join(above) for line, above in grid.top().items() if line < row)
            titled = bool(titles) and scan_text(titles).has(*MEASURES)
            own = own and not (titled and "measure" not in document.supplied)
            return (
                row
                if own and not document.profile.describes_layout and _has_standard_labels(grid, row, names)
                else None
            )
    return None


def _has_standard_labels(grid: TextGrid, header: int, names: list[str]) -> bool:
    """Whether at least half of the distinct years, sexes, ages and months are written as in a submission."""
    body = grid.cells.loc[header + 1 :].iloc[:_SAMPLE_ROWS]
    for position, name in enumerate(names):
        written = [label for label in body[position].unique() if label] if name in _IDENTIFYING_PARSERS else []
        unread = 0
        for label in written:
            try:
                _IDENTIFYING_PARSERS[name](labels.clean_label(label))
            except ValueError:
                unread += 1
        if 2 * unread > len(written):
            return False
    return True


def _read_rows(grid: TextGrid, header: int, decimal: str | None, findings: list[Finding]) -> pd.DataFrame:
    headings = [str(cell) for cell in grid.cells.loc[header]]
    names = [column_name(heading) for heading in headings]
    if "value" not in names:
        raise InputError(f"{grid.place(header)}: the header has no column `value`. Give that name to the counts.")
    if twice := [name for name in _COLUMNS if names.count(name) > 1]:
        raise InputError(f"{grid.place(header)}: the header has the column `{twice[0]}` twice. Remove one.")
    findings += _unread_columns(headings, names, grid.place(header))
    body = _without_text_lines(grid.below(header), names, findings)
    _check_widths(grid, header, body, names)
    _check_split_numbers(grid, body, names)
    _check_context(grid, header, body, headings)
    body = _without_placeholders(body, names, findings)
    position = names.index("value")
    typed = None if grid.typed is None else grid.typed.loc[body.index, position].to_numpy(bool)
    rows = parse_numbers(body[position], decimal, grid.delimiter, typed)
    for position, name in enumerate(names):
        if name in _COLUMNS and name != "value":
            rows[name] = body[position].astype("category")
    if grid.sheet:
        rows["sheet"] = grid.sheet
    return rows.reset_index(names="row")


def _unread_columns(headings: list[str], names: list[str], place: str) -> list[Finding]:
    """Warn of each extra column that looks like a breakdown. Other extra columns are allowed."""
    absent = [name for name in LABELS if name not in names]
    findings = []
    for heading, name in zip(headings, names, strict=True):
        if name in _COLUMNS:
            continue
        role = scan_text(heading).role
        meant = [role] if role in absent else difflib.get_close_matches(name, absent, 1, _MIN_HEADING_SIMILARITY)
        if meant:
            remedy = f"If it is the {meant[0]}, call it that"
        elif role == "region":
            remedy = "Send the counts of whole countries only"
        elif re.fullmatch("(ref(erence)?)?date", name) and "month" in absent:
            remedy = "If it dates the counts, write it in the columns month and day"
        else:
            continue
        findings.append(Finding("column_unread", "warning", f"{place}: the column {heading!r} is not read. {remedy}."))
    return findings


def _check_context(grid: TextGrid, header: int, body: pd.DataFrame, headings: list[str]) -> None:
    """Refuse values that a title or another column shows to be thousands, rates or a region's."""
    names = [column_name(heading) for heading in headings]
    context = {row: " ".join(cells) for row, cells in grid.top().items() if row < header}
    for position, heading in enumerate(headings):
        if names[position] in _COLUMNS:
            continue
        labels = body[position].drop_duplicates()
        if scan_text(heading).has("unit"):
            context |= dict(zip(labels.index, labels, strict=True))
            if rates := [
                (row, label) for row, label in zip(labels.index, labels, strict=True) if scan_text(label).has("rate")
            ]:
                raise InputError(f"{grid.place(rates[0][0])} is in {rates[0][1]!r}, not a count. Remove such rows.")
        elif scan_text(heading).role == "region" and "country" in names:
            places = body[[names.index("country"), position]].drop_duplicates().head(_SAMPLE_PLACES)
            for row, (country, label) in zip(places.index, places.to_numpy().tolist(), strict=True):
                if normalise_text(label) in map(
                    normalise_text, territories.region_names(territories.find_code(country) or "")
                ):
                    raise InputError(f"{grid.place(row)} refers to {label}, a region. Send whole countries only.")
    for row, text in context.items():
        if scan_text(text).says_thousands:
            raise InputError(f"{grid.place(row)} mentions thousands or millions. Write the counts out in full.")
    if required := [names.index(name) for name in REQUIRED if name in names]:
        blank = (body[required] == "").any(axis="columns")
        if blank.sum() > max(1, len(body) / 2):
            raise InputError(
                f"{grid.place(body.index[blank][0])} and most other rows leave the country, the year or the measure "
                "empty. Repeat every label on each row: an empty sex or age means all."
            )


def _without_placeholders(body: pd.DataFrame, names: list[str], findings: list[Finding]) -> pd.DataFrame:
    """Read NA as an empty label, as R writes it. If only one column has it, it may mean unknown, and is left to the
    checks.
    """
    optional = body[[place for place, name in enumerate(names) if name in LABELS and name not in REQUIRED]]
    marked = optional.isin(["NA", "NaN", "nan", "NULL", "None", "<NA>"])
    if marked.any().sum() < 2 or (optional[marked.columns[marked.any()]] == "").any(axis=None):
        return body
    findings.append(Finding("placeholders", "notice", "labels such as NA are read as empty, which means all."))
    body = body.copy()
    body[optional.columns] = optional.mask(marked, "")
    return body


def _without_text_lines(body: pd.DataFrame, names: list[str], findings: list[Finding]) -> pd.DataFrame:
    """Remove repeated headers (from files joined together) and lines of text such as footnotes."""
    value = body[names.index("value")]
    without_count = body[(value == "") | value.isin(["value", "Value", "VALUE"])]
    if without_count.empty:
        return body
    repeated = without_count[without_count[names.index("value")] != ""]
    for line, cells in zip(repeated.index, repeated.to_numpy().tolist(), strict=True):
        if [column_name(cell) for cell in cells] != names:
            raise InputError(f"line or row {line} starts a second header with other columns. Put it in its own file.")
    blank = without_count.drop(repeated.index)
    dated = blank[names.index("year")].str.match(r"\d{4}") if "year" in names else False
    remarks = blank[~(dated | ((blank != "").sum(axis="columns") > 2)) & blank[0].str.contains(_FOOTNOTE)]
    if len(remarks):
        message = f"line or row {remarks.index[0]} is text without a count, and is skipped ({len(remarks)} in all)."
        findings.append(Finding("text_skipped", "notice", message))
    return body.drop(repeated.index.union(remarks.index))


def _check_widths(grid: TextGrid, header: int, body: pd.DataFrame, names: list[str]) -> None:
    """Refuse a line with too many or too few fields: 34,458 without quotation marks would be read as 34."""
    if grid.widths is None:
        return
    named = max(position for position, name in enumerate(names) if name) + 1
    widths = grid.widths.loc[body.index]
    too_wide = (body.iloc[:, named:] != "").any(axis="columns") & (widths > grid.widths[header])
    if too_wide.any():
        raise InputError(
            f"line {too_wide.idxmax()} has more fields than the header. "
            f"Put quotation marks around a value that holds {grid.delimiter!r}, or remove it."
        )
    short = widths <= names.index("value")
    if short.any():
        raise InputError(
            f"line {short.idxmax()} has fewer fields than the header, and no value: it is cut short, "
            "or lacks a delimiter. Write an empty field for each column that it does not use."
        )


def _check_split_numbers(grid: TextGrid, body: pd.DataFrame, names: list[str]) -> None:
    """Refuse a number such as 34,458 whose last digits are in a column of remarks, or in a column without a name."""
    position = names.index("value")
    if grid.delimiter != "," or position + 1 == len(names) or names[position + 1] in LABELS:
        return
    value, after = body[position], body[position + 1]
    cut = after.str.fullmatch("[0-9]{3}")
    if cut.any() and (cut | (after == "")).all() and value.str.fullmatch("-?[0-9]{0,3}").all():
        line = int(body.index[cut][0])
        raise InputError(
            f"line {line}: {value[line]},{after[line]} looks like one number, cut in two by its comma. "
            "Remove the thousands separators, or move the next column away from `value`."
        )
