"""Five simulated statistical offices: what each sends, with its defects, and in which delivery (docs/demo.md)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, NamedTuple

import numpy as np
import pandas as pd

from lexisdb.demo import submissions as sent
from lexisdb.demo.schedules import Regime, migration_by_age
from lexisdb.demo.simulation import History, Scenario
from lexisdb.pipeline.arrays import Ints

YEARS: Final = range(1990, 2026)
NEW_YEAR: Final = 2024  # the year that the last delivery adds; the one after it has only provisional months
CENSUSES: Final = (2011, 2021)
SWAPPED_YEAR: Final = 2018
REPEATED_YEAR: Final = 2008
# Two wars with their rebounds, and a sudden ban on abortion.
BIRTH_SHOCKS: Final = (
    *((1915.4, 1919.7, 0.5), (1919.7, 1921.0, 1.3), (1940.4, 1946.4, 0.7), (1946.4, 1948.0, 1.3)),
    *((1965.0, 1967.5, 0.75), (1967.5, 1968.5, 1.6)),
)


class Deliveries(NamedTuple):
    """An office's rows in each delivery, in the order in which they are loaded."""

    series: list[pd.DataFrame]
    revisions: list[pd.DataFrame]
    new_year: list[pd.DataFrame]


@dataclass(frozen=True)
class Office:
    name: str
    scenario: Scenario
    deliver: Callable[[History], Deliveries]


def _on_time(tables: list[pd.DataFrame], new_year: int = NEW_YEAR) -> Deliveries:
    """Events up to `new_year`, the last of them in the last delivery. A 1 January comes with the year it closes."""
    rows = pd.concat(tables, ignore_index=True)
    closes = (rows["measure"] == "population") & rows.reindex(columns=["month"])["month"].isna()
    due = rows["year"] - closes
    return Deliveries([rows[due < new_year]], [], [rows[due == new_year]])


def _provisional_months(history: History, last_month: int) -> pd.DataFrame:
    rows = sent.months(history)
    return rows[(rows["year"] == NEW_YEAR + 1) & (rows["month"].astype(int) <= last_month)].assign(status="provisional")


def _register(history: History) -> Deliveries:
    """Everything, by triangle, with the births by month, which give the distribution of birthdays in each cohort."""
    deliveries = _on_time(
        [
            sent.pyramids(history.years, history.counts.january),
            sent.marital_status(history),
            sent.deaths(history, "triangle"),
            sent.births(history, "triangle"),
            sent.births_by_order(history),
            sent.first_marriages(history, "triangle"),
            sent.divorces(history, "triangle"),
            sent.rows(history.years, history.counts.net_migration, "net_migration"),
            sent.totals(history),
            sent.months(history),
            sent.earlier_births(history),
            sent.earlier_marriages(history),
        ]
    )
    deliveries.new_year.append(_provisional_months(history, last_month=9))
    return deliveries


def _careless(history: History) -> Deliveries:
    """Unknown ages, births missing from their table, a table sent twice, and two years that are later corrected."""
    rows = pd.concat(
        [
            sent.pyramids(history.years, history.counts.january),
            _with_unknown_ages(sent.deaths(history), 0.015),
            _short(sent.births(history), 0.01),
            _with_grooms_repeated(sent.first_marriages(history)),
            sent.divorces(history),
            sent.totals(history),
            sent.months(history),
            sent.earlier_marriages(history),
        ],
        ignore_index=True,
    )
    early = (rows["measure"] == "births") & (rows["year"] == NEW_YEAR - 1)
    swapped = (rows["measure"] == "deaths") & (rows["year"] == SWAPPED_YEAR) & rows["sex"].notna()
    deliveries = _on_time(
        [
            rows[~early & ~swapped],
            _short(rows[early], 0.03).assign(status="provisional"),
            rows[swapped].assign(sex=rows["sex"][swapped].map({"F": "M", "M": "F"})),
        ]
    )
    deliveries.revisions.append(rows[early | swapped])
    deliveries.new_year.append(_provisional_months(history, last_month=12))
    return deliveries


def _with_grooms_repeated(rows: pd.DataFrame) -> pd.DataFrame:
    grooms = rows["sex"] == "M"
    again = rows[grooms & (rows["year"] == REPEATED_YEAR - 1)].assign(year=REPEATED_YEAR)
    return pd.concat([rows[~(grooms & (rows["year"] == REPEATED_YEAR))], again])


