import datetime
import doctest
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from lexisdb.methods import nowcasts
from lexisdb.methods.nowcasts import (
    adjust_months,
    complete_year,
    monthly_generation_size,
    monthly_trend,
    nowcast_intensity,
    nowcast_life_expectancy,
    scaled_life_expectancy,
    weekday_weights,
)
from tests.pipeline.nowcasts.weddings import WEEK, by_month, daily_weddings, saturday_spike
from tests.shared import ROOT

YEARS = range(2008, 2023)
DAILY = daily_weddings(YEARS)
WEDDINGS = by_month(DAILY)
GOMPERTZ = 3e-5 * np.exp(0.095 * np.arange(101))


def test_weekday_weights_are_recovered_from_days():
    assert weekday_weights(DAILY, datetime.date(2008, 1, 1)) == pytest.approx(WEEK, abs=0.01)


@pytest.mark.parametrize("weights", [WEEK, None])
def test_five_saturdays_make_no_spike(weights):
    assert saturday_spike(adjust_months(WEDDINGS, 2008, "marriages", np.ones(7)), DAILY) > 0.1
    adjusted = adjust_months(WEDDINGS, 2008, "marriages", weights)
    assert abs(saturday_spike(adjusted, DAILY)) < 0.01
    assert np.std(adjusted) / np.mean(adjusted) < 0.02


@pytest.mark.parametrize("last_year", [2020, 2022])
@pytest.mark.parametrize("left", [0.05, 0.0])
def test_april_2020_stays_in_its_month(last_year, left):
    months = WEDDINGS[: last_year - 2007].copy()
    calm = adjust_months(months, 2008, "marriages")
    months[12, 3:5] *= left
    moved = adjust_months(months, 2008, "marriages") / calm
    assert moved[12, 3:5] == pytest.approx(left, abs=0.005)
    moved[12, 3:5] = 1
    assert np.abs(moved - 1).max() < 0.015


def test_missing_months_stay_missing_and_leave_the_others_alone():
    months = WEDDINGS.copy()
    months[4], months[0, :5], months[-1, 7:] = np.nan, np.nan, np.nan
    adjusted = adjust_months(months, 2008, "marriages", WEEK)
    assert np.array_equal(np.isnan(adjusted), np.isnan(months))
    assert np.nanmax(np.abs(adjusted / adjust_months(WEDDINGS, 2008, "marriages", WEEK) - 1)) < 0.02


def test_a_revision_reaches_a_bounded_number_of_years():
    months = np.random.default_rng(0).poisson(5000, (60, 12)).astype(float)
    revised = months * np.where(np.arange(60) == 30, 1.01, 1)[:, None]
    moved = ~np.isclose(adjust_months(months, 1950, "deaths"), adjust_months(revised, 1950, "deaths"), 1e-13, 0)
    assert moved[30].all()
    assert np.abs(np.flatnonzero(moved.any(axis=1)) - 30).max() <= 12


@given(arrays(float, (5, 12), elements=st.integers(1, 10_000), fill=st.nothing()), st.sampled_from([2.0, 1024.0]))
def test_adjustment_does_not_depend_on_the_unit(months, unit):
    adjusted = adjust_months(months, 2000, weights=WEEK)
    assert (adjusted > 0).all()
    assert adjust_months(unit * months, 2000, weights=WEEK) == pytest.approx(unit * adjusted)


def test_the_trend_follows_a_line_to_its_last_month_and_damps_noise():
    line = np.linspace(1, 2, 120).reshape(10, 12)
    line[-1, 5:] = np.nan
    np.testing.assert_allclose(monthly_trend(line), line)
    noisy = line + np.random.default_rng(0).normal(0, 0.05, line.shape)
    assert np.nanstd(monthly_trend(noisy) - line) < 0.025


def test_generation_sizes_follow_a_quintic_inside_and_a_line_at_the_ends():
    def size(time):
        return 1000 * np.exp(np.polyval([1e-5, 0, -1e-3, 2e-3, 0.01, 0], time - 5))

    years = np.arange(10.0)
    times = years[:, None] + (np.arange(12) - 5.5) / 12
    assert monthly_generation_size(size(years))[3:7] == pytest.approx(size(times[3:7]) / 12)
    assert monthly_generation_size(1000 * 1.02**years) == pytest.approx(1000 * 1.02**times / 12)
    assert monthly_generation_size([1200]) == pytest.approx(np.full((1, 12), 100))


@pytest.mark.parametrize("known", [3, 6, 11])
def test_a_year_is_completed_from_its_first_months(known):
    months = WEDDINGS.copy()
    months[-1, known:] = np.nan
    total, error = complete_year(months, 2008, "marriages")
    assert total == pytest.approx(WEDDINGS[-1].sum(), rel=0.01)
    assert abs(total - WEDDINGS[-1].sum()) < 2 * error


