"""One submitted count of the population."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints, shares_within
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import AgeDistribution
from lexisdb.pipeline.corrections.tables.table import Lineage
from lexisdb.pipeline.dates import decimal_date
from lexisdb.pipeline.model import OPEN_AGE
from lexisdb.pipeline.quality import Qualities, Quality


@dataclass(slots=True)
class Pyramid:
    """A count of the population at one date. It may have a total and no ages."""

    year: int
    time: float
    closing: bool  # dated 31 December
    choice: SelectedCounts
    values: Floats  # (LIFESPAN,)
    quality: Qualities  # (LIFESPAN,)
    cell: Ints  # (LIFESPAN,): the submitted cell of each age, numbered from 1; 0 where there is none
    total: float
    lineage: Lineage
    provisional: bool
    open_age: int = LIFESPAN  # from this age on it is known only as a sum, or not at all
    corrections: dict[str, float] = field(default_factory=dict)
    total_quality: int = Quality.OBSERVED

    @classmethod
    def of(cls, choice: SelectedCounts) -> Self:
        year, date = choice.lead.year, choice.lead.date
        values, quality, cell = np.full(LIFESPAN, np.nan), np.zeros(LIFESPAN, np.int8), np.zeros(LIFESPAN, np.int64)
        open_age = LIFESPAN
        if (schedule := choice.schedule) is not None:
            cell = cells_by_age(schedule)
            nothing = 0.0 if choice.complete else np.nan
            values = np.append(nothing, schedule.counts)[cell] * shares_within(STATIONARY, cell)
            grouped = (schedule.end > schedule.start + 1) & (schedule.start < OPEN_AGE)
            quality = (np.append(False, grouped)[cell] * Quality.ESTIMATED).astype(np.int8)
            if schedule.end[-1] == LIFESPAN:
                open_age = int(schedule.start[-1])
            elif not choice.complete:
                open_age = int(schedule.end[-1])
            if schedule.end[-1] > OPEN_AGE and not np.isnan(values[OPEN_AGE]):
                values[OPEN_AGE:] = np.nan_to_num(values[OPEN_AGE:])
        time = decimal_date(year, *date)
        lineage, corrections = choice.lineage, {"unknowns": choice.spread, "margin": choice.aligned}
        closing = date == (12, 31)
        return cls(
            year,
            time,
            closing,
            choice,
            values,
            quality,
            cell,
            choice.total,
            lineage,
            choice.provisional,
            open_age,
            corrections,
        )

    @property
    def dated(self) -> DatedPyramid:
        return DatedPyramid(self.values, self.time)

    @property
    def has_ages(self) -> bool:
        return self.choice.schedule is not None

    @property
    def complete(self) -> bool:
        return not np.isnan(self.values.sum())

    @property
    def census(self) -> bool:
        return self.choice.basis == "census"

    def rests_on(self, *others: "Pyramid") -> None:
        self.lineage += tuple((table_id, "neighbour") for other in others for table_id, _ in other.choice.lineage)


def cells_by_age(schedule: AgeDistribution) -> Ints:
    """(LIFESPAN,): the cell that holds each age, numbered from 1; 0 where there is none."""
    cell = np.searchsorted(schedule.start, np.arange(LIFESPAN), "right")
    return np.where(np.arange(LIFESPAN) < np.append(0, schedule.end)[cell], cell, 0)
