from tests.validations.plausibility.office import (
    assert_one_warning,
    first_load,
    only,
    scaled,
    vital,
    warned,
)


def test_a_tenth_of_the_deaths_with_one_pyramid():
    rows = scaled(first_load(closed=False), 0.1, measure="deaths")
    assert_one_warning([rows], "extreme_life_expectancy", 2008, "deaths", "highest national figure at that time")


def test_the_record_is_that_of_the_time():
    rows = first_load(closed=False)
    assert warned(rows) == []
    assert warned(rows.assign(year=1908)) == [("extreme_life_expectancy", 1908, "deaths")]


def test_it_outranks_a_break_that_could_be_accepted_as_real():
    rows = scaled(only(vital(), 2008, 2009), 0.2, measure="deaths", year=2009)
    assert_one_warning([rows], "extreme_life_expectancy", 2009, "deaths", "life expectancy at birth is")
