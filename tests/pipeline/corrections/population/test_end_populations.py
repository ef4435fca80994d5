"""Years with events get the pyramids that cannot be interpolated."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, total_rows
from lexisdb.pipeline.quality import Quality
from tests.lives import date
from tests.pipeline.corrections.submissions import AGE, YEARS, december, expected, january, sent


@pytest.mark.parametrize(
    ("labels", "bound"), [({}, 0.0085), ({"month": "12", "day": "31"}, 0.007), ({"month": "7"}, 0.025)]
)
def test_a_lone_pyramid_bounds_its_year(lives, labels, bound):
    when = 2001 if "day" in labels else date(2000, int(labels.get("month", 1)))
    pyramid = age_rows("population", [2000], lives.pyramid(when, "F"), sex="F", **labels)
    women = corrected(pyramid, age_rows("deaths", [2000], lives.squares("deaths", "F")[0], sex="F")).population["F"]
    assert misplaced(women.january.values[0], lives.pyramid(2000, "F")) < bound
    assert misplaced(women.december.values[0], lives.pyramid(2001, "F")) < bound
    weakest = max(women.january.quality[0].max(), women.december.quality[0].max())
    assert weakest == (Quality.ESTIMATED if when % 1 else Quality.IMPUTED)
    assert women.december.provisional[0] == bool(when % 1)


def test_a_first_total_gets_the_ages_of_the_pyramid_after_it(truth, flows):
    total = total_rows("population", [2000], [truth[0].sum()], sex="F")
    opening = january(corrected(total, sent(truth, [2001, 2002]), flows), 2000)
    assert opening.sum() == pytest.approx(truth[0].sum())
    assert misplaced(opening, truth[0]) < 0.004


def years_with_pyramid(country):
    return country.years[country.population["F"].january.has_all_ages].tolist()


def test_years_before_the_first_pyramid_and_after_the_last_are_built_from_births_and_deaths():
    women = expected(small=[1950, 1990], epidemic=2002)
    for known in (2000, 2010):
        country = corrected(sent(women.pyramids, [known]), women.death_rows(YEARS[:10]), women.birth_rows())
        assert misplaced(january(country, YEARS[:10]), women.pyramids[:10]) < 2e-4


def test_a_projection_stops_at_its_limit_or_where_deaths_are_unknown(truth, flows):
    assert years_with_pyramid(corrected(sent(truth, [2008]), flows, max_gap=1, max_projection=3)) == list(
        range(2005, 2011)
    )
    without_2005 = flows.query("measure != 'deaths' or year != 2005")
    assert years_with_pyramid(corrected(sent(truth, [2008]), without_2005))[0] == 2006
    assert years_with_pyramid(corrected(sent(truth, [2002]), without_2005))[-1] == 2006


def test_a_projected_year_names_its_pyramid_and_the_deaths_on_the_way(truth, flows):
    country = corrected(sent(truth, [2003]), flows)
    roles = country.lineage.query("year == 2000 and measure == 'population' and sex == 'F'")["role"]
    assert {"neighbour", "deaths"} <= set(roles)


def test_a_partial_pyramid_improves_its_ages_and_leaves_the_others_as_they_were(truth, flows):
    complete, partial = sent(truth, range(2000, 2003)), sent(truth, range(2003, 2007), range(20, 45), 44)
    without, country = corrected(complete, flows), corrected(complete, partial, flows)
    np.testing.assert_equal(january(country, range(2003, 2007))[:, 20:45], truth[3:7, 20:45])
    other_cohorts = (AGE < 20) | (AGE >= 50)
    assert january(country, YEARS[:7])[:, other_cohorts] == pytest.approx(january(without, YEARS[:7])[:, other_cohorts])
    assert years_with_pyramid(country) == years_with_pyramid(without)


@pytest.mark.parametrize("seed", range(12))
def test_a_further_true_pyramid_removes_no_count(lives, flows, seed):
    rng = np.random.default_rng(seed)

    def any_pyramid(year):
        month, (first, last) = (
            rng.choice([1, 1, 7]),
            [(0, None), (0, None), (0, 29), (15, 49), (40, None)][rng.integers(5)],
        )
        labels = {"sex": "F", "month": str(month), "basis": rng.choice(["", "census"])}
        counts = lives.pyramid(date(year, month), "F")
        pyramid = age_rows("population", [year], counts, range(first, (last or 100) + 1), last, **labels)
        return pd.concat([pyramid, total_rows("population", [year], [counts.sum()], **labels)][: rng.integers(1, 3)])

    events = flows[(flows["year"] >= 2000) & ((flows["measure"] == "births") | (seed % 2 == 0))]
    settings = {"max_gap": int(rng.integers(4)), "max_projection": 4, "max_pyramid_interval": 6}
    pyramids, known = [], False
    for year in rng.permutation(YEARS)[:4]:
        pyramids.append(any_pyramid(year))
        country = corrected(events, *pyramids, **settings)
        now = np.isfinite(january(country, YEARS) + december(country, YEARS))
        assert not (known & ~now).any()
        known = now


def test_a_partial_pyramid_that_ends_in_an_unusual_cohort_stays_partial(truth):
    assert np.isnan(january(corrected(sent(truth, [2002], range(30), 29)), 2002)[30:]).all()
