"""What a panel takes from the corrected country: the people at risk, and the years that came in another form."""

from dataclasses import replace
from functools import cached_property
from typing import Final

import numpy as np

from lexisdb.pipeline.arrays import Bools, Floats, Ints
from lexisdb.pipeline.model import AGES, OPEN_AGE, OPEN_DURATION, Country, EventKey
from lexisdb.pipeline.quality import Quality
from lexisdb.pipeline.submitted.cells import OPEN, Shape
from lexisdb.validations.plausibility.noise import REACH, known
from lexisdb.validations.plausibility.panels import NO_TABLE, Panel

# The relative errors of borrowed counts.
_SPLIT_AGES: Final = 0.1
_SPLIT_HIGH_AGES: Final = 0.25
_SPLIT_SHAPES: Final = 0.08
_SPLIT_INFANTS: Final = 0.3
_REGROUPED: Final = 0.03
_HIGH_AGE: Final = 80
_BIRTHDAYS: Final = 0.6


def territories(country: Country, years: Ints) -> Ints:
    changes = country.years[country.new_territory] if country.new_territory is not None else country.years[:0]
    return np.asarray(changes.searchsorted(years, "right"), np.int64)


def rows_of(country: Country, years: Ints) -> Ints:
    return np.asarray(country.years[:-1].searchsorted(years), np.int64)


def in_cells(panel: Panel, lower: Floats, upper: Floats) -> Floats:
    """Triangles (year, age) added up to the panel's cells. Any cell from age 100 on gets all of 100+."""
    chain = np.stack([lower, upper], axis=-1).reshape(len(lower), -1)
    low = np.minimum(panel.low, 2 * OPEN_AGE)
    high = np.where(panel.high > 2 * OPEN_AGE, 2 * AGES, panel.high)

    def add(values: Floats) -> Floats:
        running = np.concatenate([np.zeros((len(values), 1)), values.cumsum(axis=1)], axis=1)
        return np.asarray(running[:, high] - running[:, low])

    lacking = np.isnan(chain)
    return np.where(add(lacking.astype(np.float64)) > 0, np.nan, add(known(chain))) if lacking.any() else add(chain)


class People:
    """The corrected pyramids, with those in doubt or missing carried along cohorts from the sound ones.

    So a fault in a pyramid is not also laid at the door of the births and deaths that are divided by it.
    """

    def __init__(self, country: Country, doubted: set[int]) -> None:
        self._country = country
        self._doubted = np.isin(np.append(country.years, country.years[-1] + 1), list(doubted))
        self._pyramids: dict[str, tuple[Floats, Floats] | None] = {}

    def pyramids(self, sex: str) -> tuple[Floats, Floats] | None:
        """On 1 January and 31 December, (year, age)."""
        if sex not in self._pyramids:
            self._pyramids[sex] = self._carried(sex)
        return self._pyramids[sex]

    def counted(self, years: Ints) -> Bools:
        """Whether these years begin with a pyramid that is known and sound."""
        return self._sound[rows_of(self._country, years)]

    @cached_property
    def _sound(self) -> Bools:
        pyramids = [one.january for one in self._country.population.values()]
        given = sum(one.has_ages & (one.quality.max(axis=1) <= Quality.ESTIMATED) for one in pyramids)
        return np.asarray((given > 0) & ~self._doubted[:-1])

    def _carried(self, sex: str) -> tuple[Floats, Floats] | None:
        population = self._country.population.get(sex)
        if population is None:
            return None
        people = np.vstack([population.january.values, population.december.values[-1]]) + 0.5
        people[self._doubted] = np.nan
        if np.isnan(people).all():
            return None
        _carry(people)
        _carry(people[::-1, ::-1])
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
        pyramids = self.pyramids("F" if key.measure == "births" else key.sex) or self.pyramids("T")
        if pyramids is None:
            return None
        january, december = (pyramid[rows_of(self._country, panel.years)] for pyramid in pyramids)
        return in_cells(panel, december / 2, january / 2)


def _carry(people: Floats) -> None:
    """Fill each gap so that its cohort stands to the one before as it did a year earlier."""
    first = np.isnan(people).all(axis=1).argmin()
    for row in np.flatnonzero(np.isnan(people).any(axis=1)).tolist():
        if row > first:
            last = people[row - 1]
            growth = last[:-1] / people[row - 2, :-1] if row > 1 else np.full(AGES - 1, np.nan)
            carried = np.append(last[0], np.where(np.isnan(growth), last[:-1], last[1:] * growth))
            people[row] = np.where(np.isnan(people[row]), carried, people[row])


