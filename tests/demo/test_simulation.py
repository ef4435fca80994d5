import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexisdb.demo.offices import BIRTH_SHOCKS
from lexisdb.demo.schedules import Regime
from lexisdb.demo.simulation import Scenario, simulate

REGIME = Regime(mortality=1, tfr=2.1, delay=2, marrying=0.85, divorcing=0.4)


def history_of(births, migration=0.0, shocks=(), years=10, seed=1):
    scenario = Scenario(births, REGIME, REGIME, migration, shocks)
    return simulate(scenario, range(1990, 1990 + years), np.random.default_rng(seed))


@pytest.fixture(scope="module")
def large():
    return history_of(5_000_000)


@settings(max_examples=10)
@given(st.integers(0, 500_000), st.floats(-0.02, 0.02), st.integers(0, 1000))
def test_the_counts_balance(births, migration, seed):
    counts = history_of(births, migration, years=3, seed=seed).counts
    born, died = counts.births.sum(axis=(1, 2, 3)), counts.deaths.sum(axis=(1, 2, 3))
    assert (np.diff(counts.january.sum(axis=(1, 2))) == (born - died + counts.net_migration)[:-1]).all()
    assert (np.sign(migration) * counts.net_migration >= 0).all()
    assert (counts.newborns.sum(axis=(1, 2)) == born).all()
    assert (counts.monthly_deaths.sum(axis=1) == died).all()
    assert (counts.first_marriages.sum(axis=(1, 3)) <= counts.monthly_marriages.sum(axis=1, keepdims=True)).all()
    assert (counts.single <= counts.january).all()
    assert [name for name, values in counts._asdict().items() if values.min() < 0] in ([], ["net_migration"])


def test_without_migration_a_cohort_loses_only_its_deaths(large):
    people, deaths = large.counts.january, large.counts.deaths[:-1]
    lower, upper = deaths[:, 0], deaths[:, 1]
    assert (people[1:, :, 1:] == people[:-1, :, :-1] - upper[..., :-1] - lower[..., 1:]).all()
    assert (people[1:, :, 0] == large.counts.newborns[:-1].sum(axis=-1) - lower[..., 0]).all()


def test_crude_rates_of_a_large_even_population_give_the_truth(large):
    counts = large.counts
    fertility = counts.births.sum(axis=(1, 2))[:, :50] / counts.july[:, 0, :50]
    np.testing.assert_allclose(fertility.sum(axis=1), large.tfr, atol=0.004)
    mortality = counts.deaths.sum(axis=1)[..., :105] / counts.july[..., :105]
    e0 = np.exp(-mortality.cumsum(axis=-1)).sum(axis=-1) + 0.5
    np.testing.assert_allclose(e0, large.e0, atol=0.04)


def test_marriages_and_divorces_follow_the_regime(large):
    counts = large.counts
    first_marriages = counts.first_marriages.sum(axis=1)[..., :50] / counts.july[..., :50]
    np.testing.assert_allclose(first_marriages.sum(axis=-1), REGIME.marrying, atol=0.003)
    np.testing.assert_allclose(counts.single[..., 50] / counts.january[..., 50], 1 - REGIME.marrying, atol=0.001)
    cohorts = large.earlier_marriages.sum(axis=1).mean()
    assert counts.divorces[0].sum() / cohorts == pytest.approx(REGIME.divorcing, abs=0.003)


def test_a_war_misleads_crude_rates():
    def crude_rates(shocks):
        counts = history_of(5_000_000, shocks=shocks, years=2).counts
        return counts.deaths[0].sum(axis=(0, 1))[60:80] / counts.january.mean(axis=0).sum(axis=0)[60:80]

    assert np.abs(crude_rates(BIRTH_SHOCKS) / crude_rates(()) - 1).max() > 0.05
