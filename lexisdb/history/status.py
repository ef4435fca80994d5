"""The status of the collection: coverage, late countries, held tables, open findings and releases."""

from dataclasses import dataclass

import pandas as pd
from sqlalchemy import Connection

from lexisdb.pipeline.messages import year_ranges
from lexisdb.schema.connections.queries import query_frame


@dataclass(frozen=True)
class Overview:
    coverage: pd.DataFrame
    late: pd.DataFrame
    held: pd.DataFrame
    findings: pd.DataFrame
    releases: pd.DataFrame


def _coverage(tables: pd.DataFrame) -> pd.DataFrame:
    def years(chosen: pd.Series) -> str:
        runs = year_ranges(chosen.tolist()).split(", ")
        return ", ".join(runs if len(runs) <= 3 else [runs[0], f"({len(runs) - 2} more periods)", runs[-1]])

    rows = []
    for (country, measure), own in tables.groupby(["country", "measure"]):
        detailed = own["year"][own["detailed"]]
        totals = own["year"][~own["year"].isin(detailed)]
        rows.append((country, measure, years(detailed), years(totals), years(own["year"][own["provisional"] == 1])))
    return pd.DataFrame(rows, columns=["country", "measure", "detailed", "totals or months only", "provisional"])


def _late(tables: pd.DataFrame) -> pd.DataFrame:
    """Series whose detailed tables end before the year that half of the countries have reached."""
    last = tables[tables["detailed"]].groupby(["country", "measure"], as_index=False).agg(last_year=("year", "max"))
    usual = last.groupby("measure")["last_year"].transform(lambda years: years.quantile(0.5, interpolation="higher"))
    return last.assign(others_reach=usual)[last["last_year"] < usual]


def overview(connection: Connection, release: int | None = None) -> Overview:
    def query(sql: str) -> pd.DataFrame:
        return query_frame(connection, sql, None, release)

    tables = query(
        "SELECT DISTINCT country, measure, year, breakdown, provisional FROM submitted_tables WHERE state = 'published'"
    )
    tables["detailed"] = ~tables["breakdown"].isin(["total", "month", "day"])
    return Overview(
        _coverage(tables),
        _late(tables),
        query(
            "SELECT table_id, submission_id, file_name AS file, country, year, measure, sex, breakdown, reason "
            "FROM submitted_tables WHERE state = 'held' ORDER BY table_id"
        ),
        query(
            "SELECT severity, check_name, country, year, table_id, message FROM open_findings "
            "ORDER BY severity, release_id DESC NULLS FIRST, year DESC NULLS FIRST, country, message"
        ).astype({"year": "Int64", "table_id": "Int64"}),
        query(
            "SELECT release_id, published_at, command, (SELECT count(*) FROM submissions s "
            "WHERE s.release_id = r.release_id) AS files, "
            "code_version, reason FROM releases r ORDER BY release_id DESC"
        ),
    )