def _short(rows: pd.DataFrame, share: float) -> pd.DataFrame:
    return rows.assign(value=(rows["value"] * (1 - share)).round().astype(int))


def _with_unknown_ages(rows: pd.DataFrame, share: float) -> pd.DataFrame:
    known = _short(rows, share)
    lost = rows.assign(value=rows["value"] - known["value"], age="unknown")
    return pd.concat([known, lost.groupby(["year", "measure", "sex", "age"], as_index=False)[["value"]].sum()])


def _abridged(history: History) -> Deliveries:
    """Five-year groups up to 85+ until 2009, and nothing at all for 2015."""
    fives = range(0, 90, 5)
    grouped = pd.concat(
        [
            sent.pyramids(history.years, history.counts.january, fives),
            sent.deaths(history, limits=[0, 1, *fives[1:]]),
            sent.births(history, limits=range(15, 55, 5)),
        ]
    )
    single = pd.concat(
        [sent.pyramids(history.years, history.counts.january), sent.deaths(history), sent.births(history)]
    )
    tables = [grouped[grouped["year"] < 2010], single[single["year"] >= 2010], sent.totals(history)]
    return _on_time([*(rows[rows["year"] != 2015] for rows in tables), sent.earlier_births(history)])


def _late(history: History) -> Deliveries:
    """Pyramids of 1 July and events by age reached, a year behind everybody else."""
    return _on_time(
        [
            sent.pyramids(history.years, history.counts.july, month="7", day="1"),
            sent.deaths(history, "parallelogram"),
            sent.births(history, "parallelogram"),
            sent.first_marriages(history, "parallelogram"),
            sent.totals(history),
            sent.months(history),
            sent.earlier_births(history),
        ],
        NEW_YEAR - 1,
    )


def _drifting(history: History) -> Deliveries:
    """Estimates that miss emigrants between two censuses. Afterwards the office revises only their totals."""
    people = history.counts.january
    estimates = sent.pyramids(history.years, people + _unrecorded_emigrants(history))
    estimates["basis"] = np.where(estimates["year"].isin(CENSUSES), "census", "")
    deliveries = _on_time([estimates, sent.deaths(history), sent.births(history), sent.totals(history)])
    totals = sent.rows(history.years, people.sum(axis=-1), "population", sex=sent.SEXES)
    deliveries.revisions.append(totals[totals["year"].between(*CENSUSES, inclusive="neither")])
    return deliveries


def _unrecorded_emigrants(history: History) -> Ints:
    """(year, sex, age): those who have left since the earlier census and are still counted, until the later one."""
    people = history.counts.january
    leaving = 0.008 * people * migration_by_age(np.arange(0.5, people.shape[-1], dtype=np.float64))
    counted = np.zeros(people.shape)
    for row in range(history.years.index(CENSUSES[0]) + 1, history.years.index(CENSUSES[1])):
        staying = people[row, :, 1:] / np.maximum(people[row - 1, :, :-1], 1)
        counted[row, :, 1:] = (counted + leaving)[row - 1, :, :-1] * staying
    return np.rint(counted).astype(np.int64)


OFFICES: Final = {
    "XA": Office(
        "Simulated Northland",
        Scenario(110_000, Regime(0.9, 1.95, 1, 0.85, 0.36), Regime(0.55, 1.65, 5, 0.7, 0.46), 0.012, BIRTH_SHOCKS),
        _register,
    ),
    "XB": Office(
        "Simulated Eastland",
        Scenario(160_000, Regime(1.3, 1.9, 0, 0.93, 0.25), Regime(0.8, 1.45, 4, 0.75, 0.4), 0.003),
        _careless,
    ),
    "XC": Office(
        "Simulated Southland",
        Scenario(220_000, Regime(1.5, 2.3, 0, 0.94, 0.1), Regime(0.7, 1.6, 4, 0.8, 0.3), 0.002, BIRTH_SHOCKS),
        _abridged,
    ),
    "XD": Office(
        "Simulated Westland",
        Scenario(90_000, Regime(1.0, 2.0, 2, 0.86, 0.35), Regime(0.6, 1.8, 5, 0.72, 0.4), 0.008, BIRTH_SHOCKS),
        _late,
    ),
    "XE": Office(
        "Simulated Isles",
        Scenario(30_000, Regime(1.2, 2.1, 0, 0.9, 0.3), Regime(0.75, 1.6, 3, 0.78, 0.42), -0.01),
        _drifting,
    ),
}
