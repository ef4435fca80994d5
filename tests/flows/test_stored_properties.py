"""What holds in the published views, on both databases, for any mix of simulated tables."""

import numpy as np
import pandas as pd
import pytest

from tests.counts import births, deaths, indicator, load, pyramid
from tests.running import rows

YEARS = range(2010, 2015)
KEY = ["country", "year", "measure", "sex"]
COUNTRIES = [f"X{letter}" for letter in "ABCDEFGH"]
BY_SEX = (
    "sum(CASE WHEN sex = 'F' THEN value END), sum(CASE WHEN sex = 'M' THEN value END), "
    "sum(CASE WHEN sex = 'T' THEN value END)"
)
ADDITIVE = {
    "population": f"SELECT country, year, age, {BY_SEX} FROM population GROUP BY 1, 2, 3",
    "deaths": f"SELECT country, year, age, {BY_SEX} FROM events WHERE measure = 'deaths' GROUP BY 1, 2, 3",
    "indicators": f"SELECT country, year, indicator, {BY_SEX} FROM indicators "
    "WHERE indicator IN ('population', 'natural_change', 'net_migration') GROUP BY 1, 2, 3",
}


def totals(table):
    return table.groupby(KEY, as_index=False)["value"].sum()


def some_tables(by_sex, random):
    """For each sex and for both: the table by age, its total, or nothing."""
    both = by_sex.groupby(["country", "year", "measure", "age"], as_index=False, sort=False)["value"].sum()
    for table in (by_sex.query("sex == 'F'"), by_sex.query("sex == 'M'"), both.assign(sex="T")):
        yield [table, totals(table), table[:0]][random.choice(3, p=[0.6, 0.2, 0.2])]


def collection(country, random):
    for year in YEARS:
        people = pyramid(year, country)
        people["value"] = (people["value"] * random.normal(1, 0.002, len(people))).round()
        yield from some_tables(people, random)
        yield from some_tables(deaths(year, country), random)
        yield (born := births(year, country))
        girls = round(born["value"].sum() * 0.487)
        if random.random() < 0.6:
            yield totals(born).assign(sex="F", value=girls)
            yield totals(born).assign(sex="M", value=born["value"].sum() - girls)


def test_women_and_men_add_up_to_both_sexes(db):
    tables = [table for seed, code in enumerate(COUNTRIES) for table in collection(code, np.random.default_rng(seed))]
    assert load(db, "mixed.csv", *tables).exit_status == 0
    for name, sql in ADDITIVE.items():
        found = pd.DataFrame(rows(db, sql), columns=["country", "year", "part", "F", "M", "T"]).dropna()
        gap = (found["F"] + found["M"] - found["T"]).astype(float).abs()
        assert len(found) > 50
        assert found[gap > 1e-3].head(3).to_dict("records") == [], name


def test_a_later_table_by_age_reaches_the_figures(db):
    """Each country has a revision of another size. Its first run had a total, or a table by age, or both."""
    scales = dict(zip(COUNTRIES, [0.8, 0.97, 0.995, 1.002, 1.015, 1.03, 1.1, 1.3], strict=True))
    first = []
    for number, code in enumerate(COUNTRIES):
        events = pd.concat([births(2012, code), deaths(2012, code)])
        first += [pyramid(2012, code), pyramid(2013, code)]
        first += [[totals(events), events], [totals(events)], [events]][number % 3]
        first += [totals(deaths(2012, code).assign(sex="T"))] * (number % 2)
    revised = pd.concat(table(2012, code, scale) for code, scale in scales.items() for table in (births, deaths))
    load(db, "first.csv", *first)
    load(db, "revised.csv", revised)
    sql = "SELECT country, measure, sum(value) FROM events WHERE measure = 'births' OR sex = 'T' GROUP BY 1, 2"
    published = {(country, measure): count for country, measure, count in rows(db, sql)}
    assert published == pytest.approx(revised.groupby(["country", "measure"])["value"].sum().to_dict())
    before, after = (indicator(db, "tfr", 2012, country="XG", as_of=release) for release in (1, 2))
    assert after / before == pytest.approx(scales["XG"], abs=0.001)
