"""What the filled cells of a table by birth order or marital status mean for its figures."""

import numpy as np

from lexisdb.pipeline.arrays import Bools
from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.tables.cross_table import CrossTable
from lexisdb.pipeline.model import AGES


def estimated_ages(cross: CrossTable) -> Bools:
    """(AGES,), in completed years."""
    low, high = cross.distribution.where(cross.estimated).triangles
    age = np.arange(AGES)[:, None]
    return np.asarray(((low // 2 <= age) & (2 * age < high)).any(axis=1))


def report_hidden_categories(cross: CrossTable, log: Log) -> None:
    """A warning where more was estimated in some category than it varies by chance, and its age's total is unknown."""
    table, amount = cross.table, float(cross.filled.sum())
    if not cross.estimated.any():
        return
    log.corrected(table.year, table.measure, table.sex, "missing_categories", amount)
    notable = (cross.unbounded > np.sqrt(cross.distribution.counts.sum(axis=0) + 1)).any()
    message = (
        f"has hidden or absent cells within {cross.estimated.sum()} of its ages. They are estimated from the ages "
        f"around them, and from any margins: {amount:,.0f} in all. Send the missing counts, or the total of each age."
    )
    name = "hidden_statuses" if "marital_status" in table.places else "hidden_orders"
    log.report_table(table, name, "warning" if notable else "notice", message)
