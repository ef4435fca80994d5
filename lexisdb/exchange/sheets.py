"""What the template and the exported workbook have in common."""

from collections.abc import Iterable, Sequence
from typing import Any, Final

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

BOLD: Final = Font(bold=True)
_WRAPPED: Final = Alignment(wrap_text=True, vertical="top")


def cell(sheet: Any, value: Any, **style: Any) -> Any:
    """Text stays text, where openpyxl would take =1+1 for a formula and #N/A for an error."""
    made = WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        made.data_type = "s"
        if value.startswith("="):
            made.quotePrefix = True  # also after it is edited
    for name, setting in style.items():
        setattr(made, name, setting)
    return made


def add_sheet(book: Workbook, title: str, widths: Iterable[float]) -> Any:
    sheet = book.create_sheet(title)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    return sheet


def add_notes(book: Workbook, title: str, notes: Iterable[Sequence[str]]) -> None:
    """A sheet of headed paragraphs."""
    sheet = add_sheet(book, title, (20, 100))
    for heading, text in notes:
        sheet.append([cell(sheet, heading, font=BOLD, alignment=_WRAPPED), cell(sheet, text, alignment=_WRAPPED)])
