import pytest

from lexisdb.demo import submissions as sent
from tests.validations.plausibility.office import (
    FIVES,
    assert_one_warning,
    births,
    history,
    joined,
    only,
    only_finding,
    pyramids,
    scaled,
    vital,
    warned,
)


def test_a_digit_too_many():
    runs = [scaled(vital(), 10, year=2008, measure="population", sex="F", age="30")]
    assert_one_warning(runs, "odd_cell", 2008, "population", "count for age 30 is")


def test_a_count_set_to_zero():
    runs = [scaled(births(), 0, year=2008, age="30")]
    assert_one_warning(runs, "odd_cell", 2008, "births", "age 30 is 0")


def test_a_group_mistyped():
    runs = [scaled(pyramids(FIVES), 2, year=2008, sex="M", age="30-34")]
    assert_one_warning(runs, "odd_cell", 2008, "population", "ages 30-34 is")


def test_a_duration_mistyped():
    runs = [scaled(joined(sent.divorces(history())), 2, year=2008, duration="7")]
    assert_one_warning(runs, "odd_cell", 2008, "divorces", "duration 7 is")


def test_a_lone_table_mistyped():
    runs = [scaled(only(births(), 2008), 10, age="30")]
    assert_one_warning(runs, "odd_cell", 2008, "births", "digit too many")


def test_groups_named_by_their_first_age_are_not_mistyped():
    rows = only(births(), 2008)
    first_age = rows["age"].str.extract(r"(\d+)")[0].astype(int) // 5 * 5
    grouped = rows.assign(age=first_age.astype(str)).groupby(["year", "measure", "age"], as_index=False)["value"].sum()
    assert warned(grouped) == []


def test_no_typing_error_is_named_where_many_counts_are_odd():
    rows = scaled(only(births(), 2008), 10, age=["22", "25", "28", "31", "34", "37"])
    assert "digit" not in assert_one_warning([rows], "odd_cell", 2008, "births", "Check the whole table").message


def test_a_moderate_gap_at_a_very_high_age_is_a_notice_and_hides_no_other():
    rows = scaled(vital(), 0.5, year=2008, measure="population", sex="F", age="97")
    assert (only_finding(rows).check_name, only_finding(rows).severity) == ("odd_cell", "notice")
    rows = scaled(rows, 0.9, year=2008, measure="population", sex="F", age="50")
    assert_one_warning([rows], "odd_cell", 2008, "population", "age 50 is")


@pytest.mark.parametrize(("factor", "severity"), [(0.96, "notice"), (0.9, "warning")])
def test_a_small_gap_in_one_cohort_is_a_notice(factor, severity):
    found = only_finding(scaled(pyramids(births=1_000_000), factor, year=2016, sex="F", age="50"))
    assert (found.check_name, found.severity) == ("odd_cell", severity)
