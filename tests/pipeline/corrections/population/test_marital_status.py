"""The population by marital status."""

import pytest

from benchmarks.hiding import age_rows, corrected, misplaced
from lexisdb.pipeline.quality import Quality
from tests.lives import date
from tests.pipeline.corrections.submissions import YEARS, load, sent


def by_status(year, share_single, everyone):
    parts = ("single", share_single * everyone), ("married", (1 - share_single) * everyone)
    return [age_rows("population", [year], counts, sex="F", marital_status=status) for status, counts in parts]


def test_shares_are_interpolated_between_two_counts_by_status(truth):
    country = corrected(sent(truth, YEARS[:5]), *by_status(2000, 0.2, truth[0]), *by_status(2004, 0.6, truth[4]))
    assert country.by_marital_status["F", "single"].january.values[1] == pytest.approx(0.3 * truth[1])


def test_the_last_shares_are_kept_to_the_end_of_their_year(truth):
    country = corrected(sent(truth, [2000, 2001]), *by_status(2000, 0.2, truth[0]))
    assert country.by_marital_status["F", "single"].december.values[0] == pytest.approx(0.2 * truth[1])


def test_unknowns_are_spread_within_the_age_or_the_status_that_is_known():
    rows = "0,single,100 1+,single,30 1+,married,10 1+,widowed,0 1+,divorced,0 1+,unknown,20 unknown,married,15"
    by_status = load("age,marital_status,value", rows, measure="population").by_marital_status
    single, married = (by_status["T", status].january for status in ("single", "married"))
    assert (single.values[0, 0], single.values[0, 1:].sum()) == pytest.approx((100, 45))
    assert married.values[0, 1:].sum() == pytest.approx(30)


def test_marital_status_from_a_grouped_census(lives, people):
    when, limits = date(2003, 4, 15), [0, *range(15, 90, 5)]
    single, everyone = lives.pyramid(when, "F", single=True), lives.pyramid(when, "F")
    census = [
        age_rows("population", [2003], counts, limits, sex="F", marital_status=status, month="4", day="15")
        for status, counts in (("single", single), ("married", everyone - single))
    ]
    counts = corrected(people, *census).by_marital_status["F", "single"].january
    assert misplaced(counts.values[3], lives.pyramid(2003, "F", single=True)) < 0.02
    assert counts.quality[3].min() == Quality.ESTIMATED
    assert not counts.has_ages[:3].any()
