from lexisdb.pipeline.method_settings import Methods
from tests.validations.plausibility.office import (
    assert_one_warning,
    census,
    plausibility_warnings,
    tables,
    vital,
    warned,
)


def test_a_census():
    runs = [census(vital(), 2011, 0.96)]
    assert_one_warning(runs, "cohort_jump", 2011, "population", "census")


def test_a_census_break_closes_once_the_years_before_are_revised():
    assert warned(census(vital(), 2011, 0.96), methods=Methods(intercensal="always")) == []


def test_a_gain_of_young_adults_is_a_notice_unless_it_is_too_large_for_migration():
    rows = census(vital(), 2011, 1.03).drop(columns="basis")
    (found,) = plausibility_warnings(tables(rows))
    assert (found.finding.check_name, found.finding.severity, found.table_ids) == ("cohort_jump", "notice", ())
    assert warned(census(vital(), 2011, 1.15).drop(columns="basis")) == [("cohort_jump", 2011, "population")]