def test_a_first_year_of_marriages_cannot_be_completed_but_one_of_births_can():
    months = np.where(np.arange(12) < 6, 1000.0, np.nan)[None]
    assert complete_year(months, 2023).value == pytest.approx(6000 * 365 / 181)
    with pytest.raises(ValueError, match="too little"):
        complete_year(months, 2023, "marriages")


def test_a_constant_force_gives_its_inverse():
    assert scaled_life_expectancy(np.full(101, 0.02), [1, 2]) == pytest.approx([50, 25])


@given(st.floats(0.3, 3), st.integers(1, 5), st.integers(0, 100))
def test_rates_that_only_change_their_level_are_recovered(factor, ahead, seed):
    pyramids = np.random.default_rng(seed).uniform(1e4, 1e5, (ahead + 2, 101))
    total = factor * GOMPERTZ @ pyramids[-2:].mean(axis=0)
    assert nowcast_intensity(GOMPERTZ, pyramids, total).value == pytest.approx(factor * GOMPERTZ.sum())
    e0 = nowcast_life_expectancy(GOMPERTZ, pyramids, total, "scaling")
    assert e0.value == pytest.approx(scaled_life_expectancy(GOMPERTZ, factor))
    assert e0.std_error > 0


def test_projected_pyramids_and_totals_of_marriages_widen_the_error():
    arguments = np.full(35, 0.02), np.full((4, 35), 30_000), 20_000
    options = [{}, {"projected": 2}, {"measure": "first_marriages"}, {"measure": "marriages", "past_totals": 21_000}]
    births, projected, first, every = (nowcast_intensity(*arguments, **each) for each in options)
    assert projected.value == first.value == pytest.approx(every.value) == births.value
    assert projected.std_error > 2 * births.std_error
    assert every.std_error > first.std_error > births.std_error


@pytest.mark.parametrize("method", ["corrected", "regression"])
def test_faster_gains_among_the_young_are_learnt_from_the_past(method):
    rates = GOMPERTZ * np.exp(-np.arange(16)[:, None] * np.linspace(0.05, 0.005, 101))
    pyramids = np.tile(1e6 * np.exp(-np.cumsum(GOMPERTZ)), (17, 1))
    truth, total = scaled_life_expectancy(rates[-1], 1), rates[-1] @ pyramids[0]
    plain, learnt = (nowcast_life_expectancy(rates[:-1], pyramids, total, how).value for how in ("scaling", method))
    assert abs(learnt - truth) < abs(plain - truth) / 2


@pytest.mark.parametrize(
    ("function", "arguments", "complaint"),
    [
        (weekday_weights, ([1] * 6, datetime.date(2020, 1, 1)), "seven days"),
        (weekday_weights, ([1] * 7, "2020-01-01"), "start"),
        (adjust_months, (np.ones(24), 2000), "12 months"),
        (adjust_months, (np.ones((1, 12)), 2000), "two years"),
        (adjust_months, (np.zeros((3, 12)), 2000), "two years"),
        (adjust_months, (-WEDDINGS, 2000), "negative"),
        (adjust_months, (WEDDINGS, 2000.5), "first_year"),
        (adjust_months, (WEDDINGS, 2000, "weddings"), "measure"),
        (adjust_months, (WEDDINGS, 2000, "births", [1, 2]), "seven"),
        (monthly_generation_size, ([1, 0],), "above 0"),
        (scaled_life_expectancy, ([0.1, 0], 1), "open age"),
        (nowcast_intensity, ([0.1], np.ones((2, 1)), 1), "rows more"),
        (nowcast_intensity, ([0.1], np.ones((8, 1)), 1), "rows more"),
        (nowcast_intensity, ([0.1], np.ones((3, 2)), 1), "same ages"),
        (nowcast_intensity, ([0.1], np.ones((3, 1)), 0), "total"),
        (nowcast_life_expectancy, ([0.1], np.ones((3, 1)), 1, "guess"), "method"),
        (partial(nowcast_intensity, measure="marriages"), ([0.1], np.ones((3, 1)), 1), "needs past_totals"),
        (partial(nowcast_intensity, past_totals=[1, 2]), ([0.1], np.ones((3, 1)), 1), "each row of rates"),
        (partial(nowcast_intensity, projected=3), ([0.1], np.ones((3, 1)), 1), "projected"),
        (partial(nowcast_life_expectancy, rates_of_total=[0.2]), ([0.1], np.ones((3, 1)), 1), "needs past_errors"),
        (nowcasts.monthly_intensity, (np.ones((2, 12)), [12], [1, 1]), "each year"),
        (nowcasts.monthly_life_expectancy, (np.ones((1, 12)), [12], [70], GOMPERTZ), "row for each year"),
    ],
)
def test_bad_arguments_are_named(function, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        function(*arguments)


def test_the_examples_of_the_manual_hold():
    page = (ROOT / "docs" / "nowcasts.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "nowcasts.md", None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted > 3
    assert result.failed == 0
