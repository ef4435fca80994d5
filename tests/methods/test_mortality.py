from functools import cache

import numpy as np
import pytest

from lexisdb.methods.cohorts import cohort_life_tables
from lexisdb.methods.mortality import crude_life_table, life_expectancy_error, refined_life_table
from tests.lives import GRID, Truth

TRUTH = Truth()
WEEKS = 48  # four to a month
AGE = np.arange(101)


@cache
def expected_counts(war=False):
    """The women of the year 2000 without noise: weekly birth cohorts thinned by the true hazard and by migration."""
    born = 2001 - (np.arange(112 * WEEKS) + 0.5) / WEEKS
    size = np.where(war & (born > 1935.5) & (born < 1938.5), 250.0, 1000.0)
    times = 2000 + np.arange(2 * WEEKS + 1)[:, None] / (2 * WEEKS)
    age = times - born
    hazard = np.interp(age, GRID, TRUTH.deaths("F"))
    present = size * np.exp(0.03 * np.interp(age, GRID, TRUTH.migrations()) - hazard)
    died = present[:-1] * -np.expm1(-np.diff(hazard, axis=0))
    completed = np.floor((age[1:] + age[:-1]) / 2).astype(int)
    is_upper = 2000 - np.floor(born) > completed
    triangles = [np.bincount(np.clip(completed, 0, 100)[half], died[half], 101) for half in (~is_upper, is_upper)]
    january, december = (
        np.bincount(np.clip(age[end], 0, 100).astype(int), present[end] * (age[end] > 0), 101) for end in (0, -1)
    )
    months = {2000 - back: each[::-1].reshape(12, 4).sum(axis=1) for back, each in enumerate(size.reshape(-1, WEEKS))}
    return np.array(triangles), january, december, months


def in_shape(triangles, shape):
    lower, upper = triangles
    reached = lower + np.append(0, upper[:-1]) + upper * (AGE == 100)
    return {"triangle": triangles, "square": lower + upper, "parallelogram": reached}[shape]


@pytest.mark.parametrize("shape", ["triangle", "square", "parallelogram"])
def test_refined_tables_recover_the_true_probabilities_of_war_cohorts(shape):
    triangles, january, december, months = expected_counts(war=True)
    known = {"sex": "F", "births": 1000 * WEEKS, "monthly_births": months, "year": 2000}
    table = refined_life_table(in_shape(triangles, shape), january, december, shape=shape, **known)
    np.testing.assert_allclose(table.qx[8:95], TRUTH.qx("F")[8:95], rtol=0.004)
    assert table.qx[0] == pytest.approx(TRUTH.qx("F")[0], rel=0.005)
    assert table.ex[0] == pytest.approx(TRUTH.life_expectancy("F"), abs=0.005)
    assert table.ex[100] == pytest.approx(TRUTH.life_expectancy("F", 100), abs=0.02)


def test_crude_tables_miss_them_by_over_a_tenth():
    triangles, january, december, _ = expected_counts(war=True)
    table = crude_life_table(triangles.sum(axis=0), (january + december) / 2, sex="F")
    errors = np.abs(table.qx / TRUTH.qx("F") - 1)
    assert errors[60:66].max() > 0.1
    assert errors[10:55].max() < 0.005


def test_migrants_are_exposed_for_the_time_that_they_are_there():
    """All cohorts from age 50 reached on grow evenly by a fifth: an upper triangle gains 1/6 of that, a lower 1/3."""
    january, gain, force = np.full(101, 1e6), 2e5 * (np.arange(102) >= 50), 1e-4
    deaths = force * (january + gain[:-1] / 3 + gain[1:] / 6)
    table = refined_life_table(deaths, january, january + gain[:-1])
    np.testing.assert_allclose(-np.log1p(-table.qx[45:55]), force, rtol=2e-4)


def test_an_error_at_one_age_of_a_pyramid_is_not_taken_for_migration():
    january, deaths = np.full(101, 1e6), np.full(101, 100.0)
    table = refined_life_table(deaths, january, january * np.where(AGE == 50, 1.1, 1))
    np.testing.assert_allclose(table.qx[49:52], [1e-4, 1e-4 / 1.05, 1e-4], rtol=5e-4)


def test_age_0_lies_between_the_bounds_of_migration():
    """France in 1946 (Pressat): 40,884 and 16,159 infant deaths among cohorts of 840,247 and 643,400 births."""
    triangles, january, december, _ = (np.copy(each) for each in expected_counts())
    triangles[:, 0], january[0], december[0] = (40_884, 16_159), 600_000, 840_247 - 40_884
    december[1] = 600_000 - 16_159 - triangles[0, 1]
    table = refined_life_table(triangles, january, december, shape="triangle", births=840_247)
    assert table.qx[0] == pytest.approx(1 - (1 - 40_884 / 840_247) * (1 - 16_159 / 600_000))


