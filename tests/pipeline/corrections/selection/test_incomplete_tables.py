"""Tables that are partial, or seem to be."""

import pytest

from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.model import EventKey
from tests.building import tables_from
from tests.pipeline.corrections.submissions import BIRTHS, at, checks, load, order


def test_a_table_of_under_half_of_the_total_gives_only_the_total():
    country = load("age,value", "20,10 21,30 ,100")
    assert not country.events[BIRTHS].counts.has_ages.any()
    assert country.events[BIRTHS].counts.total[0] == 100
    assert checks(country) == [("partial_table", "warning")]


def test_first_births_alone_are_not_all_births():
    assert BIRTHS not in load("age,birth_order,value", "20,1,30").events
    country = load("age,birth_order,value", "20,1,30 20,,50")
    assert at(country, [20], order("2+")) == [20]


def test_very_wide_groups_are_split_with_a_warning():
    assert checks(load("age,value", "0,50 1+,5000", measure="deaths")) == [("coarse_groups", "warning")]


def test_many_unknowns_are_spread_with_a_warning():
    assert checks(load("age,value", "20,30 21,30 unknown,40")) == [("many_unknowns", "warning")]


def test_orders_with_no_open_one_are_everyone_only_where_nothing_else_tells():
    rows = "20,1,50 20,2,30 20,3,10"
    alone, beside_all = (load("age,birth_order,value", each) for each in (rows, f"{rows} 20,,100"))
    assert at(alone, [20]) == [90]
    assert checks(alone) == [("no_open_order", "warning")]
    assert at(beside_all, [20], EventKey("births", "T", "4+", "biological")) == [10]
    assert not beside_all.findings


def test_first_births_alone_are_not_taken_for_all_births():
    country = load("age,birth_order,value", "20,1,50 21,1,60")
    assert BIRTHS not in country.events
    assert checks(country) == [("partial_table", "notice")]


@pytest.mark.parametrize("unknown", ["", "XA,2000,deaths,unknown,1"])
def test_a_selection_of_ages_is_not_taken_for_the_whole(unknown):
    tables = tables_from(f"country,year,measure,age,value\nXA,2000,deaths,60,5\nXA,2000,deaths,61,6\n{unknown}")
    tables.heads["partial"] = True
    country = correct("XA", tables, CorrectionOptions())
    assert not country.events
    assert checks(country) == [("mostly_missing", "warning")]
