"""Published figures are from Pressat's chapters on cohort and period analysis."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.methods import tools

# Found by integration from the true probabilities 0.08, 0.05, 0.12 and 0.03.
INTERACTING = {
    "neither": 10_000,
    "only_u": 3_000,
    "only_v": 2_000,
    "u_without_v": 780,
    "v_without_u": 480,
    "u_after_v": 270.43,
    "v_after_u": 101.92,
}


def test_rate_to_probability():
    assert tools.rate_to_probability(0.0226) == pytest.approx(0.0223, abs=0.00005)


@pytest.mark.parametrize(("method", "expected"), [("linear", 0.4), ("exponential", 0.39347), ("reed-merrell", 0.39950)])
def test_the_conversions_differ_over_five_years(method, expected):
    assert tools.rate_to_probability(0.1, width=5, method=method) == pytest.approx(expected, abs=0.000005)


def test_berksons_quotient_with_migration():
    assert 1000 * tools.berkson_quotient(5_096, 265_219, net_migration=2_690) == pytest.approx(19.1, abs=0.05)
    assert tools.berkson_quotient(10, 110, net_migration=-20) == pytest.approx(0.1)


def test_probability_of_dying_with_and_without_cancer():
    probabilities = tools.cause_deleted_probability(207_870, 5_456, [0, 1_146])
    assert 1000 * probabilities == pytest.approx([26.2, 20.8], abs=0.05)


def test_two_interacting_events():
    assert tools.interacting_probabilities(**INTERACTING) == pytest.approx((0.08, 0.05, 0.12, 0.03), rel=0.01)


def test_berksons_quotient_undoes_an_independent_risk():
    married, died = np.random.default_rng(1).exponential([[1 / 0.15], [1 / 0.2]], (2, 400_000))
    marriages, deaths = (married < np.minimum(died, 1)).sum(), (died < np.minimum(married, 1)).sum()
    assert tools.berkson_quotient(marriages, 400_000, deaths) == pytest.approx(1 - np.exp(-0.15), rel=0.015)


@given(st.floats(1e-3, 1e7), st.floats(0, 1), st.floats(0, 1))
def test_removing_a_cause_never_raises_the_probability_of_dying(alive, dying, share):
    deleted = tools.cause_deleted_probability(alive, alive * dying, alive * dying * share)
    assert dying * (1 - share) - 1e-12 <= deleted <= dying + 1e-12


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tools.rate_to_probability(22.6), "give the rate for one person"),
        (lambda: tools.rate_to_probability(0.1, width=0), "width must be above 0"),
        (lambda: tools.rate_to_probability(0.1, method="greville"), "one of linear, exponential, reed-merrell"),
        (lambda: tools.berkson_quotient(100, 10), "check the order"),
        (lambda: tools.berkson_quotient([1, 0], [5, 0]), "position 1: at_risk is 0"),
        (lambda: tools.berkson_quotient(90, 10, net_migration=100), "use shorter intervals"),
        (lambda: tools.cause_deleted_probability(100, 5, 6), "cause_deaths must not exceed deaths"),
        (lambda: tools.cause_deleted_probability(5, 100, 1), "deaths must not exceed alive"),
        (lambda: tools.interacting_probabilities(**INTERACTING | {"neither": 1000}), "must not exceed neither"),
        (lambda: tools.interacting_probabilities(**INTERACTING | {"only_v": 10}), "u_after_v exceeds only_v"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
