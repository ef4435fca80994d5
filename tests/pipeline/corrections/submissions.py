"""Simulated counts as an office would send them, and short ways to read what the corrections make of them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks.hiding import age_rows, rows_of, total_rows
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.submitted.labels import parse_interval
from tests.building import tables_from
from tests.lives import simulate

YEARS = np.arange(2000, 2012)
JANUARIES = np.arange(2000, 2013)
AGE = np.arange(101)
BIRTHS, DIVORCES = EventKey("births"), EventKey("divorces", axis="duration")


@cache
def simulated_lives():
    return simulate(400_000, seed=3, years=range(2000, 2012))


@dataclass(frozen=True)
class Expected:
    """Simulated women with no sampling noise, so that the error of a method is not hidden by chance."""

    pyramids: np.ndarray  # (JANUARIES, age)
    deaths: np.ndarray  # (YEARS, age reached); the last is 101 and over
    newborns: np.ndarray  # born in 1880-2011

    def death_rows(self, years=YEARS, limits=range(102)):
        return age_rows("deaths", years, self.deaths[np.array(years) - 2000], limits, sex="F", age_type="reached")

    def birth_rows(self):
        return total_rows("births", range(1880, 2012), self.newborns, sex="F")


def gompertz(age):
    return 1e-5 * np.exp(0.11 * age)


def expected(hazard=gompertz, growth=0.0, small=(), migration=None, epidemic=None):
    """Cohorts that grow by `growth` a year, of which those born in the years `small` are half the size.

    `migration` maps an age to the share that a cohort gains in the year in which it reaches that age.
    In the year `epidemic`, a further tenth of every cohort above 50 dies.
    """
    cohorts, ages = np.arange(1880, 2012), np.arange(120)
    newborns = 1e5 * np.exp(growth * (cohorts - 2000)) * np.where(np.isin(cohorts, small), 0.5, 1)
    cumulated = np.cumsum(hazard(np.arange(0.005, 120, 0.01)) / 100)
    surviving = np.exp(-np.diff(cumulated[49::100], prepend=0))
    gains = np.array([1 + (migration or {}).get(age, 0) for age in ages])
    pyramids, deaths = [newborns[119::-1] * np.cumprod(surviving * gains)], []
    for year in YEARS:
        entering = np.append(newborns[year - 1880], pyramids[-1][:-1])
        alive = entering * surviving * np.where((year == epidemic) & (ages > 50), 0.9, 1)
        deaths.append(entering - alive)
        pyramids.append(alive * gains)
    return Expected(np.add.reduceat(pyramids, range(101), 1), np.add.reduceat(deaths, range(102), 1), newborns)


def sent(truth, years, *groups, **labels):
    """The women's pyramids of `years`, out of `truth` (JANUARIES, age)."""
    return age_rows("population", years, truth[np.array(years) - 2000], *groups, sex="F", **labels)


def births(lives, years, *groups, order=None):
    labels = {"birth_order": f"{order}{'+' * (order == 5)}"} if order else {}
    return age_rows("births", years, lives.squares("births", order=order)[np.array(years) - 2000], *groups, **labels)


def by_duration(measure, years, counts, *groups):
    return age_rows(measure, years, counts, *groups).rename(columns={"age": "duration"})


def load(columns, *releases, measure="births", zeros=True, **settings):
    """Each release is rows parted by spaces, for the year 2000 unless `columns` has a year.

    With `zeros`, a table of events says that it has none at the ages that are not written.
    """
    fixed = {"country": "XA", "measure": measure, "year": "2000"}
    files = []
    for release in releases:
        rows = [fixed | dict(zip(columns.split(","), row.split(","), strict=True)) for row in release.split()]
        files.append(pd.DataFrame(rows + (zero_rows(rows) if zeros else []), columns=list(rows[0])).to_csv(index=False))
    return correct("XA", tables_from(*files, ranks=range(1, len(files) + 1)), CorrectionOptions(**settings))


def zero_rows(rows):
    """For each series of events, a zero at every other age. They are in groups if the series is."""
    written = defaultdict(list)
    for row in rows:
        if row["measure"] != "population" and row.get("age", "")[:1].isdigit():
            written[tuple((row | {"age": "", "cohort": "", "value": "0"}).items())].append(parse_interval(row["age"]))
    zeros = []
    for labels, spans in written.items():
        ages = range(105) if dict(labels)["measure"] == "deaths" else range(15, 50)
        names = [str(age) for age in ages if not any(start <= age < end for start, end in spans)]
        if any(start + 1 < end <= ages.stop for start, end in spans):
            runs = np.split(names, np.flatnonzero(np.diff(np.array(names, int)) > 1) + 1)
            names = [f"{run[0]}-{run[-1]}" for run in runs if len(run)]
        zeros += [dict(labels) | {"age": name} for name in names]
    return zeros


def january(country, years=JANUARIES, field="values"):
    return getattr(country.population["F"].january, field)[rows_of(country, years)]


def december(country, years):
    return country.population["F"].december.values[rows_of(country, years)]


def of(country, key, years=YEARS, field="values"):
    return getattr(country.events[key].counts, field)[rows_of(country, years)]


def at(country, ages, key=BIRTHS):
    return pytest.approx(country.events[key].counts.values[0, ages].tolist())


def order(name, order_type="biological"):
    return EventKey("births", "T", name, order_type)


def checks(country):
    return [(finding.check_name, finding.severity) for finding in country.findings]


def logged(country):
    return pytest.approx(dict(zip(country.corrections["method"], country.corrections["amount"], strict=True)))
