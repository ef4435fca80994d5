import pytest

from tests.validations.plausibility.office import (
    YEARS,
    assert_one_warning,
    births,
    only_finding,
    plausibility_warnings,
    slipped,
    tables,
    vital,
)


def test_a_pyramid_slipped():
    runs = [slipped(vital(), year=2008, measure="population", sex="F")]
    assert_one_warning(runs, "ages_shifted", 2008, "population", "ages one year higher")


def test_age_reached_as_completed():
    runs = [slipped(births(), 0.5, year=2016)]
    assert_one_warning(runs, "ages_shifted", 2016, "births", "ages half a year higher")


def reached_from(year, stop=YEARS.stop):
    rows = births()
    for each in range(year, stop):
        rows = slipped(rows, 0.5, year=each)
    return rows


def test_a_lasting_shift_is_one_warning_on_all_its_years():
    found = assert_one_warning([reached_from(2009)], "ages_shifted", 2009, "births", "also applies to 2010-2016")
    assert found.years == range(2009, 2017)


def test_a_lasting_shift_ends_where_the_series_turns_back():
    assert only_finding(reached_from(2004, 2011)).years in (range(2004, 2011), range(2004, 2012))


@pytest.mark.parametrize("years", [[2000], [2008], [2007, 2008]])
def test_a_short_shift_puts_no_blame_on_the_rest_of_the_series(years):
    rows = births()
    for year in years:
        rows = slipped(rows, year=year)
    named = {year for one in plausibility_warnings(tables(rows)) for year in one.finding.years}
    assert set(years) <= named <= {*years, years[-1] + 1}


def test_accepting_the_first_year_of_a_lasting_shift_ends_its_warning():
    submitted = tables(reached_from(2009))
    submitted.heads["accepted"] = submitted.heads["year"] == 2009
    assert plausibility_warnings(submitted) == []
