"""A few populations, rebuilt from what their offices sent to HMD."""

import pytest

from benchmarks.hmd_inputs import CAUSES, compare, summary
from tests.shared import needs_real_data

pytestmark = needs_real_data


@pytest.mark.parametrize(
    ("population", "within", "mean_gap"),
    [
        ("SVK", 98, 0.022),  # twelve years without a pyramid, and totals that the cells contradict
        ("NZL_NP", 96, 0.022),  # late registrations, and a change of territory
        ("HKG", 94, 0.06),  # an old population that the deaths contradict
    ],
)
def test_life_expectancy_is_near_hmd_s(population, within, mean_gap):
    comparison = compare(population)
    figures = summary([comparison])
    assert (figures["given %"], figures["rejected"]) == (100, 0)
    assert figures["within 0.1 %"] >= within
    assert figures["mean gap"] <= mean_gap
    assert figures["covered %"] >= 90
    assert figures["80+ misplaced %"] <= 1
    assert comparison.e0[CAUSES[1]].abs().mean() < 0.02
