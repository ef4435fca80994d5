import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.pipeline.lexis.birthdays import Birthdays
from lexisdb.pipeline.smoothing import derivatives, running_median, smoothed


def test_birthdays_are_the_moments_of_their_days():
    months, lengths = np.arange(12.0) ** 2, [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    when, weight = (np.arange(36_600) + 0.5) / 36_600, np.repeat(months / lengths, 100 * np.array(lengths))
    mean = np.average(when, weights=weight)
    expected = mean, *(np.average((when - mean) ** power, weights=weight) for power in (2, 3))
    assert Birthdays.from_months(months, np.array(2000)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("months", [np.zeros(12), np.array([np.nan, *range(11)])])
def test_birthdays_are_even_without_all_months(months):
    assert Birthdays.from_months(months, np.array(1900)) == pytest.approx((1 / 2, 1 / 12, 0))


def test_a_parabola_is_its_own_fit_to_the_ends():
    age = np.arange(9.0)
    parabola = 3 + 2 * age + age**2 / 4
    np.testing.assert_allclose(smoothed(parabola), parabola)
    np.testing.assert_allclose(derivatives(parabola), [2 + age / 2, np.full(9, 0.5)])


@given(st.lists(st.integers(-9, 9), min_size=5, max_size=12))
def test_running_median(values):
    expected = np.median(np.lib.stride_tricks.sliding_window_view(values, 5), axis=1)
    np.testing.assert_array_equal(running_median(np.array(values, float))[2:-2], expected)
