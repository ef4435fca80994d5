"""The counts that were selected for one measure, year and sex."""

from typing import Final, NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.table import Lineage, Table
from lexisdb.pipeline.model import OPEN_AGE

ROUNDING: Final = 0.5  # people or events


class SelectedCounts(NamedTuple):
    """What is known of one measure, year and sex."""

    primary_table: Table  # gives the age distribution, or else the total
    distribution: AgeDistribution | None = None  # unknowns spread, margins aligned
    complete: bool = False  # only a pyramid's schedule may be partial
    total: float = float("nan")
    official: bool = False  # the total is an official one, or a share of it
    provisional: bool = False
    lineage: Lineage = ()
    basis: str = ""
    unknowns: float = 0.0  # unknowns
    aligned: float = 0.0  # added to reach the totals of other tables
    revised: bool = False  # an official total, no older than the schedule, moved it
    rank: int = 0  # of the latest table by age in use
    total_rank: int = 0  # of the official total
    own_total: bool = False  # the primary table states its total

    @property
    def source(self) -> str:
        return self.primary_table.source

    @property
    def single_ages(self) -> int:
        """How many ages below 100 have a cell of their own."""
        if (cells := self.distribution) is None:
            return 0
        return int(
            np.count_nonzero(np.bincount(cells.start[(cells.end == cells.start + 1) & (cells.start < OPEN_AGE)]))
        )


Candidates = dict[str, list[SelectedCounts]]  # by sex: what each source says, the preferred one first


def log_selection(selected: SelectedCounts, year: int, measure: str, sex: str, log: Log) -> None:
    log.used(year, measure, sex, selected.lineage)
    log.corrected(year, measure, sex, "unknowns", selected.unknowns)
    log.corrected(year, measure, sex, "margin", selected.aligned)
