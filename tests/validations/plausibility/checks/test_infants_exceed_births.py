from tests.validations.plausibility.office import (
    assert_one_warning,
    first_load,
    scaled,
    warned,
    where,
)


def test_a_third_of_the_births_are_missing():
    rows = scaled(first_load(), 2 / 3, measure="births")
    assert_one_warning([rows], "infants_exceed_births", 2008, "births", "children aged 0")


def test_with_women_alone_girls_are_compared_with_girls():
    rows = first_load()[~where(first_load(), sex="M")]
    assert warned(rows) == []
    assert_one_warning([scaled(rows, 2 / 3, measure="births")], "infants_exceed_births", 2008, "births", "girls aged 0")
