"""What differs between two releases."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import pandas as pd
from sqlalchemy import Connection

from lexisdb.schema.connections.queries import query_frame
from lexisdb.schema.layout import FIGURE_VIEWS

_TABLE_KEY: Final = ["country", "year", "measure", "sex", "breakdown", "source", "month", "day"]
_HEADLINES: Final = ["e0", "tfr", "population", "infant_mortality", "first_marriage_rate", "total_divorce_rate"]
# The rows, or blocks, that one of the two releases has and the other lacks.
_ENDED: Final = "from_release <= :first AND to_release > :first AND to_release <= :last"
_BEGUN: Final = "from_release > :first AND from_release <= :last AND (to_release IS NULL OR to_release > :last)"
_BLOCKS: Final = "blocks LEFT JOIN block_ends USING (block_id)"


@dataclass(frozen=True)
class Changes:
    """
    releases    those after the earlier one, up to the later: release_id, published_at, command, reason
    tables      the table's key, change (added, replaced, removed), and old_ and new_ table, file and total
    indicators  country, year, indicator, sex, change (added, moved, removed), old, new, difference, old_ and
                new_quality. Those that moved come first, starting with the main indicators
    views       view, and the number of its country-years or country-cohorts that differ
    settings    setting, old, new; code_version is among them
    """

    releases: pd.DataFrame
    tables: pd.DataFrame
    indicators: pd.DataFrame
    views: pd.DataFrame
    settings: pd.DataFrame


def compare_releases(connection: Connection, old: int, new: int, country: str | None = None) -> Changes:
    """Either release may be the earlier. Release 0 is the empty database."""
    span = {"first": min(old, new), "last": max(old, new), "country": country}
    only = "AND country = :country" if country else ""

    def sides(select: str) -> list[pd.DataFrame]:
        """The old release's rows and the new one's."""
        frames = [query_frame(connection, f"{select.format(which)} {only}", span) for which in (_ENDED, _BEGUN)]
        return frames if old <= new else frames[::-1]

    between = "SELECT release_id, published_at, command, reason FROM releases WHERE release_id > :first"
    blocks = pd.concat(sides(f"SELECT view_name, country, period FROM {_BLOCKS} WHERE {{}}"))
    counts = blocks.drop_duplicates()["view_name"].value_counts().sort_index()
    tables = (
        f"SELECT {', '.join(_TABLE_KEY)}, table_id, file_name, total FROM submitted_tables "
        f"WHERE table_id IN (SELECT table_id FROM {_BLOCKS} WHERE view_name = 'observations' AND {{}})"
    )
    return Changes(
        query_frame(connection, f"{between} AND release_id <= :last ORDER BY 1", span),
        _tables(*sides(tables)),
        _indicators(*sides("SELECT country, year, indicator, sex, value, quality FROM indicators_history WHERE {}")),
        counts[counts.index.isin(FIGURE_VIEWS)].rename_axis("view").reset_index(name="changed"),
        _settings(connection, old, new),
    )


def _side_by_side(old: pd.DataFrame, new: pd.DataFrame, key: list[str], both: str) -> pd.DataFrame:
    """`change` is `both` where a key is on both sides."""
    kinds = {name: "Int64" if name in ("year", "month", "day") else "str" for name in key}
    before, after = (
        frame.astype(kinds).set_index(key).add_prefix(prefix).reset_index()
        for frame, prefix in ((old, "old_"), (new, "new_"))
    )
    merged = before.merge(after, "outer", key, indicator="change")
    words = merged.pop("change").astype("str").map({"left_only": "removed", "right_only": "added", "both": both})
    merged.insert(len(key), "change", words)
    return merged


def _tables(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    # A table by month that is on both sides only had some months overridden, by one that is listed.
    old, new = old[~old["table_id"].isin(new["table_id"])], new[~new["table_id"].isin(old["table_id"])]
    tables = _side_by_side(old, new, _TABLE_KEY, "replaced")
    tables = tables.astype({"old_table_id": "Int64", "new_table_id": "Int64", "old_total": float, "new_total": float})
    return tables.rename(columns=lambda name: name.removesuffix("_id").removesuffix("_name"))


def _indicators(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    key = ["country", "year", "indicator", "sex"]
    both = _side_by_side(old, new, key, "moved").rename(columns={"old_value": "old", "new_value": "new"})
    both = both.astype({"old": float, "new": float})
    both = both[(both["old"] != both["new"]) | (both["old_quality"] != both["new_quality"])]
    priority = pd.Index(_HEADLINES).get_indexer(pd.Index(both["indicator"])) % (len(_HEADLINES) + 1)
    both = both.assign(difference=both["new"] - both["old"]).iloc[np.lexsort((priority, both["change"] != "moved"))]
    return both[[*key, "change", "old", "new", "difference", "old_quality", "new_quality"]].reset_index(drop=True)


def flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting's dotted name, and its value as text."""
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value if isinstance(value, str) else json.dumps(value)


def _settings(connection: Connection, old: int, new: int) -> pd.DataFrame:
    query = "SELECT release_id, code_version, settings FROM releases WHERE release_id IN (:old, :new)"
    stored = {
        release: {"code_version": version, **dict(flattened(json.loads(settings)))}
        for release, version, settings in query_frame(connection, query, {"old": old, "new": new}).itertuples(
            False, None
        )
    }
    before, after = (stored[old], stored[new]) if old and new else ({}, {})

    def value(settings: dict[str, str], name: str) -> str | None:
        """A country without settings of its own has the general ones."""
        return settings.get(name, settings.get(name.split(".", 2)[-1]) if name.startswith("countries.") else None)

    rows = [(name, value(before, name), value(after, name)) for name in sorted({*before, *after})]
    return pd.DataFrame([row for row in rows if row[1] != row[2]], columns=["setting", "old", "new"])
