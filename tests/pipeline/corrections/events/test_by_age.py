"""Events in age groups are split into single ages."""

import numpy as np
import pytest

from benchmarks.hiding import ABRIDGED, age_rows, corrected, misplaced
from lexisdb.pipeline.model import EventKey
from tests.lives import Truth
from tests.pipeline.corrections.submissions import AGE, BIRTHS, YEARS, births, expected, gompertz, load, of, sent


def split_error(measure, women, rates, limits, last=None, **settings):
    """Misplaced when the events that `rates` (age,) give the women in 2000 are sent in groups."""
    counts, sex = rates * women.pyramids[:2].mean(axis=0), "T" if measure == "births" else "F"
    groups = age_rows(measure, [2000], counts, limits, last, sex=sex)
    country = corrected(sent(women.pyramids, [2000, 2001]), groups, **settings)
    return misplaced(of(country, EventKey(measure, sex), 2000), counts)


@pytest.mark.parametrize(("method", "bound"), [("pclm", 0.006), ("gompertz", 0.017), ("spline", 0.09)])
def test_five_year_births_are_split(method, bound):
    rates = Truth().fertility_rates()
    assert split_error("births", expected(), rates, range(15, 50, 5), 49, grouped_births=method) < bound


@pytest.mark.parametrize(("method", "bound"), [("pclm", 0.013), ("gompertz", 0.1), ("spline", 0.017)])
def test_abridged_deaths_are_split(method, bound):
    rates = gompertz(AGE + 0.5)
    assert split_error("deaths", expected(), rates, ABRIDGED, grouped_deaths=method) < bound


def test_a_small_cohort_gets_fewer_of_the_births_of_its_group():
    women = expected(small=[1972, 1973])
    assert split_error("births", women, Truth().fertility_rates(), range(15, 50, 5), 49) < 0.0063


@pytest.mark.parametrize(("rows", "estimated"), [("<15,2 20,50 50+,1", False), ("20,50 45+,3", True)])
def test_groups_outside_the_fertile_ages_do_not_lower_quality(rows, estimated):
    assert load("age,value", rows).events[BIRTHS].counts.quality.any() == estimated


@pytest.mark.parametrize(("method", "below_13"), [("pclm", 0.01), ("gompertz", 21), ("spline", 56)])
def test_an_open_group_of_births_is_not_closed(lives, people, method, below_13):
    country = corrected(people, births(lives, YEARS, [0, 20, 25, 30, 35]), grouped_births=method)
    split, truth = of(country, BIRTHS).sum(axis=0), lives.squares("births").sum(axis=0)
    assert split[35:].sum() == pytest.approx(truth[35:].sum())
    assert split[40:].sum() == pytest.approx(truth[40:].sum(), rel=0.085)
    assert split[:13].sum() < below_13
    assert f"split_{method}" in set(country.corrections["method"])


def test_groups_by_age_reached_keep_their_cohorts(lives, people):
    truth, limits = lives.parallelograms("births"), list(range(15, 55, 5))
    events = corrected(people, age_rows("births", YEARS, truth, limits, age_type="reached")).events[BIRTHS]
    split = (events.lower + np.roll(events.upper, 1, axis=1))[:-1]
    np.testing.assert_allclose(
        np.add.reduceat(split, limits, axis=1), np.add.reduceat(truth, limits, axis=1), atol=1e-6
    )
    assert misplaced(split.sum(axis=0), truth.sum(axis=0)) < 0.03
