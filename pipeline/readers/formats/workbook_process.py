"""A script: a workbook's bytes on standard input, its sheets as marshalled text on standard output.

Calamine allocates the whole rectangle that a sheet spans, and aborts the process if it cannot. Two cells in opposite
corners are enough for that, so it runs in a separate process with limited memory. lexisdb is not imported.
"""

import contextlib
import datetime
import io
import marshal
import sys
import zipfile
from typing import Any

import python_calamine


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        # Fifteen digits are what a spreadsheet shows and saves as text.
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return str(cell).strip()


def _error_cells(content: bytes) -> dict[str, list[tuple[int, int, str]]]:
    """By sheet, the row, column and text of each error in an xlsx file. Calamine gives such cells as empty."""
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not any(b' t="e"' in archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/")):
        return {}
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {
        sheet.title: [
            (row, column, str(cell.value))
            for row, cells in enumerate(sheet.iter_rows(min_row=1, min_col=1))
            for column, cell in enumerate(cells)
            if cell.data_type == "e"
        ]
        for sheet in book.worksheets
    }


def _sheets(content: bytes, max_cells: int) -> list[tuple[str, list[list[str]], list[bytes]]] | str:
    """For each sheet its name, its columns of text, and which cells are numbers; or a word for the failure."""
    workbook = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = []
    errors: dict[str, list[tuple[int, int, str]]] = {}
    with contextlib.suppress(Exception):  # then they are read as empty, which is also a hidden count
        errors = _error_cells(content)
    for about in workbook.sheets_metadata:
        if about.typ != python_calamine.SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        max_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if max_cells < 0:
            return "large"
        columns = list(zip(*sheet.to_python(skip_empty_area=False), strict=True))
        texts = [list(map(_text, column)) for column in columns]
        for row, column, error in errors.get(about.name, []):
            if column < len(texts) and row < len(texts[column]):
                texts[column][row] = error
        sheets.append((about.name, texts, [bytes(type(cell) in (int, float) for cell in column) for column in columns]))
    return sheets


def main(memory: int, max_cells: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        result = _sheets(sys.stdin.buffer.read(), max_cells)
    except MemoryError:
        result = "large"
    except python_calamine.PasswordError:
        result = "locked"
    except python_calamine.CalamineError as error:
        result = "large" if "limit" in str(error).lower() else "damaged"
    sys.stdout.buffer.write(marshal.dumps(result))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
