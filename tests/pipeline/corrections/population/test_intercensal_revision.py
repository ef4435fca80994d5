"""The estimates between two censuses are revised."""

import numpy as np
import pytest

from benchmarks.hiding import corrected, misplaced, total_rows
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import AGE, YEARS, january, sent


def without_immigrants(truth):
    """Estimates for 2001-2004 in which the fifteen cohorts aged 20-34 in 2000 lack a further 4% each year."""
    elapsed = np.arange(len(truth))[:, None]
    missed = (AGE - elapsed >= 20) & (AGE - elapsed < 35)
    return sent(truth * (1 - 0.04 * elapsed * missed), range(2001, 2005))


@pytest.mark.parametrize(("method", "bound"), [("closure", 0.002), ("linear", 0.0065)])
def test_a_census_restores_the_immigrants_that_the_estimates_missed(truth, flows, method, bound):
    censuses = sent(truth, [2000, 2005], basis="census")
    country = corrected(censuses, without_immigrants(truth), flows, intercensal="always", intercensal_method=method)
    assert misplaced(january(country, YEARS[1:5]), truth[1:5]) < bound


def test_revised_totals_start_the_revision_and_are_kept(truth, flows):
    totals = total_rows("population", YEARS[1:5], truth[1:5].sum(axis=1), sex="F")
    country = corrected(sent(truth, [2000, 2005], basis="census"), without_immigrants(truth), totals, flows)
    assert misplaced(january(country, YEARS[1:5]), truth[1:5]) < 0.002
    assert january(country, YEARS[1:5]).sum(axis=1) == pytest.approx(truth[1:5].sum(axis=1))


def drifting(truth, years):
    return sent(truth * (1 - 0.01 * np.arange(len(truth)))[:, None], years)


def test_a_total_that_the_office_did_not_revise_itself_is_estimated(truth, flows):
    censuses = sent(truth, [2000, 2005], basis="census")
    country = corrected(censuses, drifting(truth, range(2001, 2005)), flows, intercensal="always")
    assert january(country, range(2000, 2006), "total_quality").tolist() == [0, *[Quality.ESTIMATED] * 4, 0]


def test_a_break_is_reported_at_a_first_census_too(truth, flows):
    estimates = drifting(truth, range(2000, 2008))
    country = corrected(estimates, sent(truth, [2008], basis="census"), flows, intercensal="always")
    (said,) = [finding for finding in country.findings if finding.check_name == "census_break"]
    assert said.year == 2008
    assert "only from a pyramid whose basis is `census`" in said.message
    assert january(country, [2007]).sum() == pytest.approx(0.93 * truth[7].sum())
