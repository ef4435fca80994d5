"""The total error and the caveats of a figure, the quality of a month, and a table's date of update.

Earlier rows have NULL in these columns. A checksum ignores NULL, so theirs stay valid.
"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("indicators_rows", sa.Column("total_error", sa.Double(), nullable=True))
    op.add_column("indicators_rows", sa.Column("caveats", sa.Text(), nullable=True))
    op.add_column("cohort_indicators_rows", sa.Column("caveats", sa.Text(), nullable=True))
    op.add_column("monthly_indicators_rows", sa.Column("quality", sa.Text(), nullable=True))
    op.add_column("monthly_indicators_rows", sa.Column("caveats", sa.Text(), nullable=True))
    op.add_column("table_log", sa.Column("updated", sa.Text(), nullable=True))
