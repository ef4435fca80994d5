"""The two ends of each year, changes of territory and statistical adjustments."""

import numpy as np

from benchmarks.hiding import corrected, misplaced, rows_of, total_rows
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import (
    checks,
    january,
    load,
    sent,
)


def test_an_adjustment_that_a_december_population_overrides_is_reported():
    country = load("measure,month,day,value", "population,1,1,1000 population,12,31,1100 statistical_adjustment,,,80")
    assert country.population["T"].december.total[0] == 1100
    assert checks(country) == [("unused_adjustment", "notice")]


def test_december_opens_the_next_year(truth):
    country = corrected(sent(truth, [2001], month="12", day="31"))
    assert country.years.tolist() == [2001, 2002]
    np.testing.assert_equal(january(country, 2002), truth[1])
    assert not january(country, 2002, "quality").any()


def test_no_cohort_is_followed_across_a_change_of_territory(truth, flows):
    country = corrected(sent(truth, [2000, 2001]), sent(2 * truth, [2002], basis="new_territory"), flows)
    closing = country.population["F"].december
    assert misplaced(closing.values[rows_of(country, 2001)], truth[2]) < 0.0046
    assert (closing.quality[rows_of(country, 2001)] == Quality.IMPUTED).all()
    assert country.years[country.new_territory].tolist() == [2002]
    gap = corrected(sent(truth, [2000]), sent(2 * truth, [2002], basis="new_territory"))
    assert np.isnan(january(gap, 2001)).all()


def test_a_statistical_adjustment_is_taken_off_december(lives):
    country = corrected(lives.rows(measures=["population"]), total_rows("statistical_adjustment", [2003], [1000]))
    both = country.population["T"]
    np.testing.assert_allclose(both.december.values[3], lives.pyramid(2004) * (1 - 1000 / lives.pyramid(2004).sum()))
    np.testing.assert_equal(both.january.values[4], lives.pyramid(2004))