def for_birthdays(panel: Panel, country: Country) -> Panel:
    """Monthly births from long before the first pyramid only tell birthdays: only a gross fault in them is judged."""
    if panel.axis != "month" or panel.key.measure != "births":
        return panel
    counted = [year for one in country.population.values() for year in country.years[one.january.has_ages][:1]]
    early = panel.years < min(counted, default=0) - REACH
    if not early.any():
        return panel
    slack = np.broadcast_to(early[:, None, None] * _BIRTHDAYS, panel.counts.shape)
    return replace(panel, slack=slack if panel.slack is None else np.maximum(slack, panel.slack))


def with_borrowed_years(panel: Panel, country: Country) -> Panel:
    """Add the years within reach that another source or breakdown gave, so that a first table has a past."""
    distance = np.abs(country.years[:, None] - panel.years).min(axis=1)
    rows = np.flatnonzero((distance > 0) & (distance <= REACH))
    found = _borrow(panel, country, rows) if len(rows) and panel.plain else None
    if found is None:
        return panel
    counts, slack = (np.broadcast_to(array, (len(rows), *panel.counts.shape[1:])) for array in found)
    counts = np.where(np.isnan(panel.counts).all(axis=0) | np.isnan(slack), np.nan, counts)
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
        stated=joined(panel.stated, np.nan),
        owners=joined(panel.owners, NO_TABLE),
        slack=joined(np.zeros(panel.counts.shape), known(slack)),
    )


def _borrow(panel: Panel, country: Country, rows: Ints) -> tuple[Floats, Floats] | None:
    """Counts and their slack, each of a shape that broadcasts to (row, layer, column). NaN slack: not to be used."""
    key = panel.key
    by_duration = panel.axis == "duration" or key.measure == "divorces"
    events = country.events.get(EventKey(key.measure, key.sex, axis="duration" if by_duration else "age"))
    population = country.population.get(key.sex) if key.measure == "population" else None
    dated = population and {(1, 1): population.january, (12, 31): population.december}.get((key.month, key.day))
    counts = events.counts if events else dated
    if not counts or (not panel.axis and key.measure == "first_marriages"):  # whose corrected total stops at 50
        return None
    if not panel.axis:
        slack = np.where(counts.total_quality[rows] == Quality.OBSERVED, 0, np.nan)
        return counts.total[rows, None, None], slack[:, None, None]
    if panel.axis == "month":
        return (events.months[rows, None], np.zeros(1)) if events and events.months is not None else None
    if np.isnan(counts.values[rows]).all() or (counts.quality[rows] > Quality.ESTIMATED).all():
        return None
    lower, upper = (events.lower[rows], events.upper[rows]) if events else (counts.values[rows] / 2,) * 2
    slack = _slack(panel, counts.quality[rows])
    if events:
        slack = np.maximum(slack, _shape_slack(panel, events.in_square[rows], events.in_parallelogram[rows]))
    return in_cells(panel, lower, upper), np.where(_beyond_range(panel), np.nan, slack)


def _slack(panel: Panel, quality: np.ndarray) -> Floats:
    def touches(marked: Bools) -> Bools:
        return np.asarray(in_cells(panel, marked.astype(np.float64), marked.astype(np.float64)) > 0)

    split = np.where(panel.start >= _HIGH_AGE, _SPLIT_HIGH_AGES, _SPLIT_AGES)
    split = np.where(panel.end > panel.start + 1, np.where(panel.start >= _HIGH_AGE, split, _REGROUPED), split)
    return np.where(touches(quality > Quality.ESTIMATED), np.nan, touches(quality == Quality.ESTIMATED) * split)


def _shape_slack(panel: Panel, in_square: Bools, in_parallelogram: Bools) -> Floats:
    """Where a cell cuts through one that was reported."""
    ages = panel.start.clip(0, OPEN_AGE)
    shape = np.array([layer.shape for layer in panel.layers])[:, None]
    cut = (in_square[:, None, ages] & (shape != Shape.SQUARE)) | (
        in_parallelogram[:, None, ages.clip(1)] & (shape != Shape.PARALLELOGRAM)
    )
    return np.asarray(cut * np.where(ages <= 1, _SPLIT_INFANTS, _SPLIT_SHAPES))


def _beyond_range(panel: Panel) -> Bools:
    """The columns at which corrected counts are folded together or cut off."""
    if panel.axis == "age" and panel.key.measure in ("births", "first_marriages"):
        return np.asarray((panel.end <= 16) | (panel.start >= 49))
    top = OPEN_DURATION if panel.axis == "duration" else OPEN_AGE
    return np.asarray((panel.start > top) | ((panel.end > top) & (panel.end != OPEN)))
