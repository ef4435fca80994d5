"""The counts that were selected for one measure, year and sex."""

import math
from typing import NamedTuple

import numpy as np

from lexisdb.pipeline.corrections.log import Log
from lexisdb.pipeline.corrections.missing_cells.hidden_cells import FilledCells
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.table import Edition, Lineage, Table
from lexisdb.pipeline.model import OPEN_AGE


class SelectedCounts(NamedTuple):
    """What is known of one measure, year and sex."""

    primary_table: Table  # gives the age distribution, or else the total
    distribution: AgeDistribution | None = None  # with hidden cells filled, unknowns spread and margins aligned
    complete: bool = False  # only a pyramid's distribution may be partial
    total: float = math.nan
    total_table: Table | None = None  # the official total that `total` is, or is a share of
    provisional: bool = False
    lineage: Lineage = ()
    basis: str = ""
    unknowns: float = 0.0  # spread over the ages
    aligned: float = 0.0  # added to reach the totals of other tables
    revised: bool = False  # an official total, no older than the distribution, moved it
    edition: Edition = Edition()  # of the latest table by age in use
    own_total: bool = False  # the primary table states its total
    filled: FilledCells = FilledCells()

    @property
    def source(self) -> str:
        return self.primary_table.source

    @property
    def official(self) -> bool:
        return self.total_table is not None

    @property
    def single_ages(self) -> int:
        """How many ages below 100 have a cell of their own."""
        if (cells := self.distribution) is None:
            return 0
        return len(np.unique(cells.start[(cells.end == cells.start + 1) & (cells.start < OPEN_AGE)]))


Candidates = dict[str, list[SelectedCounts]]  # by sex: what each source says, the preferred one first
Date = tuple[int, int, int]  # year, month, day
SelectedPyramids = dict[Date, dict[str, SelectedCounts]]  # by date and sex, in order of date


def log_selection(selected: SelectedCounts, year: int, measure: str, sex: str, log: Log) -> None:
    log.used(year, measure, sex, selected.lineage)
    log.corrected(year, measure, sex, "missing_cells", selected.filled.amount)
    log.corrected(year, measure, sex, "unknowns", selected.unknowns)
    log.corrected(year, measure, sex, "margin", selected.aligned)
