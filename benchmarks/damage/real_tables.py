"""Complete real tables: runs of years in which every single age was counted."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks.model_life_tables import TRAINING
from benchmarks.published import corrected, published
from lexisdb.pipeline.corrections.lifespan import group_oldest_ages
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import AGES, OPEN_AGE, EventKey
from tests.building import tables_from
from tests.shared import DATA

FIRST_YEAR = 1900


@dataclass(frozen=True)
class RealSeries:
    """Arrays are (year, age), NaN in a year that is not complete. `events` is by sex; births are under "F"."""

    name: str
    training: bool
    measure: str
    years: np.ndarray
    january: dict
    december: dict
    events: dict
    newborns: dict  # (year,) by sex

    def runs(self, length):
        """The last rows of all runs of so many complete years on one territory."""
        parts = [*self.january.values(), *self.december.values(), *self.events.values()]
        complete = np.isfinite(sum(part.sum(axis=1) for part in parts) + sum(self.newborns.values()))
        joined = np.append(True, np.isclose(self.january["F"][1:], self.december["F"][:-1]).all(axis=1))
        return [
            row
            for row in range(length - 1, len(self.years))
            if self.years[row] >= FIRST_YEAR
            and complete[row - length + 1 : row + 1].all()
            and joined[row - length + 2 : row + 1].all()
        ]

    def taken(self, rows, sexes):
        arrays = ("january", "december", "events", "newborns")
        changes = {
            name: {sex: by_year[rows] for sex, by_year in getattr(self, name).items() if sex in sexes}
            for name in arrays
        }
        return replace(self, years=self.years[rows], **changes)


def populations():
    return sorted(folder.name for folder in (DATA / "hmd-inputs").iterdir() if folder.is_dir())


def _published_pyramids(name, years):
    """HMD's own, on 1 January and on 31 December. It gives two pyramids for a year of new borders."""
    table = published(f"hmd-inputs/{name}/Population.txt.gz")
    sides = []
    for keep, shift in (("last", 0), ("first", 1)):
        unique = table.drop_duplicates(["Year", "Age"], keep=keep)
        wide = {sex: unique.pivot(index="Year", columns="Age", values=sex) for sex in ("Female", "Male")}
        sides.append({sex[0]: group_oldest_ages(one.reindex(years + shift).to_numpy()) for sex, one in wide.items()})
    return sides


def _observed(counts, ages=slice(OPEN_AGE - 1)):
    return np.where((counts.quality[:, ages] == 0).all(axis=1, keepdims=True), counts.values, np.nan)


@cache
def mortality(name):
    """The deaths and births that the office sent to HMD, and HMD's pyramids."""
    files = sorted((DATA / "hmd-inputs" / name).iterdir())
    country = corrected(*(path for path in files if "death" in path.name or "birth" in path.name))
    deaths = {sex: _observed(country.events[EventKey("deaths", sex)].counts) for sex in "FM"}
    newborns = {sex: country.newborns[sex] for sex in "FM"}
    pyramids = _published_pyramids(name, country.years)
    return RealSeries(name, name in TRAINING, "deaths", country.years, *pyramids, deaths, newborns)


def _fertility_of(country, training):
    if EventKey("births") not in country.events or "F" not in country.population:
        return None
    women = country.population["F"]
    january, december = ({"F": _observed(side, slice(80))} for side in (women.january, women.december))
    births = {"F": _observed(country.events[EventKey("births")].counts, slice(AGES))}
    return RealSeries(country.code, training, "births", country.years, january, december, births, {})


@cache
def fertility():
    """HFD's three countries, and Eurostat's. Of the latter, every second one in the alphabet is for training."""
    found = [
        _fertility_of(corrected(DATA / "hmd" / name, DATA / "hfd" / name), name in TRAINING)
        for name in ("FRATNP", "SWE", "USA")
    ]
    tables = tables_from(DATA / "eurostat")
    for number, code in enumerate(sorted(set(tables.heads["country"]) - {"FR", "FX", "SE"})):
        heads = tables.heads[tables.heads["country"] == code]
        own = replace(tables, heads=heads, cells=tables.cells[tables.cells["table_id"].isin(heads.index)])
        found.append(_fertility_of(correct(code, own, Methods()), number % 2 == 0))
    return [series for series in found if series and series.runs(1)]


def all_series():
    return [series for series in (*map(mortality, populations()), *fertility()) if series.runs(1)]
