"""Published figures are from Pressat's chapters on period and cohort analysis."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lexisdb.methods import tools

FRANCE_1963 = 47_853_918
# Henry's army recruits by occupation: shares and test scores in France, and scores in the Ain.
SHARES = [0.482, 0.210, 0.121, 0.099, 0.088]
SCORES_FRANCE = [7.56, 13.64, 8.88, 6.86, 15.61]
SCORES_AIN = [7.4, 12.9, 8.9, 6.4, 15.3]


def test_crude_rates_of_france_in_1963():
    rates = tools.crude_rate([554_315, 865_339, 339_463], FRANCE_1963)
    assert 1000 * rates == pytest.approx([11.6, 18.1, 7.1], abs=0.05)


def test_marital_fertility():
    assert 1000 * tools.crude_rate(1_526, 4_431, 4_366) == pytest.approx(347, abs=0.5)


def test_marriages_of_may_1963_at_an_annual_level():
    assert 1000 * tools.annualised_rate(16_985, FRANCE_1963, 1963, 5) == pytest.approx(4.2, abs=0.05)


def test_one_event_a_day_gives_the_length_of_the_year():
    rates = tools.annualised_rate([28, 29, 31, 28], 1, [1999, 2000, 2000, 1900], [2, 2, 3, 2])
    assert rates == pytest.approx([365, 366, 366, 365])


def test_infant_mortality_of_france_in_1946():
    births, before, lower, upper = 840_247, 643_400, 40_884, 16_159
    assert 1000 * tools.infant_mortality_simple(lower + upper, births) == pytest.approx(67.9, abs=0.05)
    assert 1000 * tools.infant_mortality_by_cohort(lower, upper, births, before) == pytest.approx(73.8, abs=0.05)
    assert 1000 * tools.infant_mortality_weighted(lower + upper, births, before) == pytest.approx(72.1, abs=0.05)


@given(st.floats(1, 1e6), st.floats(1, 1e6), st.floats(0, 0.5), st.floats(0, 1))
def test_constant_infant_mortality_is_recovered_whatever_the_births(births, before, risk, share):
    lower, upper = births * risk * share, before * risk * (1 - share)
    assert tools.infant_mortality_by_cohort(lower, upper, births, before) == pytest.approx(risk)
    assert tools.infant_mortality_weighted(lower + upper, births, before, share) == pytest.approx(risk)


def test_direct_standardisation():
    # The printed 9.34 and 9.62 are sums of five rounded products.
    assert tools.direct_standardisation(SCORES_AIN, SHARES) == pytest.approx(9.34, abs=0.01)
    assert tools.direct_standardisation([SCORES_AIN, SCORES_FRANCE], SHARES) == pytest.approx([9.3327, 9.63562])


def test_indirect_standardisation():
    assert tools.indirect_standardisation(9.62, SHARES, SCORES_AIN) == pytest.approx(1.03, abs=0.005)


@given(st.lists(st.floats(1, 1e6), min_size=5, max_size=5), st.floats(0, 3))
def test_standardisation_finds_a_common_ratio_whatever_the_structure(population, ratio):
    rates = np.multiply(SCORES_AIN, ratio)
    assert tools.indirect_standardisation(rates @ population, population, SCORES_AIN) == pytest.approx(ratio)
    own, standard = tools.direct_standardisation([rates, SCORES_AIN], population)
    assert own / standard == pytest.approx(ratio)


def test_standard_schedule():
    assert tools.standard_schedule_intensity(192_600, [257_400], [1]) == pytest.approx(0.748, abs=0.0005)
    # Cohorts of 100, 200 and 400 with an intensity of 0.5 have 10 + 50 + 60 events.
    assert tools.standard_schedule_intensity(120, [100, 200, 400], [20, 50, 30]) == pytest.approx(0.5)


def test_translation():
    assert tools.period_intensity(1, mean_age_change=-0.1) == pytest.approx(1.10)
    assert tools.cohort_intensity(1.012, mean_age_change=-0.1) == pytest.approx(0.92)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tools.crude_rate([1, -2], 10), "position 1: events must not be negative"),
        (lambda: tools.crude_rate([[1, 2], [3, None]], 10), "position 1, 1: events is missing"),
        (lambda: tools.crude_rate("many", 10), "events must be a number"),
        (lambda: tools.crude_rate([], 10), "events is empty"),
        (lambda: tools.crude_rate([1, 2], [1, 2, 3]), r"events has shape \(2,\), population has shape \(3,\)"),
        (lambda: tools.crude_rate(1, 0), "population is 0"),
        (lambda: tools.annualised_rate(1, 10, 1963, 13), "from 1 to 12"),
        (lambda: tools.annualised_rate(1, 10, 1963.5, 1), "year must be a whole number"),
        (lambda: tools.infant_mortality_simple(1000, 10), "check the order"),
        (lambda: tools.infant_mortality_by_cohort(1, 1, 10, 0), "previous_births must be above 0"),
        (lambda: tools.infant_mortality_by_cohort(8, 8, 10, 10), "exceed a whole cohort"),
        (lambda: tools.infant_mortality_weighted(1, 10, 10, 75), "lower_share must not be above 1"),
        (lambda: tools.direct_standardisation(SCORES_AIN, 1), "standard_population must have one value for each"),
        (lambda: tools.direct_standardisation([1, 2], [0, 0]), "must not be all zeros"),
        (lambda: tools.indirect_standardisation([1, 2], [5, 5], [0.1, 0.2]), "sum it over the groups"),
        (lambda: tools.indirect_standardisation(1, [5, 0], [0, 0.2]), "nothing to compare with"),
        (lambda: tools.standard_schedule_intensity(1, [0, 5], [1, 0]), "cohort_sizes are 0"),
        (lambda: tools.cohort_intensity(1, mean_age_change=1), "must be below 1"),
    ],
)
def test_impossible_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
