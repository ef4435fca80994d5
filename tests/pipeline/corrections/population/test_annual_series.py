"""The two ends of each year."""

import numpy as np

from benchmarks.hiding import age_rows, corrected
from tests.pipeline.corrections.submissions import january, sent


def test_december_opens_the_next_year(truth):
    country = corrected(sent(truth, [2001], month="12", day="31"))
    assert country.years.tolist() == [2001, 2002]
    np.testing.assert_equal(january(country, 2002), truth[1])
    assert not january(country, 2002, "quality").any()


def test_partial_pyramids_of_31_december_and_1_january_complete_each_other(truth):
    young = age_rows("population", [2001], truth[2], range(15), 14, sex="F", month="12", day="31")
    country = corrected(young, sent(truth, [2002], range(15, 50), 49))
    np.testing.assert_equal(january(country, 2002)[:50], truth[2, :50])
