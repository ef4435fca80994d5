"""The yardstick itself: the simulated lives follow their schedules, and their counts agree with each other."""

import numpy as np
import pytest

from tests.lives import Truth, date, simulate


@pytest.fixture(scope="module")
def lives():
    return simulate(500_000, seed=1)


def pooled_rates(lives, measure, sex, at_risk, order=None):
    lived = np.add(*lives.person_years(at_risk)).sum(axis=0)
    return lives.squares(measure, sex, order).sum(axis=0) / lived


def test_each_cohort_balances_exactly(lives):
    pyramids = lives.pyramids("F")
    opening = np.column_stack([lives.monthly("births", sex="F").sum(axis=1), pyramids[:-1, :-1]])
    opening[:, -1] += pyramids[:-1, -1]
    came, left, died = (lives.parallelograms(flow, "F") for flow in ("immigration", "emigration", "deaths"))
    assert came.sum() > left.sum() > 0
    np.testing.assert_array_equal(opening + came - left - died, pyramids[1:])


def test_person_years_are_the_integral_of_the_pyramids(lives):
    weekly = np.mean([lives.pyramid(2003 + (week + 0.5) / 52, "M") for week in range(52)], axis=0)
    np.testing.assert_allclose(np.add(*lives.person_years("M"))[3, :90], weekly[:90], rtol=0.005)


def test_events_over_person_years_give_the_schedules(lives):
    true = lives.truth.indicators()
    fertility = pooled_rates(lives, "births", "T", "F")
    assert fertility.sum() == pytest.approx(true["tfr", "F"], abs=0.03)
    assert np.average(np.arange(101) + 0.5, weights=fertility) == pytest.approx(true["mean_age_birth", "F"], abs=0.1)
    for order in (1, 2, 5):
        intensity = pooled_rates(lives, "births", "T", "F", order).sum()
        assert intensity == pytest.approx(true[f"tfr_order_{order}", "F"], abs=0.015)
    assert pooled_rates(lives, "first_marriages", "M", "M").sum() == pytest.approx(0.82, abs=0.015)
    hazard = pooled_rates(lives, "deaths", "M", "M")[1:90].sum()
    assert hazard == pytest.approx(-np.log1p(-lives.truth.qx("M")[1:90]).sum(), rel=0.03)


def test_founders_live_as_long_and_divorce_as_often_as_their_schedules_say(lives):
    women = lives.people.female & (lives.people.born == lives.people.arrives)
    lifetimes = (lives.people.dies - lives.people.born)[women]
    assert lifetimes.mean() == pytest.approx(lives.truth.life_expectancy("F"), abs=0.1)
    assert len(lives.events["divorces"].when) / len(lives.events["marriages"].when) == pytest.approx(0.35, abs=0.005)


def test_the_mean_of_two_pyramids_misses_the_war_cohorts_by_over_a_tenth(lives):
    pyramids = lives.pyramids("F")
    error = (pyramids[0] + pyramids[1]) / 2 / np.add(*lives.person_years("F"))[0] - 1
    assert np.abs(error[20:30]).max() > 0.1
    assert np.abs(error[60:70]).max() > 0.1
    assert np.abs(error[30:55]).max() < 0.04  # chance alone makes birthdays a little uneven


def test_a_shock_in_the_observed_years_multiplies_fertility():
    lives = simulate(200_000, truth=Truth(emigration=0), shocks=[(2001, 2002, 0.5), (2002, 2003, 1.5)], oldest=50)
    rates = lives.squares("births")[:3, 15:50] / np.add(*lives.person_years("F"))[:3, 15:50]
    np.testing.assert_allclose(rates.sum(axis=1), [2, 1, 3], rtol=0.05)


@pytest.mark.parametrize("shape", ["triangle", "square", "parallelogram"])
def test_every_breakdown_in_the_rows_adds_up_to_its_total(shape):
    lives = simulate(20_000, years=range(2000, 2002))
    births = lives.rows(shape=shape).query("measure == 'births' and year == 2001 and sex == 'T'")
    sums = births.groupby([births.age != "", births.birth_order != "", births.month != ""]).value.sum()
    assert sums.tolist() == [lives.monthly("births")[1].sum()] * 4


def test_dates_follow_the_calendar():
    assert date(2001, 7, 1) == pytest.approx(2001 + 181 / 365)
    assert date(2000, 7, 1) == pytest.approx(2000 + 182 / 366)
