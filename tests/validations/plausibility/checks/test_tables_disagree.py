from tests.validations.plausibility.office import (
    YEARS,
    assert_one_warning,
    births,
    joined,
    months,
    scaled,
    warned,
)


def test_births_by_age_short():
    runs = [joined(scaled(births(), 11 / 12, year=2008), months())]
    assert_one_warning(runs, "tables_disagree", 2008, "births", "the table by month")


def test_a_table_may_always_be_a_little_short():
    assert warned(joined(scaled(births(), 0.99, measure="births"), months())) == []


def test_tables_that_agree_pass_although_they_usually_differ():
    assert warned(joined(scaled(births(), 0.97, year=[year for year in YEARS if year != 2008]), months())) == []
