"""One release of the database, read through its views."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

import pandas as pd
from sqlalchemy import Connection

from lexisdb.report.folder import country_page
from lexisdb.schema.connections.queries import run_query

Record = dict[str, Any]

# A territory whose every table is held or rejected has findings to show, but no page.
_TERRITORIES: Final = """
    select country, name, kind, part_of from territories
    union all
    select distinct country, null, null, null from submitted_tables
    where state = 'published' and country not in (select country from territories)
"""


@dataclass(frozen=True)
class Snapshot:
    connection: Connection
    as_of: int | None

    def frame(self, sql: str, **params: Any) -> pd.DataFrame:
        with run_query(self.connection, sql, params, self.as_of) as result:
            return pd.DataFrame(list(result.rows), columns=result.columns)

    def records(self, sql: str, **params: Any) -> list[Record]:
        with run_query(self.connection, sql, params, self.as_of) as result:
            return [dict(zip(result.columns, row, strict=True)) for row in result.rows]

    @cached_property
    def releases(self) -> list[Record]:
        """The latest first."""
        return self.records("select * from releases order by release_id desc")

    @cached_property
    def settings(self) -> Record:
        """Those that the release was made under."""
        settings: Record = json.loads(self.releases[0]["settings"])
        return settings

    @cached_property
    def territories(self) -> dict[str, Record]:
        """By code, in the order of their names, with the groups last."""
        rows = [
            row | {"name": row["name"] or row["country"], "page": country_page(row["country"])}
            for row in self.records(_TERRITORIES)
        ]
        rows.sort(key=lambda row: (row["kind"] == "group", row["name"].casefold(), row["country"]))
        return {row["country"]: row for row in rows}

    def members(self, code: str) -> list[str]:
        return list(self.settings.get("groups", {}).get(code, []))
