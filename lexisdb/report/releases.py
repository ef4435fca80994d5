"""What one release changed."""

from typing import Final

import pandas as pd

from lexisdb.history.diff import compare_releases
from lexisdb.report.chart_data import column, series
from lexisdb.report.snapshot import Record, Snapshot

# A change of method changes every figure. The main indicators are charted, up to about this many figures.
_MOST_CHARTED: Final = 20_000
_LISTED: Final = ("e0", "tfr")
_LEAST_LISTED: Final = 0.0005  # what shows in three decimals


def _records(frame: pd.DataFrame) -> list[Record]:
    return [
        dict(zip(frame.columns, row, strict=True)) for row in zip(*(column(frame[name]) for name in frame), strict=True)
    ]


def _tables(tables: pd.DataFrame) -> list[Record]:
    """By territory, measure and kind of change."""
    return [
        {"country": country, "measure": measure, "change": change, "count": len(rows), "years": rows["year"].tolist()}
        for (country, measure, change), rows in tables[["country", "measure", "change", "year"]].groupby(
            ["country", "measure", "change"]
        )
    ]


def _largest(moved: pd.DataFrame) -> list[Record]:
    """Each territory's largest revision of e0 and of tfr (or else of any indicator), by relative size."""
    moved = moved[moved["difference"].abs() >= _LEAST_LISTED]
    listed = moved[moved["indicator"].isin(_LISTED)]
    listed = moved if listed.empty else listed
    size = listed["difference"].abs() / listed[["old", "new"]].abs().max(axis=1)
    ranked = listed.loc[size.sort_values(ascending=False, kind="stable").index]
    return _records(ranked.drop_duplicates(["country", "indicator"]))


def _charted(moved: pd.DataFrame) -> list[Record]:
    sizes = moved.groupby("indicator", sort=False).size()
    charted = moved[moved["indicator"].isin(sizes.index[sizes.cumsum() - sizes < _MOST_CHARTED])]
    columns = charted[["indicator", "country", "sex", "year", "old", "new"]].rename(columns={"new": "value"})
    return series(columns, ["indicator", "country", "sex"])


def read_release(snapshot: Snapshot, release: int) -> Record:
    changes = compare_releases(snapshot.connection, release - 1, release)
    figures = changes.indicators
    moved = figures[(figures["change"] == "moved") & (figures["difference"] != 0)]

    def name_of(code: str) -> str:
        return str(snapshot.territories.get(code, {}).get("name", code)).casefold()

    return {
        "files": snapshot.records(
            "select file_name, layout, state, reason from submissions where release_id = :id order by submission_id",
            id=release,
        ),
        "decisions": snapshot.records(
            """select decision, file_name, decisions.reason, count(table_id) as tables
            from decisions join submissions using (submission_id) where decisions.release_id = :id
            group by 1, 2, 3 order by 1, 2, 3""",
            id=release,
        ),
        "tables": sorted(_tables(changes.tables), key=lambda row: name_of(row["country"])),
        "table_counts": changes.tables["change"].value_counts().sort_index().to_dict(),
        "figure_counts": figures["change"].replace("moved", "revised").value_counts().sort_index().to_dict(),
        "territories": sorted({*changes.tables["country"].unique(), *figures["country"].unique()}, key=name_of),
        "largest": _largest(moved),
        "charted": _charted(moved),
        "moved_indicators": moved["indicator"].nunique(),
        "settings": _records(changes.settings),
    }
