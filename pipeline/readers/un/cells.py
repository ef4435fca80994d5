"""The counts of a download in standard words, and the account of those that are not read."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from typing import Any, Final, NamedTuple

import pandas as pd

from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding, Severity
from lexisdb.pipeline.readers.un import vocabulary
from lexisdb.pipeline.readers.un.doubts import flags_of, noted_date
from lexisdb.pipeline.readers.un.download import Download
from lexisdb.pipeline.readers.un.measure import INFANT_DEATHS
from lexisdb.pipeline.submitted.labels import clean_label

_MOST_LISTED: Final = 8


class Cell(NamedTuple):
    row: int
    country: str
    year: str
    sex: str
    group: str  # of age or duration; "total" if there is none
    birth_order: str  # "" for all
    month: str  # "" for all
    value: float
    bad_value: str
    sign: str
    record_type: str
    reliability: str
    source_year: int
    footnotes: str
    flags: str
    date: tuple[int, int] | None  # of a population, if a footnote gives it

    @property
    def place(self) -> tuple[str, str, str, str]:
        """Within one version of a year's counts."""
        return self.sex, self.group, self.birth_order, self.month


class LeftOut:
    """The lines that are not read, by reason."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._lines: dict[tuple[str, Severity], dict[int, str]] = defaultdict(dict)

    def add(self, reason: str, cells: Iterable[Cell], severity: Severity = "notice") -> None:
        for cell in cells:
            self._lines[reason, severity][cell.row] = cell.country

    def findings(self) -> Iterator[Finding]:
        for (reason, severity), lines in self._lines.items():
            where = f"{len(lines):,} counts from {self._unit} {min(lines)} on, of {listed(lines.values())}"
            yield Finding("rows_skipped", severity, f"Left out {where}: {reason}.")


def grouped(cells: Iterable[Cell], key: Callable[[Cell], Hashable]) -> list[list[Cell]]:
    groups: dict[Hashable, list[Cell]] = defaultdict(list)
    for cell in cells:
        groups[key(cell)].append(cell)
    return list(groups.values())


def listed(names: Iterable[str]) -> str:
    distinct = sorted(set(names))
    more = f" and {len(distinct) - _MOST_LISTED} more" if len(distinct) > _MOST_LISTED else ""
    return "; ".join(distinct[:_MOST_LISTED]) + more


def national_cells(download: Download, numbers: pd.DataFrame, measure: str, left_out: LeftOut) -> list[Cell]:
    """The counts of whole countries. `numbers` is what `parse_numbers` gives for the records."""
    records = download.records
    roles = {vocabulary.role_of(heading): heading for heading in download.dimensions}
    cells = _translated(download, numbers, roles, measure)
    kept = pd.Series(True, records.index)

    def leave_out(which: "pd.Series[bool]", reason: str, severity: Severity = "notice") -> None:
        left_out.add(reason, (cells[row] for row in records.index[which & kept]), severity)
        kept[which] = False

    unknown = _each(records["country"], territories.find_code).isna()
    leave_out(
        unknown, "the territory is not known. To load it, put a code from XA to XZ in place of its name", "warning"
    )
    for heading in download.dimensions:
        if vocabulary.role_of(heading) in ("", "area") or (measure == INFANT_DEATHS and heading in _within_year(roles)):
            part = ~_each(records[heading], vocabulary.is_total).astype(bool)
            has_total = (~part).groupby([records["country"], records["year"]]).transform("any")
            leave_out(part & has_total, f"they are parts by {heading}, whose total is read")
            leave_out(part, f"they are parts by {heading}, and their total is absent. Download it too", "warning")
    if "sex" in roles:
        unstated = _each(records[roles["sex"]], vocabulary.translate_sex) == "unknown"
        leave_out(unstated, "they are of unknown sex, and count in both sexes")
    if not roles.keys() & {"bride", "groom"}:
        return [cells[row] for row in records.index[kept]]
    ages = {
        sex: _each(records[roles[role]], vocabulary.translate_group)
        for sex, role in (("F", "bride"), ("M", "groom"))
        if role in roles
    }
    crossed = pd.DataFrame(ages).ne("total").sum(axis="columns") > 1
    leave_out(crossed, "they are by the ages of both spouses, and only the totals by each one's age are read")
    return [
        cells[row]._replace(sex=sex, group=own[row])
        for sex, own in ages.items()
        for row in records.index[kept & (pd.DataFrame(ages).drop(columns=sex) == "total").all(axis="columns")]
    ]


def _within_year(roles: dict[str, str]) -> list[str]:
    return [roles[role] for role in ("age", "month") if role in roles]


def _each(column: "pd.Series[str]", translate: Callable[[str], object]) -> "pd.Series[Any]":
    return column.map({label: translate(label) for label in column.unique()})


def _translated(download: Download, numbers: pd.DataFrame, roles: dict[str, str], measure: str) -> dict[int, Cell]:
    records = download.records

    def column(role: str, translate: Callable[[str], str], total: str) -> list[str]:
        if role not in roles:
            return [total] * len(records)
        return [total if word == "total" else word for word in _each(records[roles[role]], translate).tolist()]

    @cache
    def remarks(record_type: str, reliability: str, footnotes: str) -> tuple[str, tuple[int, int] | None]:
        notes = [download.footnotes.get(number, "") for number in re.findall(r"\d+", footnotes)]
        date = noted_date(notes) if measure == "population" else None
        return flags_of(record_type, reliability, notes, by_month="month" in roles), date

    provenance = [records[name].tolist() for name in ("record type", "reliability", "footnotes")]
    fields = (
        records.index.tolist(),
        _each(records["country"], lambda name: territories.find_code(name) or name).tolist(),
        _each(records["year"], clean_label).tolist(),
        column("sex", vocabulary.translate_sex, "T"),
        column("duration" if "duration" in roles else "age", vocabulary.translate_group, "total"),
        column("birth_order", vocabulary.translate_birth_order, ""),
        column("month", vocabulary.translate_month, ""),
        *(numbers[name].tolist() for name in ("value", "bad_value", "sign")),
        *provenance[:2],
        _each(records["source year"], lambda year: int(year[:4]) if year[:4].isdecimal() else 0).tolist(),
        provenance[2],
        *zip(*map(remarks, *provenance), strict=True),
    )
    return {cell.row: cell for cell in map(Cell._make, zip(*fields, strict=True))}
