from tests.validations.plausibility.office import (
    assert_one_warning,
    first_load,
    scaled,
    warned,
)


def test_no_infant_death_where_many_are_expected():
    rows = scaled(first_load(), 0, measure="deaths", sex="F", age="0")
    assert assert_one_warning([rows], "extreme_infant_mortality", 2008, "deaths", "at age 0 is 0").sex == "F"


def test_births_in_the_wrong_unit_put_no_blame_on_the_deaths():
    assert warned(scaled(first_load(), 1e-3, measure="births")) == [("wrong_unit", 2008, "births")]


def test_a_town_may_have_no_infant_death():
    assert warned(scaled(first_load(births=600), 0, measure="deaths", age="0")) == []


def test_infant_mortality_far_above_that_of_the_other_ages():
    rows = scaled(first_load(closed=False), 50, measure="deaths", age="0")
    assert_one_warning([rows], "extreme_infant_mortality", 2008, "deaths", "No known population")
