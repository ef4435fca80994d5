from tests.validations.plausibility.office import (
    assert_one_warning,
    births,
    only,
    scaled,
    totals,
    warned,
)


def test_a_later_total():
    runs = [births(), scaled(only(totals("births"), 2008), 1.005, year=2008)]
    assert_one_warning(runs, "unannounced_revision", 2008, "births", "possible unannounced revision")


def test_later_totals_by_sex():
    runs = [births(), scaled(only(totals("births", ["F", "M"]), 2008), 1.005, year=2008)]
    assert_one_warning(runs, "unannounced_revision", 2008, "births", "with the male total")


def test_a_total_may_confirm_a_final_table_or_replace_a_provisional_one():
    assert warned(births(), totals("births")) == []
    assert warned(births().assign(status="provisional"), scaled(only(totals("births"), 2008), 1.01, year=2008)) == []
