"""The sheets of a workbook (xlsx, xlsb, xls, ods) as grids."""

import marshal
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.formats.grid import TextGrid, check_size, text_grid
from lexisdb.pipeline.submitted.cells import MAX_CELLS

# Limits of the process that opens a workbook, by judgement. They grow with the file: a filled cell takes more than a
# byte even when compressed, so any real workbook fits.
_BASE_MEMORY_BYTES: Final = 768 * 1024**2
_MEMORY_PER_BYTE: Final = 100
_BASE_CELLS: Final = 3_000_000
_BASE_SECONDS: Final = 60
_BYTES_PER_SECOND: Final = 1e5
_FAILURES: Final = {
    "large": f"its sheets span too many cells: the limit is {MAX_CELLS:,}, and less where nearly all are empty. "
    "Delete isolated cells far from the table, or save the sheet as CSV.",
    "locked": "the workbook has a password. Save a copy without it.",
    "damaged": "is damaged, past the limit on cells, or not a workbook. Open it in a spreadsheet and save it again.",
}


def sheet_grids(content: bytes) -> list[TextGrid]:
    """The sheets that are not empty. A number is written with a decimal point, a date like 2024-12-31."""
    memory = _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * len(content)
    max_cells = min(MAX_CELLS, _BASE_CELLS + len(content))
    timeout = _BASE_SECONDS + len(content) / _BYTES_PER_SECOND
    script = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(script), str(memory), str(max_cells)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=timeout, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(_FAILURES["large"]) from None
    if done.returncode:
        raise InputError(_FAILURES["large" if b"memory" in done.stderr.lower() else "damaged"])
    sheets = marshal.loads(done.stdout)
    if isinstance(sheets, str):
        raise InputError(_FAILURES[sheets])
    return [_grid(*sheet) for sheet in sheets]


def _grid(name: str, columns: list[list[str]], numbers: list[bytes]) -> TextGrid:
    check_size(len(columns[0]), len(columns))
    if len(columns) == 1 and 2 * sum(bool(re.search(r"[,;]\d", cell)) for cell in columns[0]) > len(columns[0]):
        # A CSV file that was opened with the wrong delimiter, and saved.
        return replace(text_grid("\n".join(columns[0])), sheet=name or "sheet")
    index = pd.RangeIndex(1, len(columns[0]) + 1)
    cells = pd.DataFrame(dict(enumerate(columns)), index=index, dtype="str")
    typed = pd.DataFrame(np.frombuffer(b"".join(numbers), bool).reshape(len(columns), -1).T, index=index)
    return TextGrid(cells, sheet=name or "sheet", typed=typed)
