import pytest

from lexisdb.flows.tasks.read_file import FileJob, receive
from lexisdb.pipeline.readers.reading import ReadOptions
from lexisdb.validations.consistency.suite import CELL_CHECKS, TABLE_CHECKS, check_consistency
from lexisdb.validations.validator import Validator

# Each case: the check that must fire, or None; its columns beside country and value; its rows.
CASES = {
    "an unknown sex": ("unknown_label", "year,measure,sex", "2000,deaths,Q,5"),
    "a year that is none": ("unknown_label", "year,measure", "MCM,deaths,5"),
    "a group turned into a date": ("unknown_label", "year,measure,age", "2000,deaths,0,5; 2000,deaths,01-Apr,5"),
    "a word for a count": ("not_a_number", "year,measure,age", "2000,deaths,0,5; 2000,deaths,1,few"),
    "a negative count": ("impossible_count", "year,measure", "2000,deaths,-1"),
    "an endless count": ("impossible_count", "year,measure", "2000,net_migration,-999999999999"),
    "net emigration": (None, "year,measure", "2000,net_migration,-500"),
    "a factor in per cent": ("impossible_factor", "year,measure", "2000,territorial_factor,102"),
    "factors, which are no sums": (
        None,
        "year,measure,sex",
        "2000,territorial_factor,F,9; 2000,territorial_factor,M,9; 2000,territorial_factor,T,9",
    ),
    "age 131": ("age_limit", "year,measure,age", "2000,deaths,131,1"),
    "age 130": (None, "year,measure,age", "2000,deaths,130,1"),
    "a common year's 29 February": ("impossible_date", "year,measure,month,day", "1900,births,2,29,1"),
    "a leap year's": (None, "year,measure,month,day", "2000,births,2,29,1"),
    "a day without a month": ("impossible_date", "year,measure,day", "2000,births,3,1"),
    "a pyramid of 31 April": ("impossible_date", "year,measure,month,day", "2000,population,4,31,1"),
    "deaths by birth order": ("impossible_breakdown", "year,measure,birth_order", "2000,deaths,1,5"),
    "births outside marriage": (None, "year,measure,birth_order,order_type", "2000,births,0,marital,5"),
    "a cohort of another age": ("age_and_cohort", "year,measure,age,cohort", "2000,deaths,20,1978,5"),
    "both triangles": (None, "year,measure,age,cohort", "2000,deaths,20,1979,5; 2000,deaths,20,1980,6"),
    "a cohort not yet born": ("age_and_cohort", "year,measure,cohort", "2000,deaths,2001,5"),
    "two values": ("two_values", "year,measure,age", "2000,deaths,20,5; 2000,deaths,20,6"),
    "one value twice": (None, "year,measure,age", "2000,deaths,20,5; 2000,deaths,20,5"),
    "groups that overlap": ("overlapping_groups", "year,measure,age", "2000,deaths,0-19,5; 2000,deaths,15-29,6"),
    "two open groups that contradict each other": (
        "overlapping_groups",
        "year,measure,age",
        "2000,deaths,0-39,5; 2000,deaths,40-79,5; 2000,deaths,80+,6; 2000,deaths,85+,30",
    ),
    "orders that overlap": ("overlapping_groups", "year,measure,birth_order", "2000,births,4,5; 2000,births,4+,6"),
    "single ages and their groups": (
        None,
        "year,measure,age",
        "2000,births,20,5; 2000,births,21,5; 2000,births,20-21,10",
    ),
    "ages by order": (
        None,
        "year,measure,age,birth_order",
        "2000,births,20,1,5; 2000,births,20,2,5; 2000,births,21,1,5",
    ),
    "ages by duration": (
        None,
        "year,measure,age,duration",
        "2000,births,20,1,5; 2000,births,20,2,5; 2000,births,21,1,5",
    ),
    "a hole in a pyramid": ("hole_in_pyramid", "year,measure,age", "2000,population,0-14,5; 2000,population,16+,5"),
    "a hole among centenarians": (
        None,
        "year,measure,age",
        "2000,population,0-99,5; 2000,population,100-101,5; 2000,population,104-105,1",
    ),
    "nobody aged 97": (None, "year,measure,age", "2000,population,0-96,500; 2000,population,98,1"),
    "ages without deaths": (None, "year,measure,age", "2000,deaths,0,5; 2000,deaths,16,5"),
    "the year 1499": ("year_limit", "year,measure", "1499,deaths,5"),
    "cells over their total": ("cells_exceed_total", "year,measure,age", "2000,deaths,0+,1011; 2000,deaths,total,1000"),
    "by under 1%": (None, "year,measure,age", "2000,deaths,0+,1009; 2000,deaths,total,1000"),
    "by a few units": (None, "year,measure,age", "2000,deaths,0+,24; 2000,deaths,total,20"),
    "months over their total": (None, "year,measure,month", "2000,births,1,2000; 2000,births,total,1000"),
    "cells over the official total": (None, "year,measure,age", "2000,deaths,0+,2000; 2000,deaths,,1000"),
    "sexes that do not add up": (
        "sexes_do_not_add_up",
        "year,measure,sex",
        "2000,deaths,F,500; 2000,deaths,M,500; 2000,deaths,T,1020",
    ),
    "sexes that nearly do": (None, "year,measure,sex", "2000,deaths,F,500; 2000,deaths,M,500; 2000,deaths,T,1008"),
    "a faulty table spares the others": (
        "impossible_count",
        "year,measure,sex",
        "2000,deaths,F,-500; 2000,deaths,M,500; 2000,deaths,T,1000",
    ),
}


@pytest.fixture(scope="module")
def findings():
    """All the cases go through the suites together, as the files of a run do."""
    files = []
    for _, columns, rows in CASES.values():
        text = "\n".join([f"country,{columns},value", *(f"FI,{row}" for row in rows.split("; "))])
        received = receive(FileJob("case.csv", text.encode(), ReadOptions(), frozenset()))
        assert received.error is None
        files.append(received.contents.candidate())
    return dict(zip(CASES, check_consistency(Validator(), files), strict=True))


@pytest.mark.parametrize("case", CASES)
def test_each_check_fires_where_it_should_and_only_there(findings, case):
    assert {finding.check_name for finding in findings[case]} == {CASES[case][0]} - {None}


def test_every_check_has_a_case():
    assert {check.expectation.check_name for check in (*CELL_CHECKS, *TABLE_CHECKS)} <= {
        case[0] for case in CASES.values()
    }


def test_a_message_names_the_place_the_cause_and_the_remedy(findings):
    [finding] = findings["two values"]
    assert (
        finding.message
        == "line 3 (FI 2000 deaths by age; age 20): this cell is in the file twice, with different values. Keep one."
    )
    assert "is a date" in findings["a group turned into a date"][0].message
    assert [finding.table_id for finding in findings["sexes that do not add up"]] == [0, 1, 2]
