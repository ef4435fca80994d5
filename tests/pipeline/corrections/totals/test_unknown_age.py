"""Unknown ages and birth orders are distributed pro rata."""

import pytest

from tests.pipeline.corrections.submissions import BIRTHS, at, load, logged, order


def test_unknown_ages_of_a_pyramid_are_spread_pro_rata():
    women = load("sex,age,value", "F,0,30 F,1+,60 F,unknown,9", measure="population").population["F"].january
    assert (women.values[0, 0], women.total[0]) == pytest.approx((33, 99))


def test_unknown_ages_are_spread_and_the_official_total_wins():
    country = load("age,value", "20,30 21,60 unknown,9 ,100")
    assert at(country, [20, 21]) == [100 / 3, 200 / 3]
    assert logged(country) == {"unknowns": 9, "margin": 1}
    assert not country.findings
    assert not country.events[BIRTHS].counts.quality.any()


def test_unknown_orders_are_spread_within_their_age():
    country = load("age,birth_order,value", "20,1,30 20,2+,10 20,unknown,4 30,1,10 30,2+,30")
    assert at(country, [20, 30], order("1")) == [33, 10]
    assert at(country, [20, 30]) == [44, 40]


def test_unknown_ages_are_spread_within_their_order():
    country = load("age,birth_order,value", "20,1,30 20,2+,10 30,1,10 30,2+,30 unknown,1,4")
    assert at(country, [20, 30]) == [43, 41]
