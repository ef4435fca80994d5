from tests.validations.plausibility.office import (
    ages,
    assert_one_warning,
    only,
    scaled,
    vital,
)


def test_more_deaths_than_people():
    runs = [scaled(only(vital(), 2008), 0.03, measure="population", age=[*ages(85, 99), "100+"])]
    assert_one_warning(runs, "deaths_exceed_cohort", 2008, "deaths", "people on 1 January")
