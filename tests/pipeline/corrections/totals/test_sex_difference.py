"""Where both sexes and one sex are known, the other is their difference, unless one table is out of date."""

import numpy as np
import pytest

from benchmarks.hiding import ABRIDGED, age_rows, as_tables, corrected, misplaced, total_rows
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.building import tables_from
from tests.pipeline.corrections.submissions import AGE, births, checks, january, load

OUTDATED = [("outdated_sex", "warning")]


def pyramid(counts, sex, *limits, years=(2000,), **labels):
    return age_rows("population", list(years), counts, *limits, sex=sex, **labels)


def test_a_missing_total_of_men_is_the_difference_and_not_interpolated():
    rows = "2000,F,5100 2000,M,4900 2001,F,5000 2001,T,9700 2003,F,5000 2003,M,4800"
    men = load("year,sex,value", rows, measure="population").population["M"].january
    assert men.total.tolist() == [4900, 4700, 4750, 4800]
    assert men.total_quality.tolist() == [Quality.OBSERVED, Quality.OBSERVED, Quality.IMPUTED, Quality.OBSERVED]


@pytest.mark.parametrize("shape", ["square", "parallelogram", "triangle"])
def test_the_difference_gives_the_figures_of_the_table_that_was_not_sent(lives, shape):
    rows = lives.rows(shape=shape, measures=["population", "deaths"]).query("2000 <= year <= 2002 and age != ''")
    both = rows.groupby(list(rows.columns.drop(["sex", "value"])), as_index=False)["value"].sum().assign(sex="T")
    whole, by_difference = (
        derive(correct("XA", tables_from(*parts), Methods()), Methods()).indicators["e0", "M"]
        for parts in ([rows], [rows[rows["sex"] == "F"], both])
    )
    np.testing.assert_allclose(by_difference.value, whole.value, atol=1e-3)
    assert by_difference.flags.quality[:2].tolist() == [Quality.OBSERVED] * 2


@pytest.mark.parametrize(("grouped", "single"), ["FT", "TF"])
def test_the_table_by_single_ages_is_kept_where_the_other_is_grouped(lives, grouped, single):
    groups = pyramid(lives.pyramid(2000, grouped), grouped, ABRIDGED)
    country = corrected(groups, pyramid(lives.pyramid(2000, single), single))
    found = {sex: own.january for sex, own in country.population.items()}
    np.testing.assert_allclose(found[single].values[0], lives.pyramid(2000, single), atol=1e-6)
    for sex in "FMT":
        true_groups = np.add.reduceat(lives.pyramid(2000, sex), ABRIDGED)
        np.testing.assert_allclose(np.add.reduceat(found[sex].values[0], ABRIDGED), true_groups)
        assert found[sex].quality[0, 30] == (Quality.OBSERVED if sex == single else Quality.ESTIMATED)


def test_the_difference_of_two_sources_is_an_estimate(lives):
    country = corrected(
        pyramid(lives.pyramid(2000, "F"), "F", source="hmd"), pyramid(lives.pyramid(2000), "T", source="office")
    )
    assert country.population["M"].january.quality.min() == Quality.ESTIMATED
    assert country.population["T"].january.quality.max() == Quality.OBSERVED


def test_the_difference_recovers_hidden_cells_of_one_sex(lives):
    women, men, both = (age_rows("deaths", [2000], lives.squares("deaths", sex)[0], sex=sex) for sex in "FMT")
    hidden = men.assign(value=men["value"].mask(men["age"].isin(["0", "70", "71"])))
    found = corrected(women, hidden, both).events[EventKey("deaths", "M")].counts
    np.testing.assert_allclose(found.values[0], lives.squares("deaths", "M")[0], atol=1e-6)
    assert found.quality.max() == Quality.OBSERVED


def test_women_who_take_an_unbelievable_share_are_out_of_date(lives):
    years, women = (2000, 2001), lives.pyramids("F")[:2]
    both = pyramid(lives.pyramids()[:2], "T", years=years), births(lives, [2000])
    true, found = (corrected(pyramid(factor * women, "F", years=years), *both) for factor in (1, 1.3))
    assert (checks(true), checks(found)) == ([], OUTDATED * 2)
    true_tfr, tfr = (derive(country, Methods()).indicators["tfr", "F"] for country in (true, found))
    assert abs(tfr.value[0] - true_tfr.value[0]) < 2 * tfr.correction_error[0] < 0.15 * tfr.value[0]
    assert tfr.flags.quality[0] == Quality.ESTIMATED


def test_men_who_came_to_work_are_believable_but_too_many_boys_are_not(lives):
    women, men = (lives.pyramid(2000, sex) for sex in "FM")
    workers = men * np.where((AGE >= 20) & (AGE < 55), 4, 1)
    assert checks(corrected(pyramid(workers, "M"), pyramid(women + workers, "T"))) == []
    assert checks(corrected(pyramid(1.3 * men, "M"), pyramid(women + men, "T"))) == OUTDATED


def test_only_the_ages_that_do_not_fit_are_replaced(lives):
    women = np.where(AGE == 90, 1.5 * lives.pyramid(2000), lives.pyramid(2000, "F"))
    country = corrected(pyramid(women, "F"), pyramid(lives.pyramid(2000), "T"))
    assert checks(country) == OUTDATED
    assert "starts at age 90" in country.findings[0].message
    assert np.flatnonzero(january(country, 2000, "quality")).tolist() == [90]
    assert misplaced(january(country, 2000), lives.pyramid(2000, "F")) < 0.001


def test_both_sexes_are_out_of_date_if_the_women_came_later(lives):
    both, women = pyramid(0.7 * lives.pyramid(2000), "T"), pyramid(lives.pyramid(2000, "F"), "F")
    tables = tables_from(*(rows.assign(country="XA") for rows in (both, women)), ranks=[1, 2])
    country = correct("XA", tables, Methods())
    assert checks(country) == OUTDATED
    np.testing.assert_equal(january(country, 2000), lives.pyramid(2000, "F"))
    assert country.population["T"].january.total[0] == pytest.approx(lives.pyramid(2000).sum(), rel=0.03)


def test_a_total_of_deaths_below_those_of_one_sex_does_not_rescale_its_table(lives):
    deaths = lives.squares("deaths", "F")[0]
    country = corrected(age_rows("deaths", [2000], deaths, sex="F"), total_rows("deaths", [2000], [deaths.sum() / 2]))
    assert checks(country) == OUTDATED
    np.testing.assert_allclose(country.events[EventKey("deaths", "F")].counts.values[0], deaths)
    assert country.events[EventKey("deaths")].counts.total_quality[0] == Quality.ESTIMATED


def test_rounded_counts_may_exceed_both_sexes_by_their_unit(lives):
    women, both = (10 * np.round(lives.pyramid(2000, sex) / 10) for sex in "FT")
    women[99] = both[99] + 10
    country = correct("XA", as_tables(pyramid(women, "F"), pyramid(both, "T")), Methods())
    assert checks(country) == []
    assert (january(country, 2000) <= country.population["T"].january.values[0]).all()
