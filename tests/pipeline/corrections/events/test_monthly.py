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


def months(*changes, count=1000):
    """Twelve months as rows, but for the `changes`: a month, and its value or None for no row."""
    values = dict.fromkeys(range(1, 13), count) | dict(changes)
    return " ".join(f"{month},{value}" for month, value in values.items() if value is not None)


@pytest.mark.parametrize("value", [":", None])
def test_one_missing_month_is_what_its_own_total_leaves(value):
    assert load("month,value", months((5, value)) + " total,12030").events[BIRTHS].months[0, 4] == 1030


def test_two_hidden_months_stay_unknown():
    births = load("month,value", months((5, ":"), (6, ":")) + " total,12000").events[BIRTHS]
    assert np.isnan(births.months[0, 4:6]).all()
    assert births.counts.total[0] == 12000


@pytest.mark.parametrize("value", [":", None])
def test_a_total_of_the_listed_months_makes_no_zero_and_is_not_that_of_the_year(value):
    births = load("month,value", months((5, value)) + " total,11000").events[BIRTHS]
    assert np.isnan([births.months[0, 4], births.counts.total[0]]).all()


def test_an_absent_month_of_a_village_is_zero():
    assert load("month,value", months((5, None), count=2) + " total,22").events[BIRTHS].months[0, 4] == 0


@pytest.mark.parametrize(("count", "january"), [(2, 60), (300, np.nan)])
def test_an_absent_day_is_zero_only_where_days_have_few_events(count, january):
    days = " ".join(f"{month},{day},{count}" for month in (1, 3) for day in range(1, 32) if (month, day) != (1, 9))
    np.testing.assert_equal(load("month,day,value", days).events[BIRTHS].months[0, 0], january)
