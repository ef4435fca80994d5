"""The two ends of each year, and changes of territory."""

import numpy as np

from benchmarks.hiding import corrected, misplaced, rows_of
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import january, sent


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
