import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.pipeline.smoothing import derivatives, running_median, smoothed


def test_a_parabola_is_its_own_fit_to_the_ends():
    age = np.arange(9.0)
    parabola = 3 + 2 * age + age**2 / 4
    np.testing.assert_allclose(smoothed(parabola), parabola)
    np.testing.assert_allclose(derivatives(parabola), [2 + age / 2, np.full(9, 0.5)])


@given(st.lists(st.integers(-9, 9), min_size=5, max_size=12))
def test_running_median(values):
    expected = np.median(np.lib.stride_tricks.sliding_window_view(values, 5), axis=1)
    np.testing.assert_array_equal(running_median(np.array(values, float))[2:-2], expected)
