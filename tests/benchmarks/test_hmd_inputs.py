"""A few small populations, rebuilt from what their offices sent to HMD."""

import pytest

from benchmarks.hmd_inputs import compare, summary
from tests.shared import needs_real_data

pytestmark = needs_real_data


@pytest.mark.parametrize(("population", "given", "within"), [("IRL", 98, 70), ("NZL_NP", 100, 75)])
def test_life_expectancy_is_near_hmd_s(population, given, within):
    figures = summary([compare(population)])
    assert figures["given %"] >= given
    assert figures["within 0.1 %"] >= within
    assert figures["silent"] == 0
