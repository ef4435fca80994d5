"""Every family of indicators on simulated lives."""

import numpy as np
import pytest

from benchmarks import simulated
from benchmarks.published import series
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from tests.countries import assert_sound, country_of, reshaped, value_of
from tests.lives import GRID, MIDPOINTS, simulate

TRUTH = simulated.STEADY
YEARS = 112


@pytest.fixture(scope="module")
def country():
    return reshaped(country_of(simulate(150_000, 1, range(2000, 2000 + YEARS), TRUTH, shocks=())), "square")


@pytest.fixture(scope="module")
def derived(country):
    return derive(country, Methods())


def tolerance(name):
    """About four standard errors of a mean over the years."""
    if name == "infant_mortality" or name.startswith("modal"):
        return 1.2 if name == "infant_mortality" else 0.4
    if name.startswith("e") or "age" in name.split("_") or name in ("smam", "mean_duration_divorce"):
        return 0.2
    return 0.015


@pytest.mark.parametrize(("name", "sex"), TRUTH.indicators())
def test_years_recover_the_truth(derived, name, sex):
    values = value_of(derived, name, sex)[-YEARS:]
    assert values.mean() == pytest.approx(TRUTH.indicators()[name, sex], abs=tolerance(name))


def test_cohorts_recover_the_truth(derived):
    assert_sound(derived.figures)
    checked = 0
    for (name, sex), truth in TRUTH.indicators().items():
        values = series(derived.figures, "completed_fertility" if name == "tfr" else name, sex, "cohort_indicators")
        if len(values):
            noise = max(1, np.sqrt(YEARS / len(values)))
            assert values.mean() == pytest.approx(truth, abs=tolerance(name) * noise), name
            checked += 1
    assert checked == 41


def test_95_per_cent_intervals_hold_the_truth(derived):
    held = []
    for key, truth in TRUTH.indicators().items():
        value, _, error = derived.indicators[key][:3]
        if error is not None:
            held.extend((np.abs(value - truth) < 1.96 * error)[np.isfinite(value + error)])
    assert len(held) > 3000
    assert 0.93 < np.mean(held) < 0.97


def test_family_sizes_are_those_of_a_poisson_process(derived):
    exactly = np.exp(-TRUTH.tfr) * TRUTH.tfr ** np.arange(4) / [1, 1, 2, 6]
    at_least = 1 - np.append(0, np.cumsum(exactly))
    expected = {f"share_parity_{n}": exactly[n] for n in (1, 2, 3)} | {"share_parity_4": at_least[4]}
    expected |= {f"ppr_{n}_{n + 1}": at_least[n + 1] / at_least[n] for n in range(4)}
    for name, truth in (expected | {"first_birth_probability": at_least[1]}).items():
        assert np.nanmean(value_of(derived, name)) == pytest.approx(truth, abs=0.015), name
    by_30 = TRUTH.fertility_rates()[:30].sum()
    for name, truth in (expected | {"fertility_by_30": by_30, "childlessness_at_30": np.exp(-by_30)}).items():
        assert series(derived.figures, name, "F", "cohort_indicators").mean() == pytest.approx(truth, abs=0.015), name


def test_without_the_single_the_cohorts_rates_stand_in(country, derived):
    without = derive(type(country)(**vars(country) | {"by_marital_status": {}}), Methods())
    values, flags, _ = without.indicators["first_marriage_probability", "F"][:3]
    assert np.isnan(values[-YEARS:][:5]).all()
    assert np.nanmean(values) == pytest.approx(0.88, abs=0.01)
    assert flags.quality[-1] == 1 > derived.indicators["first_marriage_probability", "F"].flags.quality[-1]


def test_marriages_end_as_three_independent_risks_say(derived):
    truths = TRUTH.indicators()

    def alive(sex):
        hazard = np.interp(truths["mean_age_first_marriage", sex] + GRID, GRID, TRUTH.deaths(sex))
        return np.exp(hazard[0] - hazard)

    ways = {"T": 1 - TRUTH.divorces(), "F": alive("F"), "M": alive("M")}
    lasting = np.interp(MIDPOINTS, GRID, ways["T"] * ways["F"] * ways["M"])
    shares = {way: value_of(derived, f"share_ended_by_{'divorce' if way == 'T' else 'death'}", way) for way in ways}
    for way, left in ways.items():
        assert np.nanmean(shares[way]) == pytest.approx(lasting @ -np.diff(np.log(left)), abs=0.006)
    np.testing.assert_allclose(sum(shares.values())[-YEARS:], 1)
    duration = np.nanmean(value_of(derived, "mean_duration_marriage", "T"))
    assert duration == pytest.approx(lasting @ np.diff(GRID), abs=0.25)


def test_orders_add_up_in_every_view(derived):
    for view, column, keys in (
        ("rates", "rate", ["year", "age_type", "age"]),
        ("events", "value", ["year", "age", "cohort"]),
        ("cohort_rates", "rate", ["cohort", "age"]),
    ):
        births = derived.figures[view].query("measure == 'births'")
        orders = births[births["birth_order"].notna()].groupby(keys)[column].sum(min_count=5).dropna()
        whole = births[births["birth_order"].isna()].set_index(keys)[column]
        assert len(orders) > 3000
        np.testing.assert_allclose(orders, whole[orders.index], atol=1e-9)


def test_a_cohorts_rates_add_up_to_its_completed_fertility(derived):
    rates = derived.figures["cohort_rates"].query("measure == 'births' and birth_order.isna()")
    completed = series(derived.figures, "completed_fertility", "F", "cohort_indicators")
    np.testing.assert_allclose(rates.groupby("cohort")["rate"].sum()[completed.index], completed)
    assert set(rates.query(f"cohort == {completed.index[-1]} and age > 40")["quality"]) == {"imputed"}


def test_uneven_birthdays_and_lexis_shapes():
    derived, exact = simulated.in_every_shape([2], 1_000_000)
    for measure in exact:
        errors = simulated.uneven_cohort_errors(derived["square"], exact, measure)
        assert errors["refined"] < 0.01 < 0.1 < errors["crude"]
    assert simulated.shape_gaps(derived, "e0", "T").mean().abs().max() < 0.02
    assert simulated.shape_gaps(derived, "tfr", "F").mean().abs().max() < 0.002
