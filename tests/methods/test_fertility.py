import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.methods.cohorts import complete_cohorts
from lexisdb.methods.fertility import age_specific_rates, duration_specific_rates, first_event_probabilities
from tests.lives import GRID, Truth
from tests.shared import ROOT

TRUTH = Truth()
WEEKS = 48
AGES = slice(15, 50)
SHAPES = ["triangle", "square", "parallelogram"]
METHODS = ["freeze", "remainders", "trend", "shift"]


def expected_counts(cumulated, size, ages, growth=0.0, left=None):
    """The year 2000 without noise, for weekly cohorts of `size(born)` that grow at a rate and follow a schedule."""
    born = 2001 - (np.arange(52 * WEEKS) + 0.5) / WEEKS
    elapsed = np.arange(2 * WEEKS + 1)[:, None] / (2 * WEEKS)
    age, present = 2000 + elapsed - born, size(born) * (1 + growth * elapsed)
    events = (present[1:] + present[:-1]) / 2 * np.diff(np.interp(age, GRID, cumulated), axis=0)
    completed = np.floor((age[1:] + age[:-1]) / 2).astype(int)
    is_upper = 2000 - np.floor(born) > completed
    lower, upper = (
        np.bincount(np.maximum(completed, 0)[half], events[half], 53)[ages] for half in (~is_upper, is_upper)
    )
    present = present * (1 - np.interp(age, GRID, cumulated)) if left else present
    pyramids = [np.bincount(np.maximum(age[end], 0).astype(int), present[end], 53)[ages] for end in (0, -1)]
    weekly = size(born).reshape(-1, WEEKS)
    months = {2000 - back: each[::-1].reshape(12, 4).sum(axis=1) for back, each in enumerate(weekly)}
    reached = np.append(lower, 0) + np.append(0, upper)
    return {"triangle": (lower, upper), "square": lower + upper, "parallelogram": reached}, pyramids, months


def war(born):
    return np.where((born > 1974.5) & (born < 1977.5), 250.0, 1000.0)


@pytest.mark.parametrize("shape", SHAPES)
def test_refined_rates_recover_the_truth_where_crude_ones_miss_it(shape):
    births, pyramids, months = expected_counts(TRUTH.births(), war, AGES, growth=0.03)
    known = {"shape": shape, "monthly_births": months, "year": 2000}
    rates = age_specific_rates(births[shape], *pyramids, 15, **known)
    truth = TRUTH.fertility_rates()[AGES]
    np.testing.assert_allclose(rates.completed[3:28], truth[3:28], rtol=0.004)
    np.testing.assert_allclose(rates.lower[3:28], births["triangle"][0][3:28], rtol=0.01)
    assert rates.intensity == pytest.approx(2, abs=5e-4)
    assert rates.mean_age == pytest.approx(TRUTH.indicators()["mean_age_birth", "F"], abs=0.003)

    even, _, _ = expected_counts(TRUTH.births(), np.ones_like, AGES)
    np.testing.assert_allclose(rates.reached[3:28], even["parallelogram"][3:28] / WEEKS, rtol=0.004)
    crude = age_specific_rates(births[shape], *pyramids, 15, method="crude", **known)
    assert np.abs(crude.completed / truth - 1)[3:28].max() > 0.1


def test_finland_in_1966():
    """Calot and Sardon print 2.407 and 27.78 for the crude rates, and 0.1292 at 21."""
    rows = pd.read_csv(ROOT / "examples/finland-1966.csv").dropna(subset="age")
    births, january, december = (part["value"] for _, part in rows.groupby(["measure", "year"]))
    rates = age_specific_rates(births, january, december, 14, method="crude")
    assert rates.intensity == pytest.approx(2.407, abs=5e-4)
    assert rates.mean_age == pytest.approx(27.78, abs=5e-3)
    assert rates.completed[21 - 14] == pytest.approx(0.1292, abs=5e-5)


@pytest.mark.parametrize("shape", SHAPES)
def test_divorce_rates_allow_for_summer_weddings(shape):
    def weddings(when):
        return np.where((when % 1 > 0.5) & (when % 1 < 0.75), 500, 100) * (1 + 0.5 * (np.floor(when) % 2))

    divorces, _, months = expected_counts(TRUTH.divorces(), weddings, slice(0, 31))
    sizes = [months[2000 - back].sum() for back in range(32)]
    rates = duration_specific_rates(divorces[shape], sizes, shape=shape, monthly_marriages=months, year=2000)
    np.testing.assert_allclose(rates.completed[2:25], TRUTH.divorce_rates()[2:25], rtol=0.005)
    assert rates.intensity == pytest.approx(0.35, abs=2e-4)


