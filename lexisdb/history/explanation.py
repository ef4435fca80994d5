"""Where a published figure comes from."""

import difflib
from dataclasses import dataclass
from typing import Any, Final

import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.errors import InputError
from lexisdb.flows.recipes import Recipe
from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION
from lexisdb.schema import ledger
from lexisdb.schema.models import release_log
from lexisdb.schema.querying import query_frame

_FILE: Final = "t.submission_id, t.file_name AS file"


@dataclass(frozen=True)
class Explanation:
    """`tables` are those of the figure's own year. `other_files` sums up by file the tables of other years."""

    about: dict[Any, Any]  # the row of indicator_catalog
    recipe: Recipe | None
    values: pd.DataFrame
    tables: pd.DataFrame
    other_files: pd.DataFrame
    files: pd.DataFrame
    corrections: pd.DataFrame
    findings: pd.DataFrame
    history: pd.DataFrame


def _listed(words: Any) -> str:
    """For IN: only for codes and numbers that lexisdb made or checked."""
    return "(" + ", ".join(f"'{word}'" for word in words) + ")"


class _Figure:
    def __init__(self, connection: Connection, release: int | None, **place: Any) -> None:
        self._connection, self._release, self._place = connection, release, place

    def ask(self, sql: str, **more: Any) -> pd.DataFrame:
        return query_frame(self._connection, sql, self._place | more, self._release)

    def about(self) -> dict[Any, Any]:
        catalog, name = self.ask("SELECT * FROM indicator_catalog").set_index("indicator"), self._place["indicator"]
        if name not in catalog.index:
            close = difflib.get_close_matches(name, list(catalog.index), 3)
            hint = f"Did you mean {' or '.join(close)}?" if close else "The view indicator_catalog lists them."
            raise InputError(f"No indicator is named '{name}'. {hint}")
        return dict(catalog.loc[name].to_dict())

    def history(self, cohort: bool, sex: str | None) -> pd.DataFrame:
        """Each value that the figure has had, with the release that brought it."""
        view, period, standing = ("cohort_", "cohort", "share_estimated") if cohort else ("", "year", "quality")
        series = f"FROM {view}indicators_history WHERE country = :country AND indicator = :indicator"
        rows = self.ask(
            f"SELECT * FROM (SELECT * {series} AND {period} = :year) h JOIN releases ON release_id = from_release "
            "ORDER BY sex, from_release"
        )
        if rows.empty or (sex and sex not in set(rows["sex"])):
            known = self.ask(f"SELECT min({period}), max({period}) {series}").iloc[0].tolist()
            hint = (
                f"It is there for sex {', '.join(rows['sex'].unique())}."
                if len(rows)
                else (
                    "Its inputs are lacking: see lexisdb status."
                    if pd.isna(known[0])
                    else f"The series runs from {known[0]} to {known[1]}."
                )
            )
            raise InputError(
                "{country} has no {indicator} for {year}".format(**self._place)
                + f"{f', sex {sex}' if sex else ''}. {hint}"
            )
        rows = rows[rows["sex"] == sex] if sex else rows
        # A block is written again whenever any indicator of its year moves.
        same = rows[["sex", "value", standing]]
        spell = ((same != same.shift()).any(axis=1) | (rows["from_release"] != rows["to_release"].shift())).cumsum()
        last = rows[~spell.duplicated(keep="last")]
        first = rows[~spell.duplicated()]
        brought = {name: first[name].to_numpy() for name in ("from_release", "published_at", "command", "reason")}
        return last.assign(**brought).astype({"to_release": "Int64"})


def explain(
    connection: Connection,
    country: str,
    year: int,
    indicator: str,
    sex: str | None,
    *,
    cohort: bool,
    release: int | None,
) -> Explanation:
    figure = _Figure(connection, release, country=country, year=year, indicator=indicator)
    about = figure.about()
    definition = INDICATORS.get(indicator)
    cohort = cohort or bool(definition and not (definition.period or definition.both))
    history = figure.history(cohort, sex)
    run_id = connection.scalar(select(release_log.c.run_id).where(release_log.c.release_id == release))
    stored = ledger.recipes(connection, run_id).get(country)
    recipe = Recipe.model_validate_json(stored) if stored else None

    measures = definition.measures if definition else ("population",)
    # Births and divorces are counted for both sexes, whoever is at risk.
    sexes = (
        f"(l.sex IN {_listed(history['sex'].unique())} OR l.measure NOT IN ('population', 'deaths', 'first_marriages'))"
    )
    where = f"l.country IN {_listed(recipe.members if recipe and recipe.members else [country])}"
    inputs = f"{where} AND l.measure IN {_listed(measures)}"
    years = f"l.year BETWEEN :year AND :year + {OPEN_AGE}" if cohort else "l.year = :year"
    joined = "FROM lineage l JOIN submitted_tables t ON t.table_id = l.table_id"
    tables = figure.ask(
        "SELECT DISTINCT t.table_id, t.country, t.year, t.measure, t.sex, t.breakdown, l.role, t.status, t.total, "
        f"{_FILE}, t.place "
        f"{joined} WHERE {inputs} AND {sexes} AND {years} ORDER BY 2, 4, 3, 5, 1"
    ).drop_duplicates("table_id")
    earlier = (
        [f"l.measure = 'marriages' AND l.year BETWEEN :year - {OPEN_DURATION} AND :year - 1"]
        if "divorces" in measures
        else []
    )
    if "population" in measures and len(measures) > 1:
        earlier.append(
            f"l.measure = 'births' AND l.role = 'months' AND l.year BETWEEN :year - {OPEN_AGE + 1} AND :year"
        )
    if "quality" in history and (history["quality"].iloc[-1:] == "nowcast").any():
        earlier.append(f"l.measure IN {_listed(measures)} AND l.year BETWEEN :year - 5 AND :year - 1")
    other_files = figure.ask(
        f"SELECT t.measure, l.role, min(t.year) AS first_year, max(t.year) AS last_year, {_FILE} {joined} "
        f"WHERE {where} AND (({') OR ('.join(earlier) or '1 = 0'})) GROUP BY 1, 2, 5, 6 ORDER BY 1, 3"
    )
    used = _listed({0, *tables["submission_id"], *other_files["submission_id"]})
    shown = ["sex", "value", *(["share_estimated"] if cohort else ["std_error", "quality", "provisional"])]
    return Explanation(
        about,
        recipe,
        history[history["to_release"].isna()][[*shown, "from_release"]],
        tables,
        other_files,
        figure.ask(
            "SELECT submission_id, path, received_at, checksum AS sha256 FROM submissions "
            f"WHERE submission_id IN {used} ORDER BY 1"
        ),
        figure.ask(
            f"SELECT * FROM corrections l WHERE {inputs} AND {sexes} AND ({years} OR l.year = :year + 1 AND l.measure "
            "= 'population') ORDER BY 1, 3, 2, 4, 5"
        ),
        figure.ask(f"SELECT severity, check_name, message FROM findings l WHERE {inputs} AND {years} ORDER BY 1, 2, 3"),
        history[history["to_release"].notna()][
            [*shown, "from_release", "to_release", "published_at", "command", "reason"]
        ],
    )
