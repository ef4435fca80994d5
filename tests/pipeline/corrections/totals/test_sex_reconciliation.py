"""Women and men add up to both sexes."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, total_rows
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.pipeline.corrections.submissions import AGE, at, births, checks, december, january, load, of


def test_a_later_table_of_both_sexes_rescales_each_age():
    country = load("sex,age,value", "F,80,40 F,81,10 M,80,20 M,81,30", "T,80,66 T,81,36", measure="deaths")
    assert at(country, [80, 81], EventKey("deaths", "F")) == [44, 9]
    assert at(country, [80, 81], EventKey("deaths", "M")) == [22, 27]


def test_a_finer_pyramid_of_both_sexes_shapes_the_groups_of_each(lives):
    groups = [age_rows("population", [2000], lives.pyramid(2000, sex), range(0, 105, 5), sex=sex) for sex in "FM"]
    country = corrected(*groups, age_rows("population", [2000], lives.pyramid(2000)))
    assert misplaced(january(country, 2000), lives.pyramid(2000, "F")) < 0.019


def test_a_later_pyramid_of_both_sexes_rescales_each_age():
    country = load("sex,age,value", "F,0,40 F,1+,10 M,0,20 M,1+,30", "T,0,66 T,1+,36", measure="population")
    assert (january(country, 2000)[0], january(country, 2000)[1:].sum()) == pytest.approx((44, 9))


def test_projected_sexes_add_up_to_the_pyramid_of_both(lives, people):
    both = lives.pyramid(2002) * np.where((AGE >= 20) & (AGE < 35), 1.2, 1)
    deaths = lives.rows(measures=["deaths"]).query("year < 2002")
    country = corrected(people.query("year < 2002"), deaths, age_rows("population", [2002], both))
    women, men = (country.population[sex].december.values[1] for sex in "FM")
    assert women + men == pytest.approx(both)


def test_single_ages_of_both_sexes_shape_the_groups_of_each():
    country = load("sex,age,value", "F,80-81,40 M,80-81,60 T,80,90 T,81,10", measure="deaths")
    women, men, both = (country.events[EventKey("deaths", sex)].counts for sex in "FMT")
    assert both.values[0, 80:82] == pytest.approx([90, 10])
    assert women.values[0, 80:82] == pytest.approx([36, 4], abs=0.2)
    np.testing.assert_allclose(women.values + men.values, both.values)
    assert (women.quality.max(), both.quality.max()) == (Quality.ESTIMATED, Quality.OBSERVED)


def test_births_by_age_of_girls_and_boys_add_up():
    country = load("sex,age,value", "F,20,10 M,20,12")
    assert at(country, [20]) == [22]
    assert country.newborns["F"][0] == 10


def test_the_sexes_of_a_filled_year_add_up_to_the_total_of_both(lives, people):
    deaths = [age_rows("deaths", [2000, 2002], lives.squares("deaths", sex)[[0, 2]], sex=sex) for sex in "FM"]
    country = corrected(people, *deaths, total_rows("deaths", [2001], [5000]))
    women, men, both = (of(country, EventKey("deaths", sex), 2001) for sex in "FMT")
    np.testing.assert_allclose(women + men, both)
    assert both.sum() == pytest.approx(5000)


def test_sexes_that_are_filled_in_add_up_to_the_table_of_both(lives, people):
    both = lives.squares("deaths")[1] * np.where(np.arange(101) > 70, 1.3, 1)
    around = [age_rows("deaths", [2000, 2002], lives.squares("deaths", sex)[[0, 2]], sex=sex) for sex in "FM"]
    country = corrected(people, *around, age_rows("deaths", [2001], both, sex="T"))
    women, men = (of(country, EventKey("deaths", sex), 2001) for sex in "FM")
    assert women + men == pytest.approx(both)
    assert women.sum() / both.sum() == pytest.approx(
        lives.squares("deaths", "F")[1].sum() / lives.squares("deaths")[1].sum(), abs=0.021
    )
    assert (of(country, EventKey("deaths", "F"), 2001, "quality") == Quality.IMPUTED).all()


def test_sexes_in_a_gap_follow_the_count_of_both(lives):
    rows = lives.rows(measures=["population"])
    country = corrected(rows[rows["year"] != 2003], age_rows("population", [2003], lives.pyramid(2003)))
    women, men, both = (country.population[sex].january for sex in "FMT")
    np.testing.assert_equal(both.values[3], lives.pyramid(2003))
    np.testing.assert_allclose(women.values + men.values, both.values)


def test_a_preferred_source_of_both_sexes_rescales_the_sexes_of_another():
    rows = "hmd,F,80,40 hmd,F,81,10 hmd,M,80,20 hmd,M,81,30 office,T,80,66 office,T,81,35"
    country = load("source,sex,age,value", rows, measure="deaths")
    assert at(country, [80, 81], EventKey("deaths", "F")) == [44, 8.75]
    assert at(country, [80, 81], EventKey("deaths", "T")) == [66, 35]


def after_a_census(lives):
    """The women's pyramids stop in 2002. From 2004 on, a census has found a tenth fewer people."""
    counts = lives.pyramids()[:6] * np.where(np.arange(6) >= 4, 0.9, 1)[:, None]
    women = age_rows("population", range(2000, 2003), lives.pyramids("F")[:3], sex="F")
    return women, counts, births(lives, range(2000, 2006))


def test_women_who_are_projected_follow_the_pyramids_of_both_sexes(lives):
    women, both, born = after_a_census(lives)
    country = corrected(women, age_rows("population", range(2000, 2006), both), born)
    assert misplaced(january(country, 2005), 0.9 * lives.pyramid(2005, "F")) < 0.007
    assert january(country, 2005, "quality").min() == Quality.IMPUTED
    np.testing.assert_allclose(december(country, 2004), january(country, 2005))
    # Both sexes are projected from a later pyramid than the women, who follow that projection too.
    share = december(country, 2005).sum() / country.population["T"].december.total[5]
    assert share == pytest.approx(lives.pyramid(2006, "F").sum() / lives.pyramid(2006).sum(), abs=0.002)
    assert december(country, 2005).sum() < 0.91 * lives.pyramid(2006, "F").sum()


def test_women_who_are_projected_follow_the_totals_of_both_sexes(lives):
    women, both, born = after_a_census(lives)
    country = corrected(women, total_rows("population", range(2000, 2006), both.sum(axis=1)), born)
    assert january(country, 2005).sum() == pytest.approx(0.9 * lives.pyramid(2005, "F").sum(), rel=0.002)


def test_the_men_of_a_partial_pyramid_are_the_difference(lives):
    women = age_rows("population", [2000], lives.pyramid(2000, "F"), range(15, 50), 49, sex="F")
    men = corrected(women, age_rows("population", [2000], lives.pyramid(2000))).population["M"].january
    np.testing.assert_allclose(men.values[0, 15:50], lives.pyramid(2000, "M")[15:50])
    assert np.isnan(men.values[0, 50:]).all()


def test_totals_of_two_dates_that_cannot_both_be_right_give_a_warning():
    country = load("sex,month,day,value", "F,7,1,700000 T,1,1,1000000", measure="population")
    assert checks(country) == [("outdated_sex", "warning")]
