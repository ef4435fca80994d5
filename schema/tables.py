"""The stored tables. Rows are only ever added; users read them through the views."""

from typing import Any, Final

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    Table,
    Text,
)
from sqlalchemy.types import TypeEngine

from lexisdb.schema.layout import FIGURE_VIEWS, FigureView, Kind

metadata: Final = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)

_TYPES: Final[dict[Kind, type[TypeEngine[Any]]]] = {
    "integer": Integer,
    "real": Double,
    "text": Text,
    "boolean": Boolean,
}
# The labels that identify a cell within a submitted table, and the cell's status and flags.
LABELS: Final = (
    "age", "duration", "age_type", "cohort", "month", "day", "birth_order", "order_type", "marital_status",
    "birth_month", "status", "flags",
)  # fmt: skip


def _id(name: str) -> Column[int]:
    """Numbered by the writer, who holds the lock, so that a run that fails leaves no gap in the numbers."""
    return Column(name, Integer, primary_key=True, autoincrement=False)


def _link(name: str, target: str, *, nullable: bool = False, key: bool = False, index: bool = False) -> Column[int]:
    # Deferred, because a run knows only at its end whether it makes a release.
    reference = ForeignKey(target, deferrable=True, initially="DEFERRED")
    return Column(name, Integer, reference, nullable=nullable, primary_key=key, index=index, autoincrement=False)


def _required(kind: type[TypeEngine[Any]], *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _numbered_within(table: str, group: str) -> tuple[PrimaryKeyConstraint, Index]:
    """SQLite keeps a group's rows together by such a key. On PostgreSQL a plain index is enough, and costs less."""
    index = Index(
        f"ix_{table}_{group}", group, postgresql_with={"deduplicate_items": "off"}, info={"only": "postgresql"}
    )
    return PrimaryKeyConstraint(group, "position").ddl_if(dialect="sqlite"), index.ddl_if(dialect="postgresql")


run_log: Final = Table(
    "run_log",
    metadata,
    _id("run_id"),
    *_required(DateTime, "started_at"),
    *_required(Text, "command", "code_version", "settings"),
    comment="Each command that stored something, with or without a release",
)
release_log: Final = Table(
    "release_log",
    metadata,
    _id("release_id"),
    _link("run_id", "run_log.run_id", index=True),
    *_required(DateTime, "published_at"),
    Column("reason", Text),
    comment="Each run that changed what is published",
)
originals: Final = Table(
    "originals",
    metadata,
    Column("checksum", Text, primary_key=True),
    *_required(BigInteger, "size"),
    *_required(LargeBinary, "content"),
    comment="Files as received, compressed with gzip, under their SHA-256",
)
submission_log: Final = Table(
    "submission_log",
    metadata,
    _id("submission_id"),
    _link("run_id", "run_log.run_id"),
    Column("checksum", Text, ForeignKey("originals.checksum"), nullable=False, index=True),
    *_required(Text, "file_name", "path", "options"),
    Column("layout", Text),
    Column("error", Text),
    comment="Each file that was loaded, with the options to read it again",
)
table_log: Final = Table(
    "table_log",
    metadata,
    _id("table_id"),
    _link("submission_id", "submission_log.submission_id", index=True),
    *_required(Text, "source", "country"),
    Column("year", Integer),
    *_required(Text, "measure", "sex", "breakdown"),
    *_required(Integer, "month", "day"),
    *_required(Text, "basis"),
    *_required(Boolean, "provisional", "partial"),
    *_required(Text, "periods", "place"),
    *_required(Integer, "cell_count"),
    Column("total", Double),
    *_required(BigInteger, "checksum"),
    Column("cells_id", Integer),
    Column("updated", Text),
    Index(None, "country", "year"),
    comment="Each submitted table. cells_id is the first table with the same cells; NULL for a rejected one",
)
cell_labels: Final = Table(
    "cell_labels",
    metadata,
    _id("label_id"),
    *(Column(name, Text) for name in LABELS),
    *_required(Integer, "period"),
    comment="Each combination of labels that a submitted count has had; period numbers its month or day",
)
cell_rows: Final = Table(
    "cell_rows",
    metadata,
    *_required(Integer, "cells_id", "position", "label_id"),
    Column("value", Double),
    *_numbered_within("cell_rows", "cells_id"),
    comment="The submitted counts",
    sqlite_with_rowid=False,
)
decision_log: Final = Table(
    "decision_log",
    metadata,
    _id("decision_id"),
    _link("run_id", "run_log.run_id"),
    _link("submission_id", "submission_log.submission_id", index=True),
    _link("table_id", "table_log.table_id", nullable=True),
    *_required(Text, "decision", "reason"),
    comment="What a check or a reviewer decided on a table, or with no table_id on a whole submission",
)
state_log: Final = Table(
    "state_log",
    metadata,
    _link("table_id", "table_log.table_id", key=True),
    _link("run_id", "run_log.run_id", key=True),
    *_required(Text, "state"),
    Column("reason", Text),
    comment="Each change in a table's state",
    sqlite_with_rowid=False,
)
finding_log: Final = Table(
    "finding_log",
    metadata,
    _id("finding_id"),
    _link("run_id", "run_log.run_id"),
    _link("submission_id", "submission_log.submission_id"),
    _link("table_id", "table_log.table_id", nullable=True),
    Column("country", Text),
    Column("year", Integer),
    Column("measure", Text),
    *_required(Text, "check_name", "severity", "message"),
    comment="What was found while files were loaded",
)
recipe_log: Final = Table(
    "recipe_log",
    metadata,
    Column("country", Text, primary_key=True),
    _link("run_id", "run_log.run_id", key=True),
    Column("recipe", Text),
    comment="The settings and code version of a territory's figures, from this run on; NULL once it is gone",
)
blocks: Final = Table(
    "blocks",
    metadata,
    _id("block_id"),
    *_required(Text, "view_name", "country"),
    *_required(Integer, "period"),
    Column("table_id", Integer),
    Column("hidden", Text),
    *_required(BigInteger, "checksum"),
    _link("from_release", "release_log.release_id"),
    Index(None, "view_name", "country", "period"),
    comment="One year or cohort of one view for one country; or one submitted table, less its hidden periods",
)
block_ends: Final = Table(
    "block_ends",
    metadata,
    _link("block_id", "blocks.block_id", key=True),
    _link("to_release", "release_log.release_id"),
    comment="The first release without each block that is no longer current",
)


def _rows_of(view: FigureView) -> Table:
    # No foreign key here: checking one for each of millions of rows would double the time of a run.
    return Table(
        f"{view.name}_rows",
        metadata,
        *_required(Integer, "block_id", *([] if view.key else ["position"])),
        *(Column(field.name, _TYPES[field.kind], nullable=field.nullable) for field in view.fields),
        *(
            [PrimaryKeyConstraint("block_id", *view.key)]
            if view.key
            else _numbered_within(f"{view.name}_rows", "block_id")
        ),
        comment=f"The rows of the blocks of {view.name}",
        sqlite_with_rowid=False,
    )


FIGURE_ROWS: Final = {name: _rows_of(view) for name, view in FIGURE_VIEWS.items()}
