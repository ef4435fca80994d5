from tests.validations.plausibility.office import (
    again,
    assert_one_warning,
    births,
    totals,
    warned,
)


def test_births_sent_again():
    runs = [again(births(), 2016)]
    assert_one_warning(runs, "repeated_table", 2016, "births", "same as in 2015")


def test_both_totals_again():
    runs = [again(totals("deaths", ["F", "M"]), 2008)]
    assert_one_warning(runs, "repeated_table", 2008, "deaths", "submitted again")


def test_a_rounded_total_may_recur():
    rounded = totals("births").assign(value=lambda rows: rows["value"].round(-3))
    assert warned(again(rounded, 2008)) == []
