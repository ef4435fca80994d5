"""A workbook for an office to fill in. Its sheets are submissions with the labels written and the values blank."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, Final

from openpyxl import Workbook
from openpyxl.styles import PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from lexisdb.exchange.atomic_write import replacing
from lexisdb.exchange.sheets import BOLD, add_notes, add_sheet, cell
from lexisdb.exchange.stored_totals import StoredTotals
from lexisdb.pipeline.readers.submissions.template import TEMPLATE_MARK

Row = dict[str, Any]

EARLIER_YEARS: Final = 5
_TO_FILL: Final = PatternFill("solid", fgColor="FFF8DC")
# A spreadsheet would turn 1-4 into a date.
_TEXT_COLUMNS: Final = ("age", "duration", "birth_order")
_CHOICES: Final = {"status": "final,provisional", "age_type": "completed,reached", "basis": "census,new_territory"}
_TOTALS: Final = (
    *product(("population", "births", "deaths"), "TFM"),
    ("marriages", "T"),
    *product(("first_marriages",), "FM"),
    ("divorces", "T"),
    ("net_migration", "T"),
)
_INSTRUCTIONS: Final = (
    ("What to do", "Type the counts in the shaded column of each sheet, save the workbook and send it back."),
    ("Missing data", "Leave it blank. A table with nothing filled in is not loaded, and may follow later."),
    ("Zeros", "Type 0 where there was nobody. A blank among filled ages means that the count is not known."),
    (
        "Other ages",
        "Retype the labels, such as 1-4 or 85+, and delete the rows that you do not need. "
        "Rows after an open group such as 85+ may stay blank.",
    ),
    ("Age type", "Completed is age at the last birthday. Choose reached for the age reached during the year."),
    ("Sexes", "F is female, M male and T both. For births it is the child's sex, and the age is the mother's."),
    ("Status", "Choose provisional for counts that may still change."),
    ("Basis", "Choose census for a population that is based on a new census; new_territory if the borders changed."),
    (
        "Earlier years",
        "The sheet Totals shows what is stored. If a total is right, leave its row blank; if it was revised, "
        "type the new one.",
    ),
)


def write_template(path: Path, country: str, name: str, year: int, stored: StoredTotals) -> None:
    book = Workbook(write_only=True)
    add_notes(book, "Read me", [("Country", name), ("Year", str(year)), *_INSTRUCTIONS])
    for title, subject, rows in _sheets(year, stored):
        heading = f"{TEMPLATE_MARK}: {subject}"
        _add_table(book, title, heading, [{"country": country, "year": year} | row for row in rows])
    with replacing(path) as draft:
        book.save(draft)


def _ages(first: int, last: int) -> list[str]:
    return [*([f"<{first}"] if first else []), *map(str, range(first, last)), f"{last}+", "unknown"]


def _rows(measure: str, extra: Mapping[str, Any], **breakdowns: Sequence[Any]) -> list[Row]:
    cells = (dict(zip(breakdowns, labels, strict=True)) for labels in product(*breakdowns.values()))
    return [{"measure": measure, **labels, "value": None, **extra, "status": None} for labels in cells]


def _sheets(year: int, stored: StoredTotals) -> Iterator[tuple[str, str, list[Row]]]:
    aged = {"age_type": None}
    yield "Totals", "official totals; a population is that of 1 January", _totals(year, stored)
    for start in (year, year + 1):
        rows = _rows("population", {"basis": None, "year": start}, sex="FM", age=_ages(0, 100))
        yield f"Population {start}", f"population on 1 January {start}", rows
    yield "Deaths", "deaths by sex and age", _rows("deaths", aged, sex="FM", age=_ages(0, 100))
    yield "Births", "live births by age of mother", _rows("births", aged, age=_ages(15, 50))
    orders = _rows("births", aged, birth_order=("1", "2", "3", "4", "5+", "unknown"), age=_ages(15, 50))
    yield "Births by order", "live births by order and age of mother", orders
    months = [row for measure in ("births", "deaths", "marriages") for row in _rows(measure, {}, month=range(1, 13))]
    yield "Months", "events by month", months
    yield (
        "First marriages",
        "first marriages by sex and age",
        _rows("first_marriages", aged, sex="FM", age=_ages(15, 60)),
    )
    yield "Divorces", "divorces by years of marriage", _rows("divorces", aged, duration=_ages(0, 40))


def _totals(year: int, stored: StoredTotals) -> list[Row]:
    """The year's own totals, then those of earlier years that are stored."""
    keys = [(year + 1, "population", sex) for sex in "TFM"] + [(year, *total) for total in _TOTALS]
    earlier = product(range(year - 1, year - 1 - EARLIER_YEARS, -1), _TOTALS)
    keys += [(past, *total) for past, total in earlier if (past, *total) in stored]
    columns = ("year", "measure", "sex", "stored", "stored_from", "value", "status")
    return [dict(zip(columns, (*key, *stored.get(key, (None, None)), None, None), strict=True)) for key in keys]


def _add_table(book: Workbook, title: str, heading: str, rows: Sequence[Row]) -> None:
    names = list(rows[0])
    sheet = add_sheet(book, title, (16 if name in ("measure", "value", "stored") else 12 for name in names))
    sheet.freeze_panes = "A4"
    for column, name in enumerate(names, 1):
        letter = get_column_letter(column)
        if name in _TEXT_COLUMNS:
            sheet.column_dimensions[letter].number_format = "@"
        if name in _CHOICES:
            choice = DataValidation(
                type="list", formula1=f'"{_CHOICES[name]}"', allow_blank=True, showErrorMessage=True
            )
            choice.add(f"{letter}4:{letter}{len(rows) + 3}")
            sheet.data_validations.append(choice)
    styles: dict[str, Row] = {name: {"number_format": "@"} for name in _TEXT_COLUMNS} | {"value": {"fill": _TO_FILL}}
    sheet.append([cell(sheet, heading, font=BOLD)])
    sheet.append([])
    sheet.append([cell(sheet, name, font=BOLD) for name in names])
    for row in rows:
        sheet.append([cell(sheet, row[name], **styles.get(name, {})) for name in names])
