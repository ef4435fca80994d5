import pytest

from lexisdb.pipeline.corrections.context import Context
from lexisdb.pipeline.corrections.options import CorrectionOptions
from tests.building import tables_from

PYRAMIDS = "1920,population,,,100,census 1930,population,,,130,new_territory"


def context(rows):
    text = "country,year,measure,sex,age,value,basis\n" + "".join(f"XA,{row}\n" for row in rows.split())
    return Context.of("XA", tables_from(text), CorrectionOptions())


def changes(found):
    return found.years[found.new_territory].tolist()


def test_a_factor_dates_the_change_that_a_later_census_shows():
    assert changes(context(PYRAMIDS)) == [1930]
    assert changes(context(f"{PYRAMIDS} 1925,territorial_factor,,,1.1,")) == [1925]


def test_a_factor_outside_the_series_adds_no_year_and_explains_no_change():
    found = context(f"{PYRAMIDS} 1900,territorial_factor,,,1.1,")
    assert (found.first_year, changes(found)) == (1920, [1930])


def test_ages_without_a_factor_are_interpolated():
    factors = context("1925,territorial_factor,F,0-1,1.1, 1925,territorial_factor,F,3,1.3,").factors
    assert factors.population(1925, "F", 5) == pytest.approx([1.1, 1.1, 1.2, 1.3, 1.3])
    assert factors.births(1925, "F") == 1.1
    assert factors.population(1926, "F") is None


def test_a_sex_without_factors_takes_those_of_the_others():
    factors = context(
        "1925,territorial_factor,F,,1.1, 1925,territorial_factor,M,,1.3, 1925,territorial_birth_factor,T,,1.5,"
    ).factors
    assert [factors.population(1925, sex)[50] for sex in "FMT"] == pytest.approx([1.1, 1.3, 1.2])
    assert factors.births(1925, "M") == 1.5
