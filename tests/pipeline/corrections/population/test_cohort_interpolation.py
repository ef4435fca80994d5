"""Missing pyramids are interpolated along cohorts."""

import numpy as np
import pytest

from benchmarks.hiding import corrected, misplaced, total_rows
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import YEARS, checks, expected, january, load, sent


def test_closure_puts_the_deaths_of_a_gap_in_their_own_year():
    women = expected(small=[1942, 1976], epidemic=2000)
    country = corrected(sent(women.pyramids, [2000, 2004]), women.death_rows(), women.birth_rows())
    assert misplaced(january(country, YEARS[1:4]), women.pyramids[1:4]) < 3.5e-5


def test_linear_draws_a_line_between_the_two_counts_of_a_cohort(truth):
    country = corrected(sent(truth, [2000, 2004]), population_gaps="linear")
    assert january(country, 2001)[1:90] == pytest.approx(0.75 * truth[0, :89] + 0.25 * truth[4, 4:93])


def test_a_long_gap_between_totals_is_reported():
    assert checks(load("year,value", "2000,100 2007,110", measure="population")) == [("unfilled_gap", "notice")]


def test_a_gap_is_filled_and_scaled_to_its_total(truth, flows):
    country = corrected(sent(truth, [2000, 2004]), flows, total_rows("population", [2002], [truth[2].sum()], sex="F"))
    assert misplaced(january(country, YEARS[1:4]), truth[1:4]) < 0.003
    assert january(country, 2002).sum() == pytest.approx(truth[2].sum())
    assert (january(country, YEARS[1:4], "quality") == Quality.IMPUTED).all()
    roles = country.lineage.query("year == 2001 and measure == 'population' and sex == 'F'")["role"].value_counts()
    assert roles["neighbour"] == 3  # two pyramids and the total
    assert roles["deaths"] == 8  # four years, by age and in total


def test_a_long_gap_is_rebuilt_from_its_births_and_deaths(truth, flows):
    country = corrected(sent(truth, [2000, 2010]), flows)
    assert misplaced(january(country, YEARS[1:10]), truth[1:10]) < 0.0057
    assert country.corrections.query("method == 'gap_closure'")["year"].tolist() == YEARS[1:10].tolist()
    assert not country.findings


def test_without_births_and_deaths_a_long_gap_is_filled_only_between_censuses(truth):
    country = corrected(sent(truth, [2000, 2010]))
    assert np.isnan(january(country, YEARS[1:10])).all()
    assert checks(country) == [("unfilled_gap", "notice")]
    censuses = sent(truth, [2000, 2010], basis="census")
    for country in (
        corrected(censuses),
        corrected(censuses, sent(truth, [2001])),
        corrected(sent(truth, [2000, 2010]), max_gap=9),
    ):
        assert misplaced(january(country, YEARS[1:10]), truth[1:10]) < 0.015


def test_the_longest_interval_is_a_setting(truth, flows):
    country = corrected(sent(truth, [2000, 2010]), flows, max_pyramid_interval=9, max_gap=2, max_projection=0)
    assert YEARS[~np.isnan(january(country, YEARS)[:, 0])].tolist() == [2000, 2001, 2009, 2010, 2011]


def test_years_without_deaths_take_the_error_of_closure():
    women, recorded = expected(epidemic=2005), YEARS[YEARS != 2005]
    country = corrected(sent(women.pyramids, [2000, 2010]), women.death_rows(recorded), women.birth_rows())
    assert misplaced(january(country, YEARS[1:10])[:, 75:], women.pyramids[1:10, 75:]) < 0.004


def test_a_total_within_a_long_gap_is_reached_by_the_natural_change():
    women = expected(epidemic=2001)
    total = total_rows("population", [2006], [women.pyramids[6].sum()], sex="F")
    country = corrected(sent(women.pyramids, [2000, 2010]), total, women.death_rows(), women.birth_rows())
    assert january(country, YEARS[:11], "total") == pytest.approx(women.pyramids[:11].sum(axis=1))
