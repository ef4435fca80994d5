"""The views that users query, as of the latest release or of an earlier one."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Final

from sqlalchemy import (
    ColumnElement,
    Connection,
    Dialect,
    FromClause,
    Integer,
    Select,
    case,
    cast,
    false,
    func,
    null,
    or_,
    select,
)

from lexisdb.schema import log_views
from lexisdb.schema.layout import FIGURE_VIEWS, Field, FigureView
from lexisdb.schema.log_views import COMMENTS, Query, reference_date
from lexisdb.schema.tables import FIGURE_ROWS, block_ends, blocks, cell_labels, cell_rows, table_log

OBSERVATIONS: Final = "observations"


@dataclass(frozen=True)
class View:
    """`query` takes a release, or None for the latest."""

    comment: str
    query: Callable[[int | None], Query]
    columns: dict[str, str]


def in_release(release: int | None) -> ColumnElement[bool]:
    """Whether a row of `spanned_blocks` belongs to the release."""
    current = block_ends.c.block_id.is_(None)
    if release is None:
        return current
    return (blocks.c.from_release <= release) & (current | (block_ends.c.to_release > release))


def spanned_blocks() -> FromClause:
    return blocks.outerjoin(block_ends)


def _figures(view: FigureView) -> Select[Any]:
    rows = FIGURE_ROWS[view.name]
    place: list[ColumnElement[Any]] = [blocks.c.country] if view.by_country else []
    if view.period:
        place.append(blocks.c.period.label(view.period))
    return (
        select(*place, *(rows.c[field.name] for field in view.fields))
        .select_from(spanned_blocks().join(rows, rows.c.block_id == blocks.c.block_id))
        .where(blocks.c.view_name == view.name)
    )


def _number(label: ColumnElement[str]) -> ColumnElement[int]:
    no_number = or_(label.in_(["unknown", "total"]), func.length(label) > 4, func.replace(label, "+", "") != label)
    return case((no_number | (func.replace(label, "-", "") != label), null()), else_=cast(label, Integer))


def _cell_columns() -> list[ColumnElement[Any]]:
    label, table = cell_labels.c, table_log.c
    dimensions = ("age", "duration", "cohort", "month", "day", "birth_order", "marital_status", "birth_month")
    month, day = reference_date()
    return [
        table.measure,
        cell_rows.c.value,
        table.sex,
        label.age,
        label.duration,
        label.age_type,
        _number(label.cohort).label("cohort"),
        func.coalesce(month, _number(label.month)).label("month"),
        func.coalesce(day, _number(label.day)).label("day"),
        label.birth_order,
        case((label.birth_order.is_not(None), label.order_type)).label("order_type"),
        label.marital_status,
        _number(label.birth_month).label("birth_month"),
        func.nullif(table.basis, "").label("basis"),
        table.source,
        label.status,
        table.table_id,
        label.flags,
        table.breakdown,
        func.coalesce(or_(*(label[name] == "total" for name in dimensions)), false()).label("is_margin"),
        *(label[name].label(f"{name}_label") for name in ("cohort", "month", "day", "birth_month")),
    ]


def _with_cells(tables: FromClause) -> FromClause:
    with_rows = tables.join(cell_rows, cell_rows.c.cells_id == table_log.c.cells_id)
    return with_rows.join(cell_labels, cell_labels.c.label_id == cell_rows.c.label_id)


def _observations() -> Select[Any]:
    shown = func.coalesce(func.substr(blocks.c.hidden, cell_labels.c.period + 1, 1), "") != "x"
    return (
        select(blocks.c.country, blocks.c.period.label("year"), *_cell_columns())
        .select_from(_with_cells(spanned_blocks().join(table_log, table_log.c.table_id == blocks.c.table_id)))
        .where(blocks.c.view_name == OBSERVATIONS, shown)
    )


def _submitted_cells(release: int | None) -> Query:
    known = table_log.c.submission_id.in_(log_views.submissions_until(release))
    cells = select(table_log.c.country, table_log.c.year, *_cell_columns()).select_from(_with_cells(table_log))
    return cells if release is None else cells.where(known)


def _current(rows: Callable[[], Select[Any]], release: int | None) -> Query:
    return rows().where(in_release(release))


def _history(rows: Callable[[], Select[Any]], added: Collection[str], release: int | None) -> Query:
    """The `added` columns follow from_release and to_release, which keep their places."""
    query = rows()
    end: ColumnElement[int] = block_ends.c.to_release
    if release is not None:
        query, end = query.where(blocks.c.from_release <= release), case((end <= release, end)).label("to_release")
    columns = [*query.selected_columns, blocks.c.from_release, end]
    return query.with_only_columns(*sorted(columns, key=lambda column: column.name in added))


def _with_history(
    name: str, comment: str, rows: Callable[[], Select[Any]], fields: Collection[Field] = ()
) -> dict[str, View]:
    columns, added = {field.name: field.comment for field in fields}, {field.name for field in fields if field.added}
    return {
        name: View(comment, partial(_current, rows), columns),
        f"{name}_history": View(f"{name} in every release", partial(_history, rows, added), columns),
    }


def _all_views() -> dict[str, View]:
    views = _with_history(OBSERVATIONS, "The counts in force, as submitted", _observations)
    for view in FIGURE_VIEWS.values():
        views |= _with_history(view.name, view.comment, partial(_figures, view), view.fields)
    series_findings = partial(_figures, FIGURE_VIEWS["series_findings"])

    def findings(release: int | None, *, only_open: bool = False) -> Query:
        on_series = series_findings().add_columns(blocks.c.from_release).where(in_release(release))
        return log_views.findings(release, on_series.subquery("on_series"), only_open=only_open)

    return views | {
        "submitted_cells": View("The counts of every table but the rejected, in force or not", _submitted_cells, {}),
        "findings": View("What the checks found in files, and find in the published series", findings, {}),
        "open_findings": View("The errors and warnings that are still open", partial(findings, only_open=True), {}),
        "releases": View("Each state of the published figures", log_views.releases, {}),
        "submissions": View("Each file that was loaded", log_views.submissions, {}),
        "submitted_tables": View("Each table of each file, and its state", log_views.submitted_tables, {}),
        "decisions": View("Tables rejected, held, accepted and withdrawn, and why", log_views.decisions, {}),
    }


VIEWS: Final = _all_views()


def _sql(dialect: Dialect, element: Any) -> str:
    return str(element.compile(dialect=dialect, compile_kwargs={"literal_binds": True}))


def install_views(connection: Connection) -> None:
    """Bring every view up to date. PostgreSQL replaces them in place, which keeps grants and users' own views."""
    for name, view in VIEWS.items():
        query = view.query(None)
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
            connection.exec_driver_sql(f"CREATE VIEW {name} AS {_sql(connection.dialect, query)}")
            continue
        comments = {f"VIEW {name}": view.comment} | {
            f"COLUMN {name}.{column.name}": (COMMENTS | view.columns)[column.name] for column in query.selected_columns
        }
        statements = [f"CREATE OR REPLACE VIEW {name} AS {_sql(connection.dialect, query)}"]
        statements += [f"COMMENT ON {thing} IS $text${comment}$text$" for thing, comment in comments.items()]
        connection.exec_driver_sql(";\n".join(statements).replace("%", "%%"))


@lru_cache(maxsize=64)
def _shadow(dialect: Dialect, name: str, release: int) -> str:
    return f"CREATE TEMPORARY VIEW {name} AS {_sql(dialect, VIEWS[name].query(release))}"


def shadow_views(connection: Connection, names: Iterable[str], release: int) -> None:
    """Hide the named views behind temporary ones that show an earlier release, until the transaction ends."""
    for name in names:
        connection.exec_driver_sql(_shadow(connection.dialect, name, release))
