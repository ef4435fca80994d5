"""Births by order."""

import numpy as np
import pytest

from benchmarks.hiding import corrected, misplaced
from lexisdb.pipeline.model import EventKey
from tests.pipeline.corrections.submissions import BIRTHS, YEARS, at, births, load, of, order


def test_orders_are_shares_of_the_corrected_births():
    country = load("age,birth_order,value", "20,1,30 20,2+,10 30,1,10 30,2+,30", "20,,44 30,,36")
    assert at(country, [20, 30], order("1")) == [33, 9]


def test_a_missing_year_takes_the_shares_of_the_orders_around_it():
    country = load("year,age,birth_order,value", "2000,20,1,80 2000,20,2+,20 2002,20,1,60 2002,20,2+,40")
    assert of(country, order("1"), 2001)[20] == pytest.approx(70)


def test_high_orders_are_gathered_and_the_total_order_is_the_margin():
    country = load("age,birth_order,value", "30,1,10 30,2,10 30,3,10 30,4,10 30,5,5 30,6+,4 30,total,50")
    assert at(country, [30]) == [50]
    assert at(country, [30], order("5+")) == [9 * 50 / 49]


def test_marital_order_zero_is_what_marriages_leave():
    country = load("age,birth_order,order_type,value", "20,1,marital,30 20,2+,marital,5 20,total,marital,35 20,,,50")
    assert at(country, [20]) == [50]
    assert at(country, [20], order("0", "marital")) == [15]


def test_grouped_orders_follow_the_single_ages_of_all_births(lives):
    country = corrected(births(lives, YEARS), *(births(lives, YEARS, range(15, 50, 5), order=r) for r in range(1, 6)))
    first, truth = of(country, EventKey("births", "T", "1", "biological")), lives.squares("births", order=1)
    np.testing.assert_equal(of(country, BIRTHS), lives.squares("births"))
    np.testing.assert_allclose(first[:, 20:25].sum(axis=1), truth[:, 20:25].sum(axis=1), 1e-4)
    assert misplaced(first.sum(axis=0), truth.sum(axis=0)) < 0.02
