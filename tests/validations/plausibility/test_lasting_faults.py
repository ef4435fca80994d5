from hypothesis import given
from hypothesis import strategies as st

from lexisdb.pipeline.findings import Finding
from lexisdb.validations.plausibility.lasting_faults import join_repeated_warnings


def warning(year, check="margin_gap", measure="deaths", sex=None):
    return Finding(check, "warning", f"In {year}.", "XA", year, measure, year, sex)


def test_consecutive_years_make_one_warning_with_the_words_of_the_first():
    joined = join_repeated_warnings([warning(year, sex="F") for year in (2003, 2001, 2002, 2005)])
    assert joined == [
        Finding(
            "margin_gap", "warning", "In 2001. This also applies to 2002-2003.", "XA", 2001, "deaths", 2001, "F", 2003
        ),
        warning(2005, sex="F"),
    ]


def test_notices_other_checks_and_the_tables_of_one_year_stay_apart():
    notices = [Finding("source_gap", "notice", "", "XA", year, "deaths") for year in (2001, 2002)]
    findings = [*notices, warning(2001, sex="F"), warning(2001, sex="M"), warning(2002, "coarse_groups")]
    assert set(join_repeated_warnings(findings)) == set(findings)


@given(
    st.lists(st.builds(warning, st.integers(2000, 2008), st.sampled_from("ab"), st.sampled_from(["births", "deaths"])))
)
def test_joining_neither_loses_nor_adds_a_year(findings):
    def covered(findings):
        return {(one.check_name, one.measure, year) for one in findings for year in one.years}

    assert covered(join_repeated_warnings(findings)) == covered(findings)
