"""From the bytes of one file to tables, ready to be checked and stored. This runs in a worker."""

import gzip
from dataclasses import dataclass, field, replace
from typing import Any, Final

import numpy as np
import pandas as pd

from lexisdb.errors import InputError, NoCountsError, SettingsError
from lexisdb.pipeline.arrays import Ints
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.read import read_file
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.pipeline.submitted import precedence
from lexisdb.pipeline.submitted.cells import ALL
from lexisdb.pipeline.submitted.coded_rows import first_rows, number_combinations
from lexisdb.pipeline.submitted.split_into_tables import SubmittedTables, split_into_tables
from lexisdb.schema.store.checksums import checksums, row_hashes
from lexisdb.schema.tables import LABELS
from lexisdb.validations.consistency.evidence import Evidence, gather_evidence
from lexisdb.validations.consistency.suite import FileToCheck

HEAD_COLUMNS: Final = ("source", "country", "year", "measure", "sex", "breakdown", "month", "day", "basis")


@dataclass(frozen=True)
class FileJob:
    path: str
    content: bytes
    options: ReadOptions
    declared: frozenset[str]


@dataclass
class Contents:
    """`tables`, `labels` and `cells` are as `AuditLog.add_tables` takes them; `origins` has a row for each cell."""

    tables: pd.DataFrame
    labels: pd.DataFrame
    cells: pd.DataFrame
    origins: pd.DataFrame
    evidence: Evidence
    unit: str

    def candidate(self) -> FileToCheck:
        return FileToCheck(
            self.evidence, self.tables.fillna({"year": ALL}), self._describe, self.cells["table"].to_numpy()
        )

    def _describe(self, position: int) -> dict[Any, Any]:
        origin = self.origins.iloc[position]
        return {
            **self.labels.iloc[self.cells["label"].iat[position]].to_dict(),
            **origin.to_dict(),
            "value": self.cells["value"].iat[position],
            "place": _place(origin["sheet"], self.unit, origin["row"], origin["row"]),
        }


@dataclass
class Received:
    """A file has either `contents` or an `error`."""

    compressed: bytes
    layout: str | None = None
    contents: Contents | None = None
    findings: list[Finding] = field(default_factory=list)
    error: str | None = None
    holds_counts: bool = True


def receive(job: FileJob) -> Received:
    received = Received(gzip.compress(job.content, compresslevel=2, mtime=0))
    try:
        reading = read_file(job.path, job.content, job.options)
        received.layout, received.findings = reading.layout, reading.findings
        submitted = _without_empty_tables(split_into_tables(reading, job.declared)) if len(reading.rows) else None
        if submitted is None or submitted.heads.empty:
            raise InputError(f"{job.path}: the file holds no count: every value is missing. Fill in its values.")
        received.findings += submitted.findings
        received.contents = _contents(submitted, reading.unit)
    except (InputError, SettingsError) as error:
        received.error, received.holds_counts = str(error), not isinstance(error, NoCountsError)
    except Exception as error:
        # One file must not stop the others.
        received.error = (
            f"{job.path}: could not be read ({type(error).__name__}: {error}). If the file is valid, this is a bug "
            "in lexisdb: report it with the file."
        )
    return received


def _without_empty_tables(submitted: SubmittedTables) -> SubmittedTables:
    """A table whose every value is missing has no information, and must not replace one that has."""
    cells, rows = submitted.cells, submitted.rows
    table = cells["table_id"].to_numpy()
    filled = np.bincount(table[cells["value"].notna() | (rows["bad_value"] != "")], minlength=len(submitted.heads)) > 0
    if filled.all():
        return submitted
    kept = filled[table]
    return replace(
        submitted,
        heads=submitted.heads[filled].reset_index(drop=True),
        cells=cells[kept].assign(table_id=(np.cumsum(filled) - 1)[table[kept]]).reset_index(drop=True),
        rows=rows[kept].reset_index(drop=True),
    )


def table_checksums(heads: pd.DataFrame, cells: pd.DataFrame, starts: Ints) -> Ints:
    """`cells` has the labels and the value of each table's counts, from `starts` on."""
    of_cells = checksums(cells[[*LABELS, "value"]], starts)
    return of_cells + row_hashes(heads[list(HEAD_COLUMNS)]).view(np.int64)


def _place(sheet: str, unit: str, first: int, last: int) -> str:
    rows = f"{unit} {first}" if first == last else f"{unit}s {first}-{last}"
    return f"{sheet}, {rows}" if sheet else rows


def _periods(submitted: SubmittedTables, period: Ints) -> list[str]:
    """The marks of `precedence` for each table by month or day; "" for any other."""
    cells, marks = submitted.cells, [""] * len(submitted.heads)
    dated = np.flatnonzero(cells["month"].to_numpy() != ALL)
    tables, row = np.unique(cells["table_id"].to_numpy()[dated], return_inverse=True)
    kinds = np.array([precedence.ABSENT, precedence.MISSING, precedence.FINAL, precedence.PROVISIONAL])
    provisional = np.asarray(submitted.rows["status"] == "provisional")[dated]
    grid = np.zeros((len(tables), period.max(initial=0) + 1), np.int64)
    np.maximum.at(grid, (row, period[dated]), np.where(cells["value"].isna().to_numpy()[dated], 1, 2 + provisional))
    for table, line in zip(tables, kinds[grid], strict=True):
        marks[table] = "".join(line).rstrip(precedence.ABSENT)
    return marks


def _contents(submitted: SubmittedTables, unit: str) -> Contents:
    heads, cells, rows = submitted.heads, submitted.cells, submitted.rows.copy(deep=False)
    table = cells["table_id"].to_numpy()
    starts = first_rows(table)
    month, day = cells["month"].to_numpy(np.int64), cells["day"].to_numpy(np.int64)
    period = np.where(month < 1, 0, np.where(day == ALL, month, np.where(day < 1, 0, (month - 1) * 31 + day)))
    # A population's date belongs to its table, however its rows wrote it.
    stock = heads["month"].to_numpy()[table] != 0
    for name in ("month", "day"):
        rows[name] = rows[name].mask(stock, "")
    label = number_combinations([*(rows[name].cat.codes.to_numpy() for name in LABELS), period])
    distinct = first_rows(label)

    row = rows["row"].to_numpy()
    spans = zip(
        rows["sheet"].take(starts), np.minimum.reduceat(row, starts), np.maximum.reduceat(row, starts), strict=True
    )
    counted = heads["known"] + heads["unknown"]
    tables = heads[[*HEAD_COLUMNS, "provisional", "partial"]].assign(
        year=heads["year"].astype("Int64").where(heads["year"] >= 0),
        periods=_periods(submitted, period),
        place=[_place(sheet, unit, first, last) for sheet, first, last in spans],
        cell_count=np.bincount(table),
        total=counted.where(np.isfinite(counted)),
        checksum=table_checksums(heads, rows, starts),
        updated=heads["updated"].mask(heads["updated"] == ""),
    )
    return Contents(
        tables=tables.reset_index(drop=True),
        labels=rows[list(LABELS)].take(distinct).assign(period=period[distinct]),
        cells=pd.DataFrame({"table": table, "label": label, "value": cells["value"].to_numpy()}),
        origins=rows[["sheet", "row", "fault", "bad_value"]],
        evidence=gather_evidence(submitted),
        unit=unit,
    )
