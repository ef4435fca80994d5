from tests.validations.plausibility.office import (
    assert_one_warning,
    months,
    warned,
    where,
)


def test_may_left_out():
    runs = [months()[~where(months(), year=2008, month="5")]]
    assert_one_warning(runs, "missing_month", 2008, "births", "no events in May")


def test_months_still_to_come_are_not_missing():
    assert warned(months()[~where(months(), year=2016, month=["10", "11", "12"])]) == []
