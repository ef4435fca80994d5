from tests.validations.plausibility.office import (
    ages,
    assert_one_warning,
    only,
    pyramids,
    scaled,
)


def test_rounded_ages():
    runs = [scaled(only(pyramids(), 2008), 1.3, age=ages(20, 90)[::5])]
    assert_one_warning(runs, "age_heaping", 2008, "population", "end in 0 or 5")
