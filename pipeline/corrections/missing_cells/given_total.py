"""A total, and how far it can fix the missing cells of a table."""

import math
from typing import Final, NamedTuple

from lexisdb.pipeline.corrections.tables.table import Table

# Standard deviations of the change in a year's total between two editions, as a share of it. By judgement.
_REVISION: Final = 0.003
_FROM_PRELIMINARY: Final = 0.015


class GivenTotal(NamedTuple):
    value: float = math.nan
    error: float = 0.0  # by which it may differ from the table's true sum. Infinite if it is itself a rough share
    weaker: bool = False  # the table outdates it
    later: bool = False

    @classmethod
    def of(cls, value: float, stated_in: Table, table: Table) -> "GivenTotal":
        """Only a total that came with its `table` is of the same edition."""
        weaker, later = table.outdates(stated_in), table.edition.precedes(stated_in.edition)
        share = _FROM_PRELIMINARY if stated_in.preliminary or table.preliminary else _REVISION
        return cls(value, share * abs(value) * (weaker or later), weaker, later and not weaker)
