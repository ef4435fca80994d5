from tests.validations.plausibility.office import (
    assert_one_warning,
    scaled,
    totals,
)


def test_too_many_boys():
    runs = [scaled(scaled(totals("births", ["F", "M"]), 1.035, year=2008, sex="M"), 0.965, year=2008, sex="F")]
    assert_one_warning(runs, "sex_ratio", 2008, "births", "boys per 100 girls")
