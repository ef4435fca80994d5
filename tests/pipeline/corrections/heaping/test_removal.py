"""Age heaping is measured, and removed from pyramids and deaths where it is clear."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.age_heaping import KINDS, plant_heaping, real_pyramids, removed
from benchmarks.hiding import age_rows, corrected, misplaced, with_errors
from lexisdb.methods.corrections import correct_age_heaping, myers_index, whipple_index
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import AGE, expected, gompertz, january, of
from tests.shared import DATA, needs_real_data

SMALL = [1955, 1956, 1957]  # aged 42-44 in 2000
PEOPLE = expected(growth=0.015, small=SMALL).pyramids[:2]
DEATHS = PEOPLE.mean(axis=0) * gompertz(AGE + 0.5)


def submission(index, open_age=100, sex="F"):
    limits = range(open_age + 1)
    people = age_rows("population", [2000, 2001], [plant_heaping(one, index) for one in PEOPLE], limits, sex=sex)
    return people, age_rows("deaths", [2000], plant_heaping(DEATHS, index), limits, sex=sex)


@needs_real_data
def test_the_indices_match_those_of_demotools():
    folder = DATA / "published" / "heaping"
    men, indices = pd.read_csv(folder / "heaping_pop1m_pasex.csv")["men"], pd.read_csv(folder / "indices.csv")
    ours = [whipple_index(men) / 100, myers_index(men), 2 * myers_index(men, method="pas"), myers_index(men, (23, 82))]
    assert ours == pytest.approx(indices["value"][indices["index"].isin(["whipple", "myers"])].tolist(), abs=1e-5)


def test_the_indices_reach_their_limits():
    assert (whipple_index(AGE % 5 == 0), myers_index(AGE % 10 == 0)) == pytest.approx((500, 90))
    assert whipple_index(AGE % 10 == 0, digits=[0]) == pytest.approx(1000)
    assert (whipple_index(np.ones(101)), myers_index(np.ones(101))) == pytest.approx((100, 0))
    assert myers_index(200 - AGE) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: whipple_index(np.ones(50)), "each of ages"),
        (lambda: whipple_index(np.ones(80), (25, 60)), "multiple of 10"),
        (lambda: whipple_index(np.zeros(80)), "nobody"),
        (lambda: myers_index(np.ones(99), (10, 80)), "must span"),
        (lambda: correct_age_heaping(np.ones(40)), "too few single ages"),
    ],
)
def test_the_functions_say_what_they_need(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("shift", range(5))
def test_heaping_on_any_digit_is_removed_and_small_cohorts_stay(shift):
    truth = PEOPLE[0]
    heaped = np.roll(plant_heaping(np.roll(truth, -shift), 160) - np.roll(truth, -shift), shift) * (AGE > 9) + truth
    assert removed(truth, heaped.clip(0)) > 85
    assert correct_age_heaping(heaped.clip(0))[42:45] == pytest.approx(truth[42:45], rel=0.2)


def test_people_drawn_from_further_away_to_the_tens_are_put_back():
    truth = expected(growth=0.015).pyramids[0]
    assert removed(truth, plant_heaping(truth, 300, "irregular")) > 90


def test_the_ages_below_the_heaping_are_left_alone():
    heaped = np.where(AGE >= 33, plant_heaping(PEOPLE[0], 200), PEOPLE[0])
    assert np.array_equal(correct_age_heaping(heaped)[:33], heaped[:33])
    assert removed(PEOPLE[0], heaped) > 85


@needs_real_data
@pytest.mark.parametrize("kind", KINDS)
def test_france_s_war_cohorts_are_left_alone_and_survive_planted_heaping(kind):
    for seed, truth in enumerate(real_pyramids("FRATNP")):
        assert np.array_equal(correct_age_heaping(truth), truth)
        assert removed(truth, plant_heaping(truth, 150, kind, seed)) > 70


def test_the_flow_corrects_pyramids_and_deaths_as_the_function_does():
    country, deaths = corrected(*submission(200)), EventKey("deaths", "F")
    heaped = plant_heaping(PEOPLE[0], 200), plant_heaping(DEATHS, 200)
    assert january(country, 2000) == pytest.approx(correct_age_heaping(heaped[0]))
    assert of(country, deaths, 2000) == pytest.approx(correct_age_heaping(heaped[1], "deaths"))
    assert misplaced(of(country, deaths, 2000), DEATHS) < misplaced(heaped[1], DEATHS) / 10
    for quality in (january(country, 2000, "quality"), of(country, deaths, 2000, "quality")):
        assert not quality[:8].any()
        assert (quality[35:90] == Quality.ESTIMATED).all()
    logged = country.corrections.query("method == 'age_heaping' and year == 2000").set_index("measure")["amount"]
    assert logged["population"] == pytest.approx(np.abs(january(country, 2000) - heaped[0]).sum() / 2)
    assert logged["deaths"] > 0
    (true,), _ = with_errors(corrected(*submission(100)), ["e65"], "F", [2000])
    (value,), (error,) = with_errors(country, ["e65"], "F", [2000])
    assert abs(value - true) < 1.96 * error < 0.15


def test_the_flow_gives_back_the_people_who_were_rounded_into_an_open_group():
    people = january(corrected(submission(200, 70)[0]), 2000)
    assert people[68:70] == pytest.approx(PEOPLE[0, 68:70], rel=0.03)
    assert people.sum() == pytest.approx(PEOPLE[0].sum())


def test_heaping_is_kept_on_request():
    country = corrected(*submission(200), heaping="keep")
    assert january(country, 2000) == pytest.approx(plant_heaping(PEOPLE[0], 200))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.sampled_from([2e-4, 1e-2, 1]),
    st.integers(100, 500),
    st.sampled_from(KINDS),
    st.integers(64, 100),
    st.sampled_from(["population", "deaths"]),
    st.integers(0, 99),
)
def test_any_result_keeps_the_total_and_is_not_negative(size, index, kind, open_age, measure, seed):
    counts = plant_heaping(PEOPLE[0] if measure == "population" else 30 * DEATHS, index, kind, seed)
    counts = np.add.reduceat(np.random.default_rng(seed).poisson(size * counts), range(open_age + 1))
    result = correct_age_heaping(counts, measure)
    assert (result >= 0).all()
    assert result.sum() == pytest.approx(counts.sum())
