"""Where a published figure comes from."""

import difflib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.errors import InputError
from lexisdb.flows.recipes import Recipe
from lexisdb.history.inputs import Inputs
from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.schema import ledger
from lexisdb.schema.models import release_log
from lexisdb.schema.querying import query_frame

Ask = Callable[[str], pd.DataFrame]


class Figure(NamedTuple):
    country: str
    year: int  # or cohort
    indicator: str
    sex: str | None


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


def _about(ask: Ask, name: str) -> dict[Any, Any]:
    catalog = ask("SELECT * FROM indicator_catalog").set_index("indicator")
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
        hint = "Its inputs are lacking: see lexisdb status."
    sex = f", sex {figure.sex}" if figure.sex else ""
    return InputError(f"{figure.country} has no {figure.indicator} for {figure.year}{sex}. {hint}")


def _history(ask: Ask, figure: Figure, *, cohort: bool) -> pd.DataFrame:
    """Each value that the figure has had, with the release that brought it."""
    view, period = ("cohort_indicators", "cohort") if cohort else ("indicators", "year")
    standing = ["share_estimated"] if cohort else ["std_error", "quality", "provisional"]
    series = ask(
        f"SELECT h.*, published_at, command, reason FROM {view}_history h JOIN releases ON release_id = from_release "
        "WHERE country = :country AND indicator = :indicator ORDER BY sex, from_release"
    )
    rows = series[(series[period] == figure.year) & series["sex"].isin([figure.sex] if figure.sex else [*"FMT"])]
    if rows.empty:
        raise _absent(figure, series, period)
    # A block is written again whenever any indicator of its year moves.
    same = rows[["sex", "value", *standing]].fillna(0)
    spell = ((same != same.shift()).any(axis=1) | (rows["from_release"] != rows["to_release"].shift())).cumsum()
    ends = rows["to_release"][~spell.duplicated(keep="last")].astype("Int64").array
    columns = [*same.columns, "from_release", "to_release", "published_at", "command", "reason"]
    return rows[~spell.duplicated()].assign(to_release=ends)[columns]


def explain(connection: Connection, figure: Figure, *, cohort: bool, release: int | None) -> Explanation:
    ask = partial(query_frame, connection, params=figure._asdict(), release=release)
    about = _about(ask, figure.indicator)
    definition = INDICATORS.get(figure.indicator)
    cohort = cohort or bool(definition and not (definition.period or definition.both))
    history = _history(ask, figure, cohort=cohort)
    current = history["to_release"].isna()
    run_id = connection.scalar(select(release_log.c.run_id).where(release_log.c.release_id == release))
    stored = ledger.recipes(connection, run_id).get(figure.country)
    recipe = Recipe.model_validate_json(stored) if stored else None
    inputs = Inputs(
        ask,
        countries=(recipe and recipe.members) or [figure.country],
        measures=definition.measures if definition else ["population"],
        sexes=set(history["sex"]),
        years=(figure.year, figure.year + OPEN_AGE * cohort),
        estimated=not cohort and bool((history["quality"][current] != "observed").any()),
    )
    tables, other_files = inputs.tables(), inputs.other_files()
    return Explanation(
        about,
        recipe,
        history[current].drop(columns=["to_release", "command", "reason"]),
        tables,
        other_files,
        inputs.files([*tables["submission_id"], *other_files["submission_id"]]),
        inputs.corrections(),
        inputs.findings(),
        history[~current],
    )
