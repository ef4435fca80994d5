from tests.validations.plausibility.office import (
    ages,
    assert_one_warning,
    only,
    only_finding,
    pyramids,
    scaled,
)


def test_rounded_ages():
    runs = [scaled(only(pyramids(), 2008), 1.3, age=ages(20, 90)[::5])]
    assert_one_warning(runs, "age_heaping", 2008, "population", "end in 0 or 5")


def test_mild_heaping_is_a_notice():
    found = only_finding(scaled(only(pyramids(), 2008), 1.1, age=ages(20, 90)[::5]))
    assert (found.check_name, found.severity) == ("age_heaping", "notice")