@pytest.mark.parametrize("shape", SHAPES)
def test_first_marriage_probabilities(shape):
    marriages, single, months = expected_counts(TRUTH.first_marriages("F"), war, AGES, growth=0.02, left=True)
    found = first_event_probabilities(marriages[shape], *single, 15, shape=shape, monthly_births=months, year=2000)
    rates = TRUTH.first_marriage_rates("F")[AGES]
    np.testing.assert_allclose(found[4:22], (rates / (1 - np.cumsum(rates) + rates))[4:22], rtol=0.01)
    assert 1 - np.prod(1 - found) == pytest.approx(0.88, abs=0.001)


@given(st.integers(0, 1000), st.sampled_from([0.5, 20, 1e5]), st.sampled_from(SHAPES[1:]))
def test_splitting_keeps_each_reported_cell(seed, level, shape):
    rng = np.random.default_rng(seed)
    births = rng.poisson(level * rng.random(35 + (shape == "parallelogram")))
    rates = age_specific_rates(births, *rng.uniform(1, 10 * level, (2, 35)), 15, shape=shape)
    kept = rates.lower + rates.upper if shape == "square" else np.append(rates.lower, 0) + np.append(0, rates.upper)
    np.testing.assert_allclose(kept, births)
    assert min(each.min() for each in rates[1:]) >= 0


def test_events_among_nobody_are_refused():
    with pytest.raises(ValueError, match="nobody at risk at 16"):
        age_specific_rates([0, 1, 0], [0, 0, 0], [0, 0, 0], 15)


def period_rates(years, yearly_change):
    schedule = np.exp(-(((np.arange(15, 51) - 28) / 6) ** 2))
    return np.outer(2 + yearly_change * np.arange(years), schedule / schedule.sum())


@pytest.mark.parametrize("method", METHODS)
def test_every_completion_is_exact_under_constant_rates(method):
    completed = complete_cohorts(period_rates(50, 0), 1950, 15, method)
    assert list(completed.cohorts) == list(range(1935, 1985))
    np.testing.assert_allclose(completed.intensity, 2)
    assert completed.share_estimated[completed.cohorts == 1949] == 0
    assert completed.share_estimated[completed.cohorts == 1964] == pytest.approx(period_rates(1, 0)[0, 21:].sum() / 2)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_trend_is_followed_where_freezing_lags(method):
    rates = period_rates(90, 0.02)
    truth = complete_cohorts(rates, 1950, 15, "freeze").intensity[:50]
    frozen, result = (complete_cohorts(rates[:50], 1950, 15, each) for each in ("freeze", method))
    shown = frozen.share_estimated <= 0.15
    assert np.abs(result.intensity - truth)[shown].max() < np.abs(frozen.intensity - truth)[shown].max() / 5


def test_cohorts_that_cross_a_gap_are_left_out():
    rates = period_rates(80, 0)
    rates[40] = np.nan
    assert set(complete_cohorts(rates, 1900, 15).cohorts) == {*range(1885, 1890), *range(1926, 1965)}


@pytest.mark.parametrize("year", [1996, 2002, 2008, 2012])
def test_without_chance_parallelograms_give_the_intensity_of_triangles(year):
    """Births fall to a quarter from June 1975 to July 1979. The events are integrals over half months."""
    ages, within = np.arange(15, 50), (np.arange(24) + 0.5) / 24

    def born(time):
        return np.where((time > 1975 + 5.01 / 12) & (time < 1979 + 7.01 / 12), 0.25, 1.0)

    age = ages[:, None, None] + within
    dates = year + within[:, None] - age
    cells = (born(dates - 0.01) + born(dates + 0.01)) * np.exp(-(((age - 29) / 7.5) ** 2)) / 14
    after_birthday = np.tri(24) - np.eye(24) / 2
    lower, upper = ((cells * part).mean(axis=(1, 2)) for part in (after_birthday, 1 - after_birthday))
    people = [born(turn - ages[:, None] - within).mean(axis=1) for turn in (year, year + 1)]
    months = {cohort: born(cohort + within[::2]) for cohort in range(1940, 2000)}
    triangles, parallelograms = (
        age_specific_rates(events, *people, 15, shape=shape, monthly_births=months, year=year).intensity
        for shape, events in (
            ("triangle", [lower, upper]),
            ("parallelogram", np.append(lower, 0) + np.append(0, upper)),
        )
    )
    assert parallelograms == pytest.approx(triangles, abs=0.0005)
