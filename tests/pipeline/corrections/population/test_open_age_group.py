"""The open age group of a pyramid is split into single ages."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced
from tests.pipeline.corrections.submissions import JANUARIES, YEARS, expected, gompertz, january, sent


def open_group_error(women, year, *others, start=85, **settings):
    country = corrected(sent(women.pyramids, [year], range(start + 1)), *others, **settings)
    return misplaced(january(country, year)[start:], women.pyramids[year - 2000, start:])


@pytest.mark.parametrize(("method", "bound"), [("cohorts", 0.032), ("stationary", 0.044)])
def test_a_lone_open_group_continues_the_ages_below_it(method, bound):
    assert open_group_error(expected(growth=0.03), 2000, start=70, open_population=method) < bound


def test_a_small_cohort_is_carried_from_an_earlier_pyramid_into_the_open_group():
    women = expected(small=[1913, 1914])
    assert open_group_error(women, 2003, sent(women.pyramids, [2000])) < 0.07


def test_the_death_rates_below_the_open_group_are_extended_into_it():
    women = expected(hazard=lambda age: 3 * gompertz(age))
    assert (
        open_group_error(women, 2000, women.death_rows([2000], range(72)), start=70, open_population="stationary")
        < 0.095
    )


def test_the_extended_rates_are_adjusted_to_the_deaths_of_the_open_group():
    women = expected(hazard=lambda age: gompertz(age) * np.exp(0.03 * np.maximum(age - 82, 0)))
    earlier, deaths = sent(women.pyramids, [2000]), women.death_rows(YEARS[:6], range(87))
    assert open_group_error(women, 2005, earlier, deaths) < 0.055


def test_extinct_cohorts_are_rebuilt_from_their_later_deaths():
    women = expected(small=[1910, 1911], epidemic=2000)
    assert open_group_error(women, 2000, women.death_rows()) < 0.013


def test_a_pyramid_that_stops_at_90_is_completed_by_later_deaths(truth, flows):
    country = corrected(sent(truth, [2000, 2001], range(90), 89), sent(truth, [2002]), flows)
    assert misplaced(january(country, 2000)[90:], truth[0, 90:]) < 0.009
    assert np.isnan(january(corrected(sent(truth, [2000, 2001], range(90), 89)), 2000)[90:]).all()


def test_the_deaths_of_one_year_show_a_small_cohort_in_an_open_group():
    rates = 0.6e-5 * np.exp(0.112 * (np.arange(101) + 0.5))
    people = 1e6 * np.exp(rates / 2 - np.cumsum(rates)) * np.where(np.isin(np.arange(101), [88, 89, 90]), 0.5, 1)
    died = np.append(0, people * -np.expm1(-1.06 * rates))
    deaths = age_rows("deaths", [2000], died, range(102), sex="F", age_type="reached")
    pyramid = age_rows("population", [2000], people, range(86), sex="F")
    for method, least, most in (("cohorts", 0, 0.045), ("stationary", 0.2, 0.3)):
        country = corrected(pyramid, deaths, open_population=method)
        assert least < misplaced(january(country, 2000)[85:], people[85:]) < most


def test_a_small_cohort_below_the_open_group_is_not_continued_into_it():
    women = expected(small=range(1920, 1925))
    deaths = women.death_rows([2000], [0, 1, *range(5, 85, 5)])
    country = corrected(sent(women.pyramids, [2000], range(0, 85, 5)), deaths)
    assert misplaced(january(country, 2000)[80:], women.pyramids[0, 80:]) < 0.032
    assert january(country, 2000)[79] > 0.9 * women.pyramids[0, 79]


def test_an_overstated_open_group_does_not_pile_up_at_the_oldest_ages():
    women = expected()
    overstated = women.pyramids * np.where(np.arange(101) >= 85, 2, 1)
    country = corrected(sent(overstated, JANUARIES, range(86)), women.death_rows(), old_population="never")
    assert misplaced(january(country, 2012)[85:], overstated[12, 85:]) < 0.1
