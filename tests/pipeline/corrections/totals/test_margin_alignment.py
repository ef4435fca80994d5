"""Tables are scaled to their totals."""

import pytest

from lexisdb.pipeline.model import EventKey
from tests.pipeline.corrections.submissions import BIRTHS, at, checks, load


def test_a_table_is_scaled_to_its_own_total():
    assert at(load("age,value", "20,33 21,66 total,100"), [20, 21]) == [100 / 3, 200 / 3]


def test_a_table_is_scaled_to_its_official_total():
    assert at(load("age,value", "20,33 21,66 ,100"), [20, 21]) == [100 / 3, 200 / 3]


def test_both_sexes_are_scaled_to_the_official_totals_of_each():
    country = load("sex,age,value", "T,80,33 T,81,66 F,,49 M,,51", measure="deaths")
    assert at(country, [80, 81], EventKey("deaths")) == [100 / 3, 200 / 3]


def test_the_brides_are_scaled_to_the_total_of_marriages():
    country = load("sex,age,marital_status,value", "F,25,single,66 F,25,divorced,33 T,,,100", measure="marriages")
    assert at(country, [25], EventKey("first_marriages", "F")) == [200 / 3]


def test_a_large_gap_is_a_warning():
    assert checks(load("age,value", "20,30 21,60 ,100")) == [("margin_gap", "warning")]


def test_single_ages_are_scaled_to_later_groups():
    country = load("age,value", "20,10 21,30 22,20 23,20", "20-21,60 22-23,40")
    assert at(country, [20, 21, 22, 23]) == [15, 45, 20, 20]
    assert sorted(country.lineage["role"]) == ["level", "shape"]


def test_a_provisional_total_does_not_rescale_a_final_table():
    country = load("status,age,value", ",20,30 ,21,60", "provisional,,95")
    assert at(country, [20, 21]) == [30, 60]
    assert not country.events[BIRTHS].counts.provisional[0]


def test_the_total_of_both_sexes_is_shared_between_them():
    country = load("sex,age,value", "F,80,49 M,80,50 T,,100", measure="deaths")
    assert [country.events[EventKey("deaths", sex)].counts.total[0] for sex in "FMT"] == pytest.approx(
        [4900 / 99, 5000 / 99, 100]
    )


def test_later_totals_of_each_sex_outdate_that_of_both():
    country = load("sex,value", "F,49 M,51 T,100", "F,50 M,52")
    assert [country.events[EventKey("births", sex)].counts.total[0] for sex in "FMT"] == [50, 52, 102]


@pytest.mark.parametrize(("total", "severity"), [(12_500, "notice"), (13_100, "warning")])
def test_months_may_miss_their_total_by_less_than_one_month(total, severity):
    months = " ".join(f"{month},1000" for month in range(1, 13))
    assert checks(load("month,value", f"{months} ,{total}")) == [("margin_gap", severity)]
