"""Events by month and by day."""

import numpy as np
import pytest

from tests.pipeline.corrections.submissions import BIRTHS, load


def test_months_add_up_to_the_total_and_give_birthdays():
    country = load("month,value", " ".join(f"{month},{10 * month}" for month in range(1, 13)) + " ,790")
    assert country.events[BIRTHS].months[0].sum() == pytest.approx(790)
    assert country.birth_months[-1, 11] == 120


def test_the_months_of_an_unfinished_year_give_no_total():
    births = load("month,value", "1,10 2,12", "2,13 3,11").events[BIRTHS]
    np.testing.assert_equal(births.months[0, :4], [10, 13, 11, np.nan])
    assert np.isnan(births.counts.total[0])


def test_days_give_months():
    births = load("month,day,value", " ".join(f"1,{day},2" for day in range(1, 32)) + " 2,1,5").events[BIRTHS]
    np.testing.assert_equal(births.months[0, :2], [62, np.nan])
    assert births.days[0, 31] == 5
