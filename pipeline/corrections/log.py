"""The record of one country's corrections: what was done, on which tables, and what was found."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from lexisdb.pipeline.corrections.tables.table import Lineage, Table
from lexisdb.pipeline.findings import Finding, Severity
from lexisdb.pipeline.model import Country

NEGLIGIBLE = 1e-6  # people or events: what rounding leaves


@dataclass
class Log:
    code: str
    amounts: dict[tuple[int, str, str, str], float] = field(default_factory=dict)
    tables: dict[tuple[int, str, str], dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    findings: list[Finding] = field(default_factory=list)

    @classmethod
    def resumed(cls, country: Country) -> Self:
        log = cls(country.code, findings=list(country.findings))
        for *key, amount in zip(*(country.corrections[name].tolist() for name in country.corrections), strict=True):
            log.amounts[key[0], key[1], key[2], key[3]] = amount
        for *key, table_id, role in zip(*(country.lineage[name].tolist() for name in country.lineage), strict=True):
            log.tables[key[0], key[1], key[2]][table_id] = role
        return log

    def corrected(self, year: int, measure: str, sex: str, method: str, amount: float) -> None:
        if abs(amount) > NEGLIGIBLE:
            key = (int(year), measure, sex, method)
            self.amounts[key] = self.amounts.get(key, 0.0) + float(amount)

    def used(self, year: int, measure: str, sex: str, lineage: Lineage, role: str | None = None) -> None:
        """A table keeps the first role that it was given. `role` replaces those in `lineage`."""
        roles = self.tables[int(year), measure, sex]
        for table_id, own_role in lineage:
            roles.setdefault(table_id, role or own_role)

    def lineage_of(self, year: int, measure: str, sex: str) -> Lineage:
        return tuple(self.tables.get((int(year), measure, sex), {}).items())

    def report(
        self, check: str, severity: Severity, message: str, year: int | None, measure: str, table_id: int | None = None
    ) -> None:
        year = None if year is None else int(year)
        self.findings.append(Finding(check, severity, message, self.code, year, measure, table_id))

    def report_table(self, table: Table, check: str, severity: Severity, message: str) -> None:
        """`message` continues a sentence that starts with the table's name."""
        self.report(check, severity, f"{table.describe()} {message}", table.year, table.measure, table.ids[-1])

    def attach_to(self, country: Country) -> Country:
        findings = list(dict.fromkeys(self.findings))
        return replace(country, corrections=self._corrections(), lineage=self._lineage(), findings=findings)

    def _corrections(self) -> pd.DataFrame:
        rows = sorted((*key, amount) for key, amount in self.amounts.items())
        frame = pd.DataFrame(rows, columns=["year", "measure", "sex", "method", "amount"])
        return frame.astype({"year": "int64", "amount": "float64"} | _categories("measure", "sex", "method"))

    def _lineage(self) -> pd.DataFrame:
        rows = sorted((*key, *use) for key, roles in self.tables.items() for use in roles.items())
        frame = pd.DataFrame(rows, columns=["year", "measure", "sex", "table_id", "role"])
        return frame.astype({"year": "int64", "table_id": "int64"} | _categories("measure", "sex", "role"))


def _categories(*columns: str) -> dict[str, str]:
    return dict.fromkeys(columns, "category")
