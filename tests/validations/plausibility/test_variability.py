import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.validations.plausibility.statistics.array_helpers import median_of_layers
from lexisdb.validations.plausibility.statistics.neighbouring_years import Neighbours
from lexisdb.validations.plausibility.statistics.variability import deviance_residual, estimate_dispersion


@given(st.sampled_from([3, 6]), st.sampled_from([4, 2000]), st.floats(0, 1))
def test_the_median_is_numpys(depth, cells, missing):
    rng = np.random.default_rng(cells)
    stack = np.where(rng.random((depth, cells)) < missing, np.nan, rng.normal(size=(depth, cells)))
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(median_of_layers(stack), np.nanmedian(stack, axis=0), atol=1e-6)


@pytest.mark.parametrize("mean", [5, 1e6])
def test_poisson_counts_deviate_by_one(mean):
    counts = np.random.default_rng(1).poisson(mean, 20_000).astype(float)
    assert deviance_residual(counts, np.full(len(counts), mean)).std() == pytest.approx(1, abs=0.05)


def test_the_spread_finds_a_series_variability_in_spite_of_a_fault():
    deviations = 10 * np.random.default_rng(1).normal(size=(25, 500))
    neighbours = Neighbours.around(np.arange(25), np.zeros(25, int))
    sound = estimate_dispersion(deviations, 0 * deviations, neighbours)[12].mean()
    deviations[10] = 1e4
    assert sound == pytest.approx(12, rel=0.1)  # with the allowance for heavy tails
    assert estimate_dispersion(deviations, 0 * deviations, neighbours)[12].mean() < 1.6 * sound
