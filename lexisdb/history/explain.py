"""Where a published figure comes from."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.errors import InputError
from lexisdb.flows.state.computation_settings import ComputationSettings
from lexisdb.history.lineage import FigureLineage
from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.schema.connections.queries import query_frame
from lexisdb.schema.store import audit_log
from lexisdb.schema.tables import release_log

RunQuery = Callable[[str], pd.DataFrame]


class Figure(NamedTuple):
    country: str
    year: int  # or cohort
    indicator: str
    sex: str | None


@dataclass(frozen=True)
class Explanation:
    """`tables` are those of the figure's own year. `other_files` summarises by file the tables of other years."""

    about: dict[Any, Any]  # the row of indicator_catalog
    computation: ComputationSettings | None
    values: pd.DataFrame
    tables: pd.DataFrame
    other_files: pd.DataFrame
    files: pd.DataFrame
    corrections: pd.DataFrame
    caveats: pd.DataFrame
    findings: pd.DataFrame
    history: pd.DataFrame


def _catalog_entry(query: RunQuery, name: str) -> dict[Any, Any]:
    catalog = query("SELECT * FROM indicator_catalog").set_index("indicator")
    if name not in catalog.index:
        close = difflib.get_close_matches(name, list(catalog.index), 3)
        hint = f"Did you mean {' or '.join(close)}?" if close else "The view indicator_catalog lists them."
        raise InputError(f"No indicator is named '{name}'. {hint}")
    return dict(catalog.loc[name].to_dict())


def _absent(figure: Figure, series: pd.DataFrame, period: str) -> InputError:
    if sexes := ", ".join(series["sex"][series[period] == figure.year].unique()):
        hint = f"It is there for sex {sexes}."
    elif len(series):
        hint = f"The series runs from {series[period].min()} to {series[period].max()}."
    else:
        hint = "Its inputs are missing: see lexisdb status."
    sex = f", sex {figure.sex}" if figure.sex else ""
    return InputError(f"{figure.country} has no {figure.indicator} for {figure.year}{sex}. {hint}")


def _history(query: RunQuery, figure: Figure, *, cohort: bool) -> pd.DataFrame:
    """Each value that the figure has had, with the release that brought it."""
    view, period = ("cohort_indicators", "cohort") if cohort else ("indicators", "year")
    attributes = ["share_estimated"] if cohort else ["std_error", "total_error", "quality", "provisional"]
    attributes.append("caveats")
    series = query(
        f"SELECT h.*, published_at, command, reason FROM {view}_history h JOIN releases ON release_id = from_release "
        "WHERE country = :country AND indicator = :indicator ORDER BY sex, from_release"
    )
    rows = series[(series[period] == figure.year) & series["sex"].isin([figure.sex] if figure.sex else [*"FMT"])]
    if rows.empty:
        raise _absent(figure, series, period)
    # A block is written again whenever any indicator of its year changes.
    same = rows[["sex", "value", *attributes]].astype(object).fillna(0)
    version = ((same != same.shift()).any(axis=1) | (rows["from_release"] != rows["to_release"].shift())).cumsum()
    ends = rows["to_release"][~version.duplicated(keep="last")].astype("Int64").array
    columns = [*same.columns, "from_release", "to_release", "published_at", "command", "reason"]
    return rows[~version.duplicated()].assign(to_release=ends)[columns]


def explain(connection: Connection, figure: Figure, *, cohort: bool, release: int | None) -> Explanation:
    query = partial(query_frame, connection, params=figure._asdict(), release=release)
    about = _catalog_entry(query, figure.indicator)
    definition = INDICATORS.get(figure.indicator)
    cohort = cohort or bool(definition and not (definition.period or definition.both))
    history = _history(query, figure, cohort=cohort)
    current = history["to_release"].isna()
    run_id = connection.scalar(select(release_log.c.run_id).where(release_log.c.release_id == release))
    stored = audit_log.computation_settings(connection, run_id).get(figure.country)
    computation = ComputationSettings.model_validate_json(stored) if stored else None
    inputs = FigureLineage(
        query,
        countries=(computation and computation.members) or [figure.country],
        measures=definition.measures if definition else ["population"],
        sexes=set(history["sex"]),
        years=(figure.year, figure.year + OPEN_AGE * cohort),
        estimated=not cohort and bool((history["quality"][current] != "observed").any()),
    )
    tables, other_files = inputs.tables(), inputs.other_files()
    names = {name for caveats in history["caveats"][current].dropna() for name in caveats.split(",")}
    return Explanation(
        about,
        computation,
        history[current].drop(columns=["to_release", "command", "reason"]),
        tables,
        other_files,
        inputs.files([*tables["submission_id"], *other_files["submission_id"]]),
        inputs.corrections(),
        inputs.caveats(names),
        inputs.findings(),
        history[~current],
    )
