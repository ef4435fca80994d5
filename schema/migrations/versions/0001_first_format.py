"""The first format."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "cell_labels",
        sa.Column("label_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("age", sa.Text(), nullable=True),
        sa.Column("duration", sa.Text(), nullable=True),
        sa.Column("age_type", sa.Text(), nullable=True),
        sa.Column("cohort", sa.Text(), nullable=True),
        sa.Column("month", sa.Text(), nullable=True),
        sa.Column("day", sa.Text(), nullable=True),
        sa.Column("birth_order", sa.Text(), nullable=True),
        sa.Column("order_type", sa.Text(), nullable=True),
        sa.Column("marital_status", sa.Text(), nullable=True),
        sa.Column("birth_month", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=True),
        sa.Column("flags", sa.Text(), nullable=True),
        sa.Column("period", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("label_id", name=op.f("pk_cell_labels")),
        comment="Each combination of labels that a submitted count has had; period numbers its month or day",
    )
    op.create_table(
        "cell_rows",
        sa.Column("cells_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("label_id", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("cells_id", "position", name=op.f("pk_cell_rows")).ddl_if(dialect="sqlite"),
        comment="The submitted counts",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "cohort_indicators_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("share_estimated", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "indicator", "sex", name=op.f("pk_cohort_indicators_rows")),
        comment="The rows of the blocks of cohort_indicators",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "cohort_life_tables_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("qx", sa.Double(), nullable=False),
        sa.Column("lx", sa.Double(), nullable=False),
        sa.Column("ex", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "sex", "age", name=op.f("pk_cohort_life_tables_rows")),
        comment="The rows of the blocks of cohort_life_tables",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "cohort_rates_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("birth_order", sa.Text(), nullable=True),
        sa.Column("order_type", sa.Text(), nullable=True),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("rate", sa.Double(), nullable=False),
        sa.Column("quality", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_cohort_rates_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of cohort_rates",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "corrections_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("amount", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_corrections_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of corrections",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "events_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("birth_order", sa.Text(), nullable=True),
        sa.Column("order_type", sa.Text(), nullable=True),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("cohort", sa.Integer(), nullable=True),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("quality", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_events_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of events",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "indicator_catalog_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_indicator_catalog_rows")).ddl_if(
            dialect="sqlite"
        ),
        comment="The rows of the blocks of indicator_catalog",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "indicators_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("std_error", sa.Double(), nullable=True),
        sa.Column("quality", sa.Text(), nullable=False),
        sa.Column("provisional", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "indicator", "sex", name=op.f("pk_indicators_rows")),
        comment="The rows of the blocks of indicators",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "life_tables_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("mx", sa.Double(), nullable=False),
        sa.Column("qx", sa.Double(), nullable=False),
        sa.Column("lx", sa.Double(), nullable=False),
        sa.Column("dx", sa.Double(), nullable=False),
        sa.Column("person_years", sa.Double(), nullable=False),
        sa.Column("ex", sa.Double(), nullable=False),
        sa.Column("qx_crude", sa.Double(), nullable=True),
        sa.Column("qx_smoothed", sa.Double(), nullable=False),
        sa.Column("quality", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "sex", "age", name=op.f("pk_life_tables_rows")),
        comment="The rows of the blocks of life_tables",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "lineage_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("table_id", sa.Integer(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_lineage_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of lineage",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "monthly_indicators_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("month", sa.Integer(), nullable=False),
        sa.Column("indicator", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("value_smoothed", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "indicator", "sex", "month", name=op.f("pk_monthly_indicators_rows")),
        comment="The rows of the blocks of monthly_indicators",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "originals",
        sa.Column("checksum", sa.Text(), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("checksum", name=op.f("pk_originals")),
        comment="Files as received, compressed with gzip, under their SHA-256",
    )
    op.create_table(
        "population_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("quality", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "sex", "age", name=op.f("pk_population_rows")),
        comment="The rows of the blocks of population",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "rates_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("birth_order", sa.Text(), nullable=True),
        sa.Column("order_type", sa.Text(), nullable=True),
        sa.Column("age_type", sa.Text(), nullable=False),
        sa.Column("age", sa.Integer(), nullable=False),
        sa.Column("duration", sa.Integer(), nullable=True),
        sa.Column("events", sa.Double(), nullable=False),
        sa.Column("exposure", sa.Double(), nullable=False),
        sa.Column("rate", sa.Double(), nullable=False),
        sa.Column("rate_crude", sa.Double(), nullable=False),
        sa.Column("rate_smoothed", sa.Double(), nullable=False),
        sa.Column("quality", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_rates_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of rates",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "run_log",
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("command", sa.Text(), nullable=False),
        sa.Column("code_version", sa.Text(), nullable=False),
        sa.Column("settings", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("run_id", name=op.f("pk_run_log")),
        comment="Each command that stored something, with or without a release",
    )
    op.create_table(
        "series_findings_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("table_id", sa.Integer(), nullable=True),
        sa.Column("measure", sa.Text(), nullable=True),
        sa.Column("check_name", sa.Text(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_series_findings_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of series_findings",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "territories_rows",
        sa.Column("block_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("part_of", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("block_id", "position", name=op.f("pk_territories_rows")).ddl_if(dialect="sqlite"),
        comment="The rows of the blocks of territories",
        sqlite_with_rowid=False,
    )
    op.create_table(
        "recipe_log",
        sa.Column("country", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("recipe", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run_log.run_id"], name=op.f("fk_recipe_log_run_id"), initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("country", "run_id", name=op.f("pk_recipe_log")),
        comment="The settings and code version of a territory's figures, from this run on; NULL once it is gone",
    )
    op.create_table(
        "release_log",
        sa.Column("release_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("published_at", sa.DateTime(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run_log.run_id"], name=op.f("fk_release_log_run_id"), initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("release_id", name=op.f("pk_release_log")),
        comment="Each run that changed what is published",
    )
    op.create_index(op.f("ix_release_log_run_id"), "release_log", ["run_id"], unique=False)
    op.create_table(
        "submission_log",
        sa.Column("submission_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("checksum", sa.Text(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("layout", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["checksum"], ["originals.checksum"], name=op.f("fk_submission_log_checksum")),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run_log.run_id"], name=op.f("fk_submission_log_run_id"), initially="DEFERRED", deferrable=True
        ),
        sa.PrimaryKeyConstraint("submission_id", name=op.f("pk_submission_log")),
        comment="Each file that was loaded, with the options to read it again",
    )
    op.create_index(op.f("ix_submission_log_checksum"), "submission_log", ["checksum"], unique=False)
    op.create_table(
        "blocks",
        sa.Column("block_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("view_name", sa.Text(), nullable=False),
        sa.Column("country", sa.Text(), nullable=False),
        sa.Column("period", sa.Integer(), nullable=False),
        sa.Column("table_id", sa.Integer(), nullable=True),
        sa.Column("hidden", sa.Text(), nullable=True),
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("from_release", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(
            ["from_release"],
            ["release_log.release_id"],
            name=op.f("fk_blocks_from_release"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("block_id", name=op.f("pk_blocks")),
        comment="One year or cohort of one view for one country; or one submitted table, less its hidden periods",
    )
    op.create_index(op.f("ix_blocks_view_name"), "blocks", ["view_name", "country", "period"], unique=False)
    op.create_table(
        "table_log",
        sa.Column("table_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("submission_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("country", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("measure", sa.Text(), nullable=False),
        sa.Column("sex", sa.Text(), nullable=False),
        sa.Column("breakdown", sa.Text(), nullable=False),
        sa.Column("month", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("provisional", sa.Boolean(), nullable=False),
        sa.Column("partial", sa.Boolean(), nullable=False),
        sa.Column("periods", sa.Text(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("cell_count", sa.Integer(), nullable=False),
        sa.Column("total", sa.Double(), nullable=True),
        sa.Column("checksum", sa.BigInteger(), nullable=False),
        sa.Column("cells_id", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["submission_id"],
            ["submission_log.submission_id"],
            name=op.f("fk_table_log_submission_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("table_id", name=op.f("pk_table_log")),
        comment="Each submitted table. cells_id is the first table with the same cells; NULL for a rejected one",
    )
    op.create_index(op.f("ix_table_log_country"), "table_log", ["country", "year"], unique=False)
    op.create_index(op.f("ix_table_log_submission_id"), "table_log", ["submission_id"], unique=False)
    op.create_table(
        "block_ends",
        sa.Column("block_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("to_release", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(
            ["block_id"],
            ["blocks.block_id"],
            name=op.f("fk_block_ends_block_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["to_release"],
            ["release_log.release_id"],
            name=op.f("fk_block_ends_to_release"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("block_id", name=op.f("pk_block_ends")),
        comment="The first release without each block that is no longer current",
    )
    op.create_table(
        "decision_log",
        sa.Column("decision_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("submission_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("table_id", sa.Integer(), autoincrement=False, nullable=True),
        sa.Column("decision", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run_log.run_id"], name=op.f("fk_decision_log_run_id"), initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["submission_id"],
            ["submission_log.submission_id"],
            name=op.f("fk_decision_log_submission_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["table_id"],
            ["table_log.table_id"],
            name=op.f("fk_decision_log_table_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("decision_id", name=op.f("pk_decision_log")),
        comment="What a check or a reviewer decided on a table, or with no table_id on a whole submission",
    )
    op.create_index(op.f("ix_decision_log_submission_id"), "decision_log", ["submission_id"], unique=False)
    op.create_table(
        "finding_log",
        sa.Column("finding_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("submission_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("table_id", sa.Integer(), autoincrement=False, nullable=True),
        sa.Column("country", sa.Text(), nullable=True),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("measure", sa.Text(), nullable=True),
        sa.Column("check_name", sa.Text(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run_log.run_id"], name=op.f("fk_finding_log_run_id"), initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["submission_id"],
            ["submission_log.submission_id"],
            name=op.f("fk_finding_log_submission_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["table_id"],
            ["table_log.table_id"],
            name=op.f("fk_finding_log_table_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("finding_id", name=op.f("pk_finding_log")),
        comment="What was found while files were loaded",
    )
    op.create_table(
        "state_log",
        sa.Column("table_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["run_id"], ["run_log.run_id"], name=op.f("fk_state_log_run_id"), initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["table_id"],
            ["table_log.table_id"],
            name=op.f("fk_state_log_table_id"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("table_id", "run_id", name=op.f("pk_state_log")),
        comment="Each change in a table's state",
        sqlite_with_rowid=False,
    )
    if op.get_bind().dialect.name == "postgresql":
        for table, group in [
            ("cell_rows", "cells_id"),
            ("cohort_rates_rows", "block_id"),
            ("corrections_rows", "block_id"),
            ("events_rows", "block_id"),
            ("indicator_catalog_rows", "block_id"),
            ("lineage_rows", "block_id"),
            ("rates_rows", "block_id"),
            ("series_findings_rows", "block_id"),
            ("territories_rows", "block_id"),
        ]:
            op.create_index(f"ix_{table}_{group}", table, [group], postgresql_with={"deduplicate_items": "off"})
