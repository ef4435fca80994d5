"""The two ends of each year."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, total_rows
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


def test_a_partial_pyramid_keeps_the_ages_and_the_total_of_a_less_preferred_source(truth):
    total = total_rows("population", [2002], [truth[2].sum()], sex="F", source="hmd")
    others = total, sent(truth, [2002], range(15, 50), 49, source="eurostat")
    country = corrected(sent(1.01 * truth, [2002], range(20), 19), *others)
    assert january(country, 2002)[:50] == pytest.approx(np.append(1.01 * truth[2, :20], truth[2, 20:50]))
    assert january(country, 2002, "total") == truth[2].sum()


def test_two_sources_can_give_all_the_ages_together(truth):
    country = corrected(sent(truth, [2002], range(50), 49), sent(truth, [2002], range(40, 101), source="eurostat"))
    assert january(country, 2002) == pytest.approx(truth[2])
    assert january(country, 2002, "total") == pytest.approx(truth[2].sum())