@pytest.mark.parametrize(
    ("sex", "rate", "lived"), [("F", 0.01, 0.1284773), ("M", 0.05, 0.1913305), ("F", 0.1, 0.31411)]
)
def test_infants_live_as_long_as_andreev_and_kingkade_say(sex, rate, lived):
    table = crude_life_table(1e4 * np.where(AGE == 0, rate, 0.02), np.full(101, 1e4), sex=sex)
    assert (table.person_years[0] - table.lx[1]) / table.dx[0] == pytest.approx(lived, abs=1e-4)
    assert table.mx[0] == pytest.approx(rate, rel=1e-5)


@pytest.mark.parametrize(
    ("conversion", "expected"), [("exponential", 0.022347), ("linear", 0.022347), ("rate", 0.0226)]
)
def test_conversions(conversion, expected):
    table = crude_life_table(np.where(AGE == 60, 5000, 226), np.full(101, 1e4), conversion=conversion)
    assert table.qx[40] == pytest.approx(expected, abs=1e-6)
    assert table.qx[60] == pytest.approx({"exponential": 0.39347, "linear": 0.4, "rate": 0.5}[conversion], abs=1e-5)


def test_the_logistic_tail_starts_where_deaths_are_few_and_recovers_its_curve():
    force = 1 / (1 + np.exp(-0.13 * (AGE + 0.5 - 101)))
    exposure = np.where(AGE < 88, 1e7, 100)
    wobble = np.where(AGE >= 88, 1 + 0.5 * (-1) ** AGE, 1)
    table = crude_life_table(force * exposure * wobble, exposure)
    np.testing.assert_allclose(table.mx[1:100], force[1:100], rtol=1e-3)


def test_the_log_linear_tail_continues_ages_80_to_89():
    qx = 0.05 * np.exp(0.09 * (np.minimum(AGE, 89) - 80))
    table = crude_life_table(-1e5 * np.log1p(-qx), np.full(101, 1e5), old_age="log-linear")
    np.testing.assert_allclose(table.qx[80:100], 0.05 * np.exp(0.09 * np.arange(20)))


@pytest.mark.parametrize("old_age", ["kannisto", "log-linear"])
@pytest.mark.parametrize("age", [0, 80, 100])
def test_standard_errors_are_the_spread_of_poisson_draws(age, old_age):
    triangles, january, december, _ = expected_counts()
    deaths = np.random.default_rng(1).poisson(triangles.sum(axis=0) / 10, (2000, 101))
    exposure = np.tile(january + december, (2000, 1)) / 20
    spread = crude_life_table(deaths, exposure, old_age=old_age).ex[:, age].std()
    assert life_expectancy_error(deaths, exposure, age, old_age=old_age).mean() == pytest.approx(spread, rel=0.06)


def test_cohorts_of_a_steady_population_have_its_life_table():
    triangles, january, december, _ = expected_counts()
    deaths, pyramids = np.repeat(triangles[:, None], 110, axis=1), np.tile([[january], [december]], (1, 110, 1))
    cohorts, table, share = cohort_life_tables(deaths, *pyramids, 1900, sex="F", shape="triangle")
    assert list(cohorts) == list(range(1900, 2010))
    np.testing.assert_allclose(table.qx[0, 5:95], TRUTH.qx("F")[5:95], rtol=0.002)
    np.testing.assert_allclose(table.ex[:, 0], TRUTH.life_expectancy("F"), atol=0.01)
    assert share[9] == 0
    assert share[29] == pytest.approx(table.lx[29, 80] / 100_000)  # born in 1929, and seen to the 80th birthday


ONES = np.ones(101)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: crude_life_table(ONES[:86], ONES[:86]), "single ages from 0 to 99"),
        (lambda: crude_life_table(-ONES, ONES), "deaths must not be negative"),
        (lambda: crude_life_table(ONES, np.nan * ONES), "exposure is missing or infinite"),
        (lambda: crude_life_table(ONES, ONES[1:]), r"exposure must have shape \(101,\)"),
        (lambda: crude_life_table(["a"], ONES), "array of numbers"),
        (lambda: crude_life_table(100 * ONES, ONES), "more deaths than people"),
        (lambda: crude_life_table(0 * ONES, ONES), "too few"),
        (lambda: crude_life_table(ONES, 9 * ONES, sex="female"), "sex must be one of"),
        (lambda: refined_life_table(ONES, ONES, ONES, shape="triangle"), r"must have shape \(2, 101\)"),
        (lambda: refined_life_table(ONES, ONES, ONES, births=[1, 2]), "one figure for each"),
        (lambda: refined_life_table(ONES, ONES, ONES, monthly_births={1950: ONES[:12]}), "needs `year`"),
        (lambda: refined_life_table(ONES, ONES, ONES, monthly_births={1950: ONES}, year=2000), "twelve counts"),
        (
            lambda: refined_life_table(ONES, ONES, ONES, monthly_births={1950: ONES[:12]}, year=1866),
            "none of the cohorts",
        ),
        (lambda: refined_life_table(ONES, ONES, ONES, monthly_births=ONES[:12], year=2000), "must map years"),
        (lambda: refined_life_table(ONES, ONES, ONES, year="2000"), "year must be a whole number"),
        (lambda: life_expectancy_error(ONES, ONES, -1), "age must be"),
    ],
)
def test_wrong_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
