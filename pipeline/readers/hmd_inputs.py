"""The input files of the Human Mortality Database: what offices sent, one count a line."""

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.notes import Finding
from lexisdb.pipeline.readers.document import Document
from lexisdb.pipeline.readers.numbers import parse_numbers
from lexisdb.pipeline.readers.reading import Reading


def read_hmd_input(document: Document) -> Reading | None:
    grid = document.grids[0]
    header, names = next(iter(grid.top(1).items()), (0, []))
    names = [name.lower() for name in names]
    if not {"popname", "year", "ldb", "month", "births"} <= set(names):
        return None
    table = grid.below(header).set_axis(names, axis="columns")
    if (table["ldb"] == "").any():
        raise InputError(f"line {(table['ldb'] == '').idxmax()} is cut short. Download the file again.")
    table = table[table["ldb"] == "1"]
    rows = parse_numbers(table["births"], ".").assign(
        country=table["popname"].mode()[0],
        year=table["year"],
        measure="births",
        source="hmd",
        month=table["month"].replace({"TOT": "total", "UNK": "unknown"}),
    )
    doubled = rows.duplicated(["year", "month"]) & (rows["month"] == "total")
    findings = [
        Finding("doubled_total", "warning", f"line {line}: a second total for one year is left out.")
        for line in rows.index[doubled]
    ]
    return Reading("HMD input file", pd.DataFrame(rows[~doubled]).reset_index(names="row"), findings)
