"""The open findings, grouped by check."""

from collections import defaultdict
from typing import Final

from lexisdb.report.snapshot import Record, Snapshot

_SEVERITIES: Final = ("error", "warning", "notice")
_COLUMNS: Final = "country, year, measure, check_name, severity, message"


def read_open_findings(snapshot: Snapshot) -> list[Record]:
    """Open errors and warnings, and notices on the published series: a record for each country, measure and check.

    The most severe come first, and within a record the latest year.
    """
    rows = snapshot.records(
        f"""select {_COLUMNS} from open_findings
        union all select {_COLUMNS} from series_findings where severity = 'notice'"""
    )
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: (-(row["year"] or 0), row["message"])):
        groups[
            _SEVERITIES.index(row["severity"]), row["country"] or "", row["measure"] or "", row["check_name"]
        ].append(row)
    return [
        found[0] | {"findings": found, "years": sorted({row["year"] for row in found if row["year"]})}
        for _, found in sorted(groups.items())
    ]
