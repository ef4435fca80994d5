import numpy as np
import pytest

from lexisdb.pipeline.lexis.birthdays import Birthdays


def test_birthdays_are_the_moments_of_their_days():
    months, lengths = np.arange(12.0) ** 2, [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    when, weight = (np.arange(36_600) + 0.5) / 36_600, np.repeat(months / lengths, 100 * np.array(lengths))
    mean = np.average(when, weights=weight)
    expected = mean, *(np.average((when - mean) ** power, weights=weight) for power in (2, 3))
    assert Birthdays.from_months(months, np.array(2000)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("months", [np.zeros(12), np.array([np.nan, *range(11)])])
def test_birthdays_are_even_without_all_months(months):
    assert Birthdays.from_months(months, np.array(1900)) == pytest.approx((1 / 2, 1 / 12, 0))
