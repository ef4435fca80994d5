"""Which table is used, within a source and between sources."""

import pytest

from tests.pipeline.corrections.submissions import at, checks, load


def test_earlier_groups_are_superseded():
    assert at(load("age,value", "20-21,60 22-23,40", "20,10 21,30 22,20 23,20"), [20, 21]) == [10, 30]


def test_a_source_never_rescales_another():
    country = load("source,age,value", "hfd,20,30 hfd,21,60 office,,100")
    assert at(country, [20, 21]) == [30, 60]
    assert checks(country) == [("source_gap", "notice")]


def test_the_setting_decides_between_complete_tables():
    rows = "hfd,20,30 hfd,21,60 office,20,50 office,21,50"
    assert at(load("source,age,value", rows), [20]) == [50]
    assert at(load("source,age,value", rows, sources=("hfd", "office")), [20]) == [30]


def test_a_table_that_lacks_the_widowed_does_not_replace_the_pyramid():
    rows = "0-49,,100 50+,,100 0-49,single,50 0-49,married,50 50+,single,10 50+,married,60"
    country = load("age,marital_status,value", rows, measure="population")
    assert country.population["T"].january.total[0] == 200
    assert country.by_marital_status["T", "single"].january.values[0, 50:].sum() == pytest.approx(10)


def test_the_plain_pyramid_beats_one_by_marital_status():
    rows = "0+,,100 0+,unmarried,50 0+,married,52"
    assert load("age,marital_status,value", rows, measure="population").population["T"].january.total[0] == 100
