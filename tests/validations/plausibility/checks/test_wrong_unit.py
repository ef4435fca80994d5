import pytest

from tests.validations.plausibility.office import (
    ages,
    assert_one_warning,
    births,
    first_load,
    only,
    only_finding,
    pyramids,
    scaled,
    vital,
    warned,
    where,
)


def test_a_pyramid_in_thousands():
    runs = [scaled(vital(), 1e-3, year=2008, measure="population")]
    assert_one_warning(runs, "wrong_unit", 2008, "population", "in thousands")


def test_the_first_pyramid_in_thousands():
    runs = [scaled(pyramids(), 1e-3, year=2000)]
    assert_one_warning(runs, "wrong_unit", 2000, "population", "in thousands")


def test_a_later_census_in_thousands():
    runs = [scaled(only(pyramids(), 2001, 2006, 2011), 1e-3, year=2006)]
    assert_one_warning(runs, "wrong_unit", 2006, "population", "in thousands")


def test_thousands_from_now_on():
    runs = [scaled(births(), 1e-3, year=range(2010, 2017))]
    assert assert_one_warning(runs, "wrong_unit", 2010, "births", "in thousands").years == range(2010, 2017)


def test_a_lone_year_in_thousands():
    runs = [scaled(only(vital(), 2008), 1e-3, measure="deaths")]
    assert_one_warning(runs, "wrong_unit", 2008, "deaths", "in thousands")


def test_no_unit_is_named_for_a_factor_that_is_no_power_of_ten():
    assert "in units" not in only_finding(scaled(births(), 0.03, year=2016)).message


def test_few_whole_deaths_are_not_said_to_be_in_thousands():
    rows = scaled(first_load(), 0.005, measure="deaths").round({"value": 0})
    assert "thousands" not in assert_one_warning([rows], "wrong_unit", 2008, "deaths", "is complete").message


def test_a_village_is_not_in_the_wrong_unit():
    assert {check for check, *_ in warned(vital(births=5))} == {"too_few_events"}


@pytest.mark.parametrize("oldest", [0, 14])
@pytest.mark.parametrize("years", [[2016], range(2000, 2017)])
def test_the_deaths_of_children_alone_are_not_in_the_wrong_unit(oldest, years):
    rows = vital()
    assert warned(rows[~where(rows, measure="deaths", year=years) | where(rows, age=ages(0, oldest))]) == []
