"""One submitted count of the population."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints, shares_within
from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.graduation.model_schedules import STATIONARY
from lexisdb.pipeline.corrections.lifespan import LIFESPAN
from lexisdb.pipeline.corrections.population.cohort_interpolation import DatedPyramid
from lexisdb.pipeline.corrections.selection.selected_counts import SelectedCounts
from lexisdb.pipeline.corrections.tables.age_distribution import cells_by_age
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
    selected: SelectedCounts
    values: Floats  # (LIFESPAN,)
    quality: Qualities  # (LIFESPAN,)
    cell: Ints  # (LIFESPAN,): the submitted cell of each age, numbered from 1; 0 where there is none
    total: float
    lineage: Lineage
    provisional: bool
    open_age: int = LIFESPAN  # from this age on it is known only as a sum, or not at all
    corrections: dict[str, float] = field(default_factory=dict)
    total_quality: int = Quality.OBSERVED
    conversion: dict[str, float] = field(default_factory=dict)  # the correction, if it was taken within other borders
    # For the error of the split, each (LIFESPAN,): the ages of closed groups whose cohorts' sizes were known from
    # elsewhere, and the share of each age of the open group that rests on a model alone.
    with_reference: Bools = field(default_factory=lambda: np.zeros(LIFESPAN, bool))
    uncounted: Floats = field(default_factory=lambda: np.zeros(LIFESPAN))

    @classmethod
    def of(cls, selected: SelectedCounts) -> Self:
        year, date = selected.primary_table.year, selected.primary_table.date
        values, quality, cell = np.full(LIFESPAN, np.nan), np.zeros(LIFESPAN, np.int8), np.zeros(LIFESPAN, np.int64)
        open_age = LIFESPAN
        if (distribution := selected.distribution) is not None:
            cell = cells_by_age(distribution)
            nothing = 0.0 if selected.complete else np.nan
            values = np.append(nothing, distribution.counts)[cell] * shares_within(STATIONARY, cell)
            grouped = (distribution.end > distribution.start + 1) & (distribution.start < OPEN_AGE)
            quality = ((np.append(False, grouped)[cell] | selected.filled.estimated) * Quality.ESTIMATED).astype(
                np.int8
            )
            if distribution.end[-1] == LIFESPAN:
                open_age = int(distribution.start[-1])
            elif not selected.complete:
                open_age = int(distribution.end[-1])
            if distribution.end[-1] > OPEN_AGE and not np.isnan(values[OPEN_AGE]):
                values[OPEN_AGE:] = np.nan_to_num(values[OPEN_AGE:])
        time = decimal_date(year, *date)
        return cls(
            year=year,
            time=time,
            closing=date == (12, 31),
            selected=selected,
            values=values,
            quality=quality,
            cell=cell,
            total=selected.total,
            lineage=selected.lineage,
            provisional=selected.provisional,
            open_age=open_age,
            total_quality=Quality.OBSERVED if selected.filled.bounded else Quality.ESTIMATED,
            corrections={
                "missing_cells": selected.filled.amount,
                "unknowns": selected.unknowns,
                "margin": selected.aligned,
            },
        )

    @property
    def date(self) -> tuple[int, int, int]:
        return self.year, *self.selected.primary_table.date

    @property
    def dated(self) -> DatedPyramid:
        return DatedPyramid(self.values, self.time)

    @property
    def has_ages(self) -> bool:
        return self.selected.distribution is not None

    @property
    def complete(self) -> bool:
        return not np.isnan(self.values.sum())

    @property
    def census(self) -> bool:
        return self.selected.basis == "census"

    def add_sources(self, *others: "Pyramid") -> None:
        self.lineage += tuple((table_id, "neighbour") for other in others for table_id, _ in other.selected.lineage)


PyramidsBySex = dict[str, list[Pyramid]]  # each in order of date


def by_territory(context: Context, pyramids: list[Pyramid]) -> dict[int, list[Pyramid]]:
    """By the number of their period between two changes of borders."""
    periods = context.territory_periods
    found = defaultdict(list)
    for pyramid in pyramids:
        year = pyramid.year + (pyramid.closing and pyramid.selected.basis == "new_territory")
        found[int(periods[year - context.first_year])].append(pyramid)
    return found


def copy_pyramids(pyramids: list[Pyramid]) -> list[Pyramid]:
    """Copies that can be changed without changing the originals."""
    return [
        replace(one, values=one.values.copy(), quality=one.quality.copy(), corrections=dict(one.corrections))
        for one in pyramids
    ]
