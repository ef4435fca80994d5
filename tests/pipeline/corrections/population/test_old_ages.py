"""The population aged 80 and over is rebuilt from later deaths, but only where they contradict it."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.hiding import age_rows, as_tables, corrected, misplaced, with_errors
from benchmarks.hmd_inputs import _misplaced_old, load
from benchmarks.old_ages import overstate
from lexisdb.methods.corrections import rebuild_old_ages
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import checks, gompertz
from tests.shared import needs_real_data

YEARS, DATES, AGE = np.arange(1990, 2015), np.arange(1990, 2016), np.arange(101)


@cache
def simulated(migration=0.0):
    """Pyramids (DATES, 101), and deaths and their lower triangles (YEARS, 101), with no sampling noise.

    The cohorts of 1915-1918 are half the size, and an epidemic strikes in 2003. From age 60, `migration` is the share
    that a cohort gains in a year.
    """
    ages = np.arange(125)
    surviving, gains = np.exp(-gompertz(ages)), 1 + migration * (ages >= 60)
    people = 1e5 * np.cumprod(surviving * gains) * np.where(np.isin(1989 - ages, range(1915, 1919)), 0.5, 1)
    pyramids, lower, upper = [people], [], []
    for year in YEARS:
        entering = np.append(1e5, pyramids[-1][:-1])
        died = entering * (1 - surviving ** (1.3 if year == 2003 else 1))
        pyramids.append((entering - died) * gains)
        lower.append(died / 2)
        upper.append(np.append(died[1:] / 2, 0))
    pyramids, lower, upper = (np.add.reduceat(one, AGE, axis=1) for one in (pyramids, lower, upper))
    return pyramids, lower + upper, lower


def submission(pyramids, deaths, limits=range(101), sex="F"):
    return age_rows("population", DATES, pyramids, sex=sex), age_rows("deaths", YEARS, deaths, limits, sex=sex)


def pyramids_of(country, sex="F"):
    population = country.population[sex]
    return population.january.values[: len(DATES)]


def test_overstated_ages_are_rebuilt_logged_and_given_their_error():
    truth, deaths, _ = simulated()
    wrong = truth * np.exp(0.02 * np.maximum(AGE - 79, 0))
    country = corrected(*submission(wrong, deaths))
    january, rebuilt = country.population["F"].january, pyramids_of(country)
    assert misplaced(wrong[:5, 80:], truth[:5, 80:]) > 0.06
    assert misplaced(rebuilt[:5, 80:], truth[:5, 80:]) < 0.006
    assert np.array_equal(rebuilt[:, :80], wrong[:, :80])
    assert january.total == pytest.approx(january.values.sum(axis=1))
    assert (january.quality == Quality.ESTIMATED * (AGE >= 80)).all()
    assert np.array_equal(country.population["F"].december.values[:-1], rebuilt[1:])
    logged = country.corrections.query("method == 'old_ages_from_deaths'")
    assert logged["amount"].to_numpy() == pytest.approx(np.abs(rebuilt - wrong).sum(axis=1))
    assert checks(country) == [("old_ages_rebuilt", "notice")]
    true, _ = with_errors(corrected(*submission(truth, deaths)), ["e80"], "F", YEARS)
    value, error = with_errors(country, ["e80"], "F", YEARS)
    assert (np.abs(value - true) < 1.96 * error).mean() >= 0.9
    assert error[0] < 0.08 < error[-1] / 3


def test_the_life_table_still_uses_the_deaths_of_each_rebuilt_age():
    truth, deaths, _ = simulated()
    mortality = derive(corrected(*submission(overstate(truth, 0.2), deaths)), Methods()).period.mortality["F"]
    assert (mortality.survival.old_age_curve.start[: len(YEARS)] == 95).all()


def test_survivor_ratios_redistribute_the_last_pyramid_from_age_90():
    truth, deaths, lower = simulated()
    wrong = overstate(truth, 0.2)
    wrong[-10:, :90] = truth[-10:, :90]
    wrong[-1, 90:] *= truth[-1, 90:].sum() / wrong[-1, 90:].sum()
    last = rebuild_old_ages(wrong, deaths, lower_triangles=lower)[-1]
    assert np.array_equal(last[:90], truth[-1, :90])
    assert last[90:].sum() == pytest.approx(truth[-1, 90:].sum())
    assert misplaced(last[90:100], truth[-1, 90:100]) < misplaced(wrong[-1, 90:100], truth[-1, 90:100]) / 3


def test_an_open_group_that_is_always_overstated_is_still_rebuilt():
    truth, deaths, _ = simulated()
    people = age_rows("population", DATES, truth * np.where(AGE >= 85, 1.3, 1), range(86), sex="F")
    rebuilt = pyramids_of(corrected(people, submission(truth, deaths)[1]))
    assert misplaced(rebuilt[:8, 80:], truth[:8, 80:]) < 0.014
    assert rebuilt[-1, 100] < 3 * truth[-1, 100]


def scaled(factor, years=YEARS, ages=AGE):
    return lambda deaths: deaths * np.where(np.isin(YEARS, years)[:, None] & np.isin(AGE, ages), factor, 1)


@pytest.mark.parametrize(
    ("damage", "limits"),
    [
        pytest.param(scaled(1), range(101), id="complete"),
        pytest.param(scaled(0.5), range(101), id="half are registered"),
        pytest.param(scaled(0.9), range(101), id="nine in ten are registered"),
        pytest.param(scaled(1.2), range(101), id="those of visitors are included"),
        pytest.param(scaled(0.8, range(1990, 2003)), range(101), id="incomplete for thirteen years"),
        pytest.param(scaled(0.7, range(2005, 2010)), range(101), id="incomplete for five years"),
        pytest.param(scaled(0.8, [2014]), range(101), id="the last year is incomplete"),
        pytest.param(scaled(10, [2005], [88]), range(101), id="one count has a digit too many"),
        pytest.param(scaled(1), range(86), id="open at 85"),
        pytest.param(scaled(1), range(91), id="open at 90"),
        pytest.param(scaled(1), (0, 1, *range(5, 101, 5)), id="in groups of five"),
        pytest.param(scaled(1), (0, *range(10, 91, 10)), id="in groups of ten"),
    ],
)
def test_true_pyramids_stay_whatever_the_deaths(damage, limits):
    truth, deaths, _ = simulated()
    country = corrected(*submission(truth, damage(deaths), limits))
    assert pyramids_of(country) == pytest.approx(truth)
    assert not country.population["F"].january.quality.any()


@pytest.mark.parametrize("migration", [-0.01, 0.01])
def test_true_pyramids_stay_where_old_people_migrate(migration):
    truth, deaths, _ = simulated(migration)
    assert np.array_equal(rebuild_old_ages(truth, deaths), truth)
    assert misplaced(rebuild_old_ages(truth, deaths, "always")[0, 80:], truth[0, 80:]) > 0.03


def test_a_mistyped_last_pyramid_does_not_spread_to_the_earlier_ones():
    truth, deaths, _ = simulated()
    wrong = truth.copy()
    wrong[-1, 89] *= 10
    assert np.array_equal(rebuild_old_ages(wrong, deaths), wrong)


@pytest.mark.parametrize(
    ("code", "setting", "rebuilt"),
    [("XA", "never", False), ("SE110", "contradicted", False), ("SE110", "always", True)],
)
def test_the_setting_decides_and_a_region_needs_always(code, setting, rebuilt):
    truth, deaths, _ = simulated()
    country = correct(code, as_tables(*submission(overstate(truth, 0.2), deaths)), Methods(old_population=setting))
    assert country.population["F"].years_rebuilt.any() == rebuilt


def test_the_sexes_add_up_when_only_one_is_rebuilt():
    truth, deaths, _ = simulated()
    country = corrected(*submission(overstate(truth, 0.2), deaths), *submission(truth, deaths, sex="M"))
    assert pyramids_of(country, "M") == pytest.approx(truth)
    assert pyramids_of(country, "T") == pytest.approx(pyramids_of(country) + truth)
    assert (with_errors(country, ["e0"], "T", YEARS)[1] > 0).all()


def test_cohorts_are_followed_across_a_change_of_territory():
    truth, deaths, _ = simulated()
    larger = np.where(DATES >= 2000, 1.4, 1)[:, None]
    wrong = overstate(truth, 0.2)
    people, died = submission(wrong * larger, deaths * larger[:-1])
    people["basis"] = np.where(people["year"] == 2000, "new_territory", "")
    closing = age_rows("population", [1999], wrong[10], sex="F", month="12", day="31")
    country = corrected(pd.concat([people, closing]), died)
    assert misplaced(pyramids_of(country)[:5, 80:], truth[:5, 80:]) < 0.006
    assert country.population["F"].december.values[9] * 1.4 == pytest.approx(pyramids_of(country)[10])
    factors = np.where(YEARS == 1999, 1.4, 1)
    by_function = rebuild_old_ages(wrong * larger, deaths * larger[:-1], territorial_factors=factors)
    assert by_function == pytest.approx(pyramids_of(country))


@pytest.mark.parametrize("open_age", [90, 100])
def test_the_public_function_gives_what_the_flow_does(open_age):
    truth, deaths, _ = simulated()
    wrong, limits = overstate(truth, 0.2), range(open_age + 1)
    by_function = rebuild_old_ages(wrong, np.add.reduceat(deaths, limits, axis=1))
    assert misplaced(wrong[:, 80:], by_function[:, 80:]) > 0.03
    assert misplaced(by_function[:, 80:], pyramids_of(corrected(*submission(wrong, deaths, limits)))[:, 80:]) < 0.005


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda people, deaths: (people[:, :86], deaths), "single ages up to 99"),
        (lambda people, deaths: (people, deaths[:, :86]), "must start at 90"),
        (lambda people, deaths: (people[:-1], deaths), "one pyramid more"),
        (lambda people, deaths: (people[:6], deaths[:5]), "10 years or more"),
    ],
)
def test_the_public_function_says_what_it_needs(change, message):
    with pytest.raises(ValueError, match=message):
        rebuild_old_ages(*change(*simulated()[:2]))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.sampled_from([1e-4, 1e-2, 1]), st.floats(-0.5, 0.5), st.integers(0, 99), st.booleans())
def test_any_result_is_a_population_with_the_same_younger_ages(size, excess, seed, always):
    truth, deaths, _ = simulated()
    random = np.random.default_rng(seed)
    people, died = random.poisson(size * overstate(truth, excess, seed)), random.poisson(size * deaths)
    result = rebuild_old_ages(people, died, "always" if always else "contradicted")
    assert (result >= 0).all()
    assert np.array_equal(result[:, :80], people[:, :80])
    assert result[-1].sum() == pytest.approx(people[-1].sum())


@needs_real_data
def test_hong_kong_comes_near_hmd_s_population():
    assert _misplaced_old("HKG", correct("HK", load("HKG").tables, Methods())).median() < 1


@needs_real_data
def test_sweden_s_register_is_left_as_it_is():
    country = correct("SE", load("SWE").tables, Methods())
    assert not country.population["T"].years_rebuilt[country.years >= 1950].any()
