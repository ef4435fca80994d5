"""Small simulated submissions for the tests of loading and publishing."""

from pathlib import Path

import numpy as np
import pandas as pd

import lexisdb
from lexisdb.schema.layout import FIGURE_VIEWS
from tests.running import rows

AGES = np.arange(101)
AGE_LABELS = [*map(str, range(100)), "100+"]
_FORCE = 0.0002 + 0.00002 * np.exp(0.1 * AGES) + 0.003 * (AGES == 0)
_PEOPLE = 50_000 * np.exp(-np.cumsum(_FORCE))
# These name tables by their number, which depends on the order of loading.
_NUMBERED = {"lineage", "series_findings"}
FIGURES = [name for name in FIGURE_VIEWS if name not in _NUMBERED]


def _table(country, year, measure, sex, ages, values):
    return pd.DataFrame(
        {"country": country, "year": year, "measure": measure, "sex": sex, "age": ages, "value": values}
    )


def _noisy(expected, *seed):
    return np.random.default_rng([int(part) for part in seed]).poisson(expected).astype(float)


def pyramid(year, country="XA"):
    people = (_PEOPLE * 1.002 ** (year - 2010)).round()
    return pd.concat(_table(country, year, "population", sex, AGE_LABELS, people) for sex in "FM")


def deaths(year, country="XA", scale=1.0):
    expected = _PEOPLE * _FORCE
    return pd.concat(
        _table(country, year, "deaths", sex, AGE_LABELS, (_noisy(expected, year, ord(sex)) * scale).round())
        for sex in "FM"
    )


def births(year, country="XA", scale=1.0):
    ages = np.arange(15, 50)
    expected = _PEOPLE[ages] * 0.15 * np.exp(-(((ages - 30) / 7.8) ** 2))
    return _table(country, year, "births", "", ages.astype(str), (_noisy(expected, year) * scale).round())


def months(year, values, first=1, country="XA"):
    table = _table(country, year, "births", "", "", values)
    return table.assign(month=np.arange(first, first + len(values)).astype(str))


def series(country="XA", years=range(2010, 2016)):
    """Every pyramid, and each year's deaths and births."""
    events = [table(year, country) for year in years for table in (deaths, births)]
    return pd.concat([*(pyramid(year, country) for year in [*years, years[-1] + 1]), *events], ignore_index=True)


def write(name, *tables):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.concat(tables).to_csv(path, index=False)
    return path


def load(db, name, *tables, **options):
    return lexisdb.run([write(name, *tables)], db=db, **options)


def snapshot(db, views=FIGURES, as_of=None):
    """The rows of each view, in an order that is the same on any database."""
    return {view: sorted(rows(db, f"SELECT * FROM {view}", as_of=as_of), key=repr) for view in views}


def indicator(db, name, year, sex="F", country="XA", as_of=None):
    """None if it is not published."""
    sql = "SELECT value FROM indicators WHERE country = ? AND year = ? AND indicator = ? AND sex = ?"
    return next((row[0] for row in rows(db, sql, (country, year, name, sex), as_of)), None)


def states(db):
    return dict(rows(db, "SELECT state, count(*) FROM submitted_tables GROUP BY 1"))
