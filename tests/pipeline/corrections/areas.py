"""One simulated year of the women of an area of any size, and ways to damage its tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.hiding import age_rows, total_rows
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import EventKey
from tests.building import tables_from

YEAR = 2000
DEATHS = EventKey("deaths", "F")
_AGE = np.arange(111) + 0.5
# Siler's curve with a logistic old age. It is not the standard schedule that the corrections start from.
_SENESCENT = 1.5e-5 * np.exp(0.103 * _AGE)
_DEATH_RATES = 0.005 * (_AGE < 1) + 4e-4 * np.exp(-_AGE / 3) + 1.2e-4 + _SENESCENT / (1 + _SENESCENT)
_BIRTH_RATES = 0.13 * np.exp(-(((_AGE - 29) / 7.5) ** 2)) * (_AGE > 15) * (_AGE < 50)
_ORDERS = {"1": -0.14, "2": 0.0, "3": 0.07, "4+": 0.14}  # how each one's share changes with the mother's age


@dataclass(frozen=True)
class Area:
    women: np.ndarray  # (age,)
    deaths: np.ndarray  # (age,)
    births: np.ndarray  # (age, order)

    @classmethod
    def of(cls, size, seed=0):
        rng, survivors = np.random.default_rng(seed), np.exp(_DEATH_RATES / 2 - np.cumsum(_DEATH_RATES))
        women = size * survivors / survivors.sum()
        shares = np.exp(np.outer(_AGE - 29, list(_ORDERS.values()))) * [9, 7, 3, 1]
        births = (women * _BIRTH_RATES / shares.sum(axis=1))[:, None] * shares
        return cls(women.round(), rng.poisson(women * _DEATH_RATES) * 1.0, rng.poisson(births) * 1.0)

    def pyramid(self, year=YEAR):
        return age_rows("population", [year], self.women, sex="F")

    def background(self):
        """Its two pyramids, and the girls born."""
        girls = total_rows("births", [YEAR - 1, YEAR], [self.women[0]] * 2, sex="F")
        return pd.concat([self.pyramid(), self.pyramid(YEAR + 1), girls])

    def death_rows(self, *groups):
        return age_rows("deaths", [YEAR], self.deaths, *groups, sex="F")

    def birth_rows(self, limits=range(15, 50)):
        return age_rows("births", [YEAR], self.births.sum(axis=1), limits, 49)

    def order_rows(self, limits=range(15, 50)):
        by_order = zip(_ORDERS, self.births.T, strict=True)
        parts = [age_rows("births", [YEAR], counts, limits, 49, birth_order=name) for name, counts in by_order]
        return pd.concat(parts, ignore_index=True)


def first_ages(rows):
    return rows["age"].str.extract(r"^(\d+)")[0].astype(float)


def only(rows, first, last=200):
    return rows[first_ages(rows).between(first, last)]


def hide(rows, chosen, flag=""):
    return rows.assign(value=rows["value"].mask(chosen), flags=np.where(chosen, flag, ""))


def total_of(rows, age="", factor=1.0, **labels):
    """The official total of the `rows`, or with the age "total" their own."""
    return rows[:1].assign(age=age, value=round(rows["value"].sum() * factor), **labels)


def send(*runs, one_run=False):
    """The corrected country. Each of the `runs` is one file: a list of rows. They may all come in `one_run`."""
    files = [pd.concat(parts, ignore_index=True).assign(country="XA") for parts in runs]
    files = [rows.fillna(dict.fromkeys(rows.columns.drop("value"), "")) for rows in files]
    return correct("XA", tables_from(*files, ranks=None if one_run else range(1, len(files) + 1)), Methods())


def counts(country, key=DEATHS, field="values"):
    return getattr(country.events[key].counts, field)[YEAR - country.years[0]]


def figures(country):
    """The year's indicators by name and sex, with the columns of their view."""
    rows = derive(country, Methods()).figures["indicators"]
    return (
        rows[rows["year"] == YEAR].astype({"indicator": str, "sex": str}).set_index(["indicator", "sex"]).sort_index()
    )


def assert_recovered(country, complete, name, within):
    """The figure is an estimate that lies `within` so much of the complete table's, and within its own error."""
    ours, truth = (figures(one).loc[name, "F"] for one in (country, complete))
    assert ours["quality"] != truth["quality"]
    assert abs(ours["value"] - truth["value"]) < min(within, 3 * ours["total_error"])
