"""Adds to a panel the years that were submitted by another source, or with another breakdown."""

from dataclasses import replace
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.model import OPEN_AGE, OPEN_DURATION, Country, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import OPEN, Shape
from lexisdb.validations.plausibility.panels.country_lookup import (
    sum_triangles_to_cells,
)
from lexisdb.validations.plausibility.panels.panel import NO_TABLE, Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero
from lexisdb.validations.plausibility.statistics.neighbouring_years import WINDOW_YEARS

# Relative standard errors of borrowed counts, by judgement. First, single ages estimated from an age group.
_SPLIT_AGES: Final = 0.1
# Estimated ages from `_HIGH_AGE` on.
_SPLIT_HIGH_AGES: Final = 0.25
# Lexis cells estimated from cells of another shape.
_SPLIT_SHAPES: Final = 0.08
# The same at ages 0 and 1, where the two triangles are very unequal.
_SPLIT_INFANTS: Final = 0.3
# Age groups added up from estimated single ages.
_REGROUPED: Final = 0.03
_HIGH_AGE: Final = 80


def add_borrowed_years(panel: Panel, country: Country) -> Panel:
    """Add the corrected counts of other years within `WINDOW_YEARS`, so that a first table can be compared."""
    distance = np.abs(country.years[:, None] - panel.years).min(axis=1)
    rows = np.flatnonzero((distance > 0) & (distance <= WINDOW_YEARS))
    found = _borrow_counts(panel, country, rows) if len(rows) and panel.axis_only else None
    if found is None:
        return panel
    counts, extra_error = (np.broadcast_to(array, (len(rows), *panel.counts.shape[1:])) for array in found)
    counts = np.where(np.isnan(panel.counts).all(axis=0) | np.isnan(extra_error), np.nan, counts)
    given = ~np.isnan(counts).all(axis=(1, 2))
    if not given.any():
        return panel
    years = np.append(panel.years, country.years[rows[given]])
    order = np.argsort(years)

    def joined(own: np.ndarray, other: Floats | float) -> np.ndarray:
        added = other[given] if isinstance(other, np.ndarray) else np.full((given.sum(), *own.shape[1:]), other)
        return np.asarray(np.concatenate([own, added])[order])

    return replace(
        panel,
        years=years[order],
        counts=joined(panel.counts, counts),
        coverage=joined(panel.coverage, 1.0),
        reported_total=joined(panel.reported_total, np.nan),
        column_tables=joined(panel.column_tables, NO_TABLE),
        extra_error=joined(np.zeros(panel.counts.shape), nan_to_zero(extra_error)),
    )


def _borrow_counts(panel: Panel, country: Country, rows: Ints) -> tuple[Floats, Floats] | None:
    """Counts and their relative errors, which broadcast to (row, layer, column). A NaN error means unusable."""
    key = panel.key
    by_duration = panel.axis == "duration" or key.measure == "divorces"
    events = country.events.get(EventKey(key.measure, key.sex, axis="duration" if by_duration else "age"))
    population = country.population.get(key.sex) if key.measure == "population" else None
    dated = population and {(1, 1): population.january, (12, 31): population.december}.get((key.month, key.day))
    counts = events.counts if events else dated
    if not counts or (not panel.axis and key.measure == "first_marriages"):  # whose corrected total stops at 50
        return None
    if not panel.axis:
        extra_error = np.where(counts.total_quality[rows] == Quality.OBSERVED, 0, np.nan)
        return counts.total[rows, None, None], extra_error[:, None, None]
    if panel.axis == "month":
        return (events.months[rows, None], np.zeros(1)) if events and events.months is not None else None
    if np.isnan(counts.values[rows]).all() or (counts.quality[rows] > Quality.ESTIMATED).all():
        return None
    lower, upper = (events.lower[rows], events.upper[rows]) if events else (counts.values[rows] / 2,) * 2
    extra_error = _age_split_error(panel, counts.quality[rows])
    if events:
        extra_error = np.maximum(
            extra_error, _lexis_split_error(panel, events.in_square[rows], events.in_parallelogram[rows])
        )
    return sum_triangles_to_cells(panel, lower, upper), np.where(_outside_corrected_ages(panel), np.nan, extra_error)


def _age_split_error(panel: Panel, quality: np.ndarray) -> Floats:
    def touches(marked: Bools) -> Bools:
        return np.asarray(sum_triangles_to_cells(panel, marked.astype(np.float64), marked.astype(np.float64)) > 0)

    split = np.where(panel.start >= _HIGH_AGE, _SPLIT_HIGH_AGES, _SPLIT_AGES)
    split = np.where(panel.end > panel.start + 1, np.where(panel.start >= _HIGH_AGE, split, _REGROUPED), split)
    return np.where(touches(quality > Quality.ESTIMATED), np.nan, touches(quality == Quality.ESTIMATED) * split)


def _lexis_split_error(panel: Panel, in_square: Bools, in_parallelogram: Bools) -> Floats:
    """The relative error of the cells whose Lexis shape differs from the submitted one."""
    ages = panel.start.clip(0, OPEN_AGE)
    shape = np.array([layer.shape for layer in panel.layers])[:, None]
    cut = (in_square[:, None, ages] & (shape != Shape.SQUARE)) | (
        in_parallelogram[:, None, ages.clip(1)] & (shape != Shape.PARALLELOGRAM)
    )
    return np.asarray(cut * np.where(ages <= 1, _SPLIT_INFANTS, _SPLIT_SHAPES))


def _outside_corrected_ages(panel: Panel) -> Bools:
    """The columns whose ages are merged or left out in the corrected counts."""
    if panel.axis == "age" and panel.key.measure in ("births", "first_marriages"):
        return np.asarray((panel.end <= 16) | (panel.start >= 49))
    top = OPEN_DURATION if panel.axis == "duration" else OPEN_AGE
    return np.asarray((panel.start > top) | ((panel.end > top) & (panel.end != OPEN)))
