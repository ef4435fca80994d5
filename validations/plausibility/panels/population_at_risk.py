"""The population with which the checks compare births, deaths and marriages."""

import numpy as np

from lexisdb.pipeline.arrays import Floats, Ints
from lexisdb.pipeline.model import AGES, Country
from lexisdb.pipeline.quality import Quality
from lexisdb.validations.plausibility.panels.country_lookup import (
    country_rows,
    sum_triangles_to_cells,
)
from lexisdb.validations.plausibility.panels.panel import Panel


class PopulationAtRisk:
    """The corrected pyramids. Missing ones, and those that failed a check, are estimated along cohorts.

    An error in a pyramid then causes no warning on the births and deaths of its year.
    """

    def __init__(self, country: Country, failed: set[int]) -> None:
        self._country = country
        self._failed = np.isin(np.append(country.years, country.years[-1] + 1), list(failed))
        self._pyramids: dict[str, tuple[Floats, Floats] | None] = {}

    def pyramids(self, sex: str) -> tuple[Floats, Floats] | None:
        """On 1 January and 31 December, (year, age)."""
        if sex not in self._pyramids:
            self._pyramids[sex] = self._estimate_pyramids(sex)
        return self._pyramids[sex]

    def counted(self, sex: str, years: Ints) -> Floats:
        """(year, age) on 1 January; NaN unless the pyramid of that sex is known and passed the checks."""
        rows, population = country_rows(self._country, years), self._country.population.get(sex)
        if population is None:
            return np.full((len(years), AGES), np.nan)
        usable = (population.january.quality[rows] <= Quality.ESTIMATED) & ~self._failed[rows, None]
        return np.where(usable, population.january.values[rows], np.nan)

    def _estimate_pyramids(self, sex: str) -> tuple[Floats, Floats] | None:
        population = self._country.population.get(sex)
        if population is None:
            return None
        people = np.vstack([population.january.values, population.december.values[-1]]) + 0.5
        people[self._failed] = np.nan
        if np.isnan(people).all():
            return None
        _fill_along_cohorts(people)
        _fill_along_cohorts(people[::-1, ::-1])
        december = people[1:].copy()
        if self._country.new_territory is not None:
            rows = np.flatnonzero(self._country.new_territory[1:])
            december[rows] = population.december.values[rows] + 0.5
        return people[:-1], december

    def exposure(self, panel: Panel) -> Floats | None:
        """(year, layer, column), up to a factor for each cell that does not change with time."""
        key = panel.key
        if panel.axis == "month":
            leap = (panel.years % 4 == 0)[:, None, None] & (panel.start == 1)
            return np.where(leap & (key.measure != "population"), 29 / 28, 1.0)
        if panel.axis != "age" or key.measure == "population":
            return None
        pyramids = self.pyramids("F" if key.measure == "births" else key.sex)
        if pyramids is None:
            return None
        january, december = (pyramid[country_rows(self._country, panel.years)] for pyramid in pyramids)
        return sum_triangles_to_cells(panel, december / 2, january / 2)


def _fill_along_cohorts(people: Floats) -> None:
    """Fill the gaps of `people` (year, age) in place: P(x, t) = P(x, t-1) * P(x-1, t-1) / P(x-1, t-2)."""
    first = np.isnan(people).all(axis=1).argmin()
    for row in np.flatnonzero(np.isnan(people).any(axis=1)).tolist():
        if row > first:
            last = people[row - 1]
            growth = last[:-1] / people[row - 2, :-1] if row > 1 else np.full(AGES - 1, np.nan)
            carried = np.append(last[0], np.where(np.isnan(growth), last[:-1], last[1:] * growth))
            people[row] = np.where(np.isnan(people[row]), carried, people[row])
