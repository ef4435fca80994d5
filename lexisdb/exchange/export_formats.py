"""A view as a file that names its release and credits its sources."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, Final

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from lexisdb.errors import InputError
from lexisdb.exchange.atomic_write import replacing
from lexisdb.exchange.hmd_layout import write_hmd
from lexisdb.exchange.selection import Filters, Selection
from lexisdb.schema.connections.address import Address
from lexisdb.schema.connections.queries import ReleaseOrDate, find_release, latest_release
from lexisdb.schema.connections.transactions import reading

SHEET_ROWS: Final = 1_048_576
_CELL_CHARACTERS: Final = 32_767
_EXTENSIONS: Final = {".csv": "csv", ".parquet": "parquet", ".pq": "parquet", ".xlsx": "xlsx", ".txt": "hmd"}


def export(
    address: Address,
    view: str,
    path: Path,
    filters: Filters,
    form: str | None = None,
    as_of: ReleaseOrDate | None = None,
) -> tuple[int, int]:
    """Write the file, in the `form` that its extension names unless one is given. Returns the rows and the release."""
    form = form or _EXTENSIONS.get(path.suffix.lower())
    if form is None:
        raise InputError(f"{path}: the name does not tell the format. End it in .csv, .parquet, .xlsx or .txt (HMD).")
    if address.path and path.resolve() == address.path.resolve():
        raise InputError(f"{path} is the database itself. Name another file with --out.")
    with reading(address) as connection:
        release = find_release(connection, (latest_release(connection) or 0) if as_of is None else as_of)
        selection = Selection(connection, view.lower(), release, filters)
        with replacing(path) as draft:
            return _WRITERS[form](selection, draft), release


def _write_csv(selection: Selection, path: Path) -> int:
    """A CSV file has no place for notes, so each row carries its release and credit."""
    schema = selection.schema.append(pa.field("release", pa.int64())).append(pa.field("credit", pa.string()))
    rows = 0
    with pyarrow.csv.CSVWriter(str(path), schema) as writer, closing(selection.batches()) as batches:
        for batch in batches:
            places = batch["country"] if "country" in schema.names else pa.nulls(len(batch), pa.string())
            coded = pc.fill_null(places, "").dictionary_encode()
            credits = pa.array([selection.credit([code]) for code in coded.dictionary.to_pylist()], pa.string())
            columns = [*batch.columns, pa.repeat(selection.release, len(batch)), credits.take(coded.indices)]
            writer.write_batch(pa.record_batch([_escape_formulas(column) for column in columns], schema=schema))
            rows += len(batch)
    return rows


def _escape_formulas(column: Any) -> Any:
    """An apostrophe before text that a spreadsheet would run as a formula."""
    return pc.replace_substring_regex(column, r"^([=+\-@\t\r])", r"'\1") if column.type == pa.string() else column


def _write_parquet(selection: Selection, path: Path) -> int:
    schema = selection.schema.with_metadata({f"lexisdb.{key}": text for key, text in selection.about().items()})
    rows = 0
    with (
        pyarrow.parquet.ParquetWriter(path, schema, compression="zstd") as writer,
        closing(selection.batches()) as batches,
    ):
        for batch in batches:
            writer.write_batch(batch)
            rows += len(batch)
    return rows


def _write_workbook(selection: Selection, path: Path) -> int:
    from openpyxl import Workbook

    from lexisdb.exchange.sheets import BOLD, add_notes, add_sheet, cell

    rows = selection.count()
    if rows >= SHEET_ROWS:
        raise InputError(
            f"{rows:,} rows do not fit in a sheet, which holds {SHEET_ROWS - 1:,}. "
            "Select fewer with --country, --since or --until, or export to .csv or .parquet."
        )
    table = pa.Table.from_batches(list(selection.batches()), selection.schema)
    about = selection.about()
    for name, column in [*zip(table.column_names, table.columns, strict=True), ("source", pa.array(about.values()))]:
        _check_fit(name, column)

    book = Workbook(write_only=True)
    sheet = add_sheet(book, selection.view[:31], (max(len(name) + 3, 11) for name in table.column_names))
    sheet.freeze_panes = "A2"
    sheet.append([cell(sheet, name, font=BOLD) for name in table.column_names])
    for batch in table.to_batches():
        for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            sheet.append([cell(sheet, text) if isinstance(text, str) and text[:1] in "=#" else text for text in row])
    columns = [(f"column {field.name}", field.metadata[b"description"].decode()) for field in selection.schema]
    add_notes(book, "About", [*about.items(), *columns])
    book.save(path)
    return rows


def _check_fit(name: str, column: Any) -> None:
    faults = {}
    if column.type == pa.string():
        faults[f"more than {_CELL_CHARACTERS:,} characters"] = pc.greater(pc.utf8_length(column), _CELL_CHARACTERS)
        faults["a control character"] = pc.match_substring_regex(
            column, r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"
        )
    elif column.type == pa.float64():
        faults["an infinite number"] = pc.is_inf(column)
    for fault, found in faults.items():
        if pc.any(found).as_py():
            raise InputError(
                f"Column {name}, row {pc.index(found, True).as_py() + 1:,} has {fault}, which a workbook cannot hold. "
                "Export to .csv or .parquet."
            )


_WRITERS: Final[dict[str, Callable[[Selection, Path], int]]] = {
    "csv": _write_csv,
    "parquet": _write_parquet,
    "xlsx": _write_workbook,
    "hmd": write_hmd,
}
