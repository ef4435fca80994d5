"""Finds the years and cells of a panel in the arrays of the corrected country."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.model import AGES, OPEN_AGE, Country
from lexisdb.validations.plausibility.panels.panel import Panel
from lexisdb.validations.plausibility.statistics.array_helpers import nan_to_zero


def number_territories(country: Country, years: Ints) -> Ints:
    """(year,): the number of changes of territory up to each year."""
    changes = country.years[country.new_territory] if country.new_territory is not None else country.years[:0]
    return np.asarray(changes.searchsorted(years, "right"), np.int64)


def country_rows(country: Country, years: Ints) -> Ints:
    """The row of each year in the country's arrays."""
    return np.asarray(country.years[:-1].searchsorted(years), np.int64)


def sum_triangles_to_cells(panel: Panel, lower: Floats, upper: Floats) -> Floats:
    """Triangles (year, age) added up to the panel's cells. Any cell from age 100 on gets all of 100+."""
    chain = np.stack([lower, upper], axis=-1).reshape(len(lower), -1)
    low = np.minimum(panel.low, 2 * OPEN_AGE)
    high = np.where(panel.high > 2 * OPEN_AGE, 2 * AGES, panel.high)

    def add(values: Floats) -> Floats:
        running = np.concatenate([np.zeros((len(values), 1)), values.cumsum(axis=1)], axis=1)
        return np.asarray(running[:, high] - running[:, low])

    lacking = np.isnan(chain)
    return (
        np.where(add(lacking.astype(np.float64)) > 0, np.nan, add(nan_to_zero(chain))) if lacking.any() else add(chain)
    )
