"""Real counts sent again with some of their detail hidden, so that what the corrections recover can be scored."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import AGES, Country, EventKey
from tests.building import tables_from
from tests.shared import DATA

COUNTRIES = ("FIN", "FRATNP", "GBRTENW", "ISL", "SWE", "USA")
WITH_BIRTHS_BY_AGE = ("FRATNP", "SWE", "USA")
SINGLE = range(AGES)
ABRIDGED = (0, 1, *range(5, 90, 5))


def misplaced(estimate, truth):
    """The sum of absolute errors over the sum of the counts."""
    return float(np.abs(estimate - truth).sum() / truth.sum())


def age_rows(measure, years, counts, limits=SINGLE, last=None, **labels):
    """A submission's rows for `counts` (year, age), in groups that start at `limits`; open-ended without `last`."""
    ends = [*limits[1:], last and last + 1]
    names = [
        f"{start}+" if end is None else str(start) if end == start + 1 else f"{start}-{end - 1}"
        for start, end in zip(limits, ends, strict=True)
    ]
    sums = np.add.reduceat(np.atleast_2d(counts)[:, : ends[-1]], list(limits), axis=1)
    cells = {"year": np.repeat(years, len(names)), "age": names * len(sums), "value": sums.ravel()}
    return pd.DataFrame({"measure": measure, **labels, **cells})


def total_rows(measure, years, totals, **labels):
    return pd.DataFrame({"measure": measure, **labels, "year": years, "value": totals}).dropna()


def month_rows(measure, years, counts, **labels):
    cells = {"year": np.repeat(years, 12), "month": [str(month) for month in range(1, 13)] * len(years)}
    return pd.DataFrame({"measure": measure, **labels, **cells, "value": np.ravel(counts)}).dropna()


def as_tables(*parts):
    rows = pd.concat(parts, ignore_index=True).assign(country="XA")
    return tables_from(rows.fillna(dict.fromkeys(rows.columns.drop("value"), "")))


def corrected(*parts, **settings):
    return correct("XA", as_tables(*parts), Methods(**settings))


def rows_of(country, years):
    return np.asarray(years) - country.years[0]


def indicator(country, name, sex, years):
    return derive(country, Methods()).indicators[name, sex].value[rows_of(country, years)]


def with_errors(country, names, sex, years):
    """The indicators' values in `years`, one indicator after the other; and the corrections' errors in them."""
    found, rows = derive(country, Methods()).indicators, rows_of(country, years)
    pairs = [np.broadcast_arrays(found[name, sex].value, found[name, sex].correction_error) for name in names]
    return np.hstack([np.array(pair)[:, rows] for pair in pairs])


@dataclass(frozen=True)
class Real:
    """A country's published counts, to be sent again by single ages or in groups."""

    country: Country

    def pyramids(self, sex, years):
        return self.country.population[sex].january.values[rows_of(self.country, years)]

    def events(self, measure, sex, years):
        return self.country.events[EventKey(measure, sex)].counts.values[rows_of(self.country, years)]

    def population_rows(self, sex, years, limits=SINGLE):
        return age_rows("population", years, self.pyramids(sex, years), limits, sex=sex)

    def death_rows(self, sex, years, limits=SINGLE):
        return age_rows("deaths", years, self.events("deaths", sex, years), limits, sex=sex)

    def newborn_rows(self, until, source="hmd"):
        """Yearly births by sex and monthly births, of the 120 years to `until`."""
        years = np.arange(max(self.country.years[0], until - 120), until + 1)
        rows = rows_of(self.country, years)
        totals = [total_rows("births", years, self.country.newborns[sex][rows], sex=sex) for sex in "FM"]
        months = month_rows("births", years, self.country.birth_months[AGES + rows])
        return pd.concat([*totals, months]).assign(source=source)


@cache
def real(name):
    folders = [folder for folder in (DATA / "hmd" / name, DATA / "hfd" / name) if folder.is_dir()]
    return Real(correct(name, tables_from(*folders), Methods()))
