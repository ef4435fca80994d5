"""Events in groups, in missing years and beyond the end; marriages and divorces."""

import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, rows_of, total_rows
from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.series_extension import extend
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.lives import date

YEARS = np.arange(2000, 2012)
BIRTHS, DIVORCES = EventKey("births"), EventKey("divorces", axis="duration")


@pytest.fixture(scope="module")
def people(lives):
    return lives.rows(measures=["population"])


def of(country, key, years=YEARS, field="values"):
    return getattr(country.events[key].counts, field)[rows_of(country, years)]


def births(lives, years, *groups, order=None):
    labels = {"birth_order": f"{order}{'+' * (order == 5)}"} if order else {}
    return age_rows("births", years, lives.squares("births", order=order)[np.array(years) - 2000], *groups, **labels)


def by_duration(measure, years, counts, *groups):
    return age_rows(measure, years, counts, *groups).rename(columns={"age": "duration"})


@pytest.mark.parametrize("method", ["pclm", "gompertz", "spline"])
def test_an_open_group_of_births_is_not_closed(lives, people, method):
    country = corrected(people, births(lives, YEARS, [0, 20, 25, 30, 35]), grouped_births=method)
    split, truth = of(country, BIRTHS).sum(axis=0), lives.squares("births").sum(axis=0)
    assert split[35:].sum() == pytest.approx(truth[35:].sum())
    assert split[40:].sum() == pytest.approx(truth[40:].sum(), rel=0.7)
    assert split[:13].sum() < 0.002 * truth.sum()
    assert f"split_{method}" in set(country.corrections["method"])


def test_groups_by_age_reached_keep_their_cohorts(lives, people):
    truth, limits = lives.parallelograms("births"), list(range(15, 55, 5))
    events = corrected(people, age_rows("births", YEARS, truth, limits, age_type="reached")).events[BIRTHS]
    split = (events.lower + np.roll(events.upper, 1, axis=1))[:-1]
    np.testing.assert_allclose(
        np.add.reduceat(split, limits, axis=1), np.add.reduceat(truth, limits, axis=1), atol=1e-6
    )
    assert misplaced(split.sum(axis=0), truth.sum(axis=0)) < 0.03


def test_grouped_orders_follow_the_single_ages_of_all_births(lives):
    country = corrected(births(lives, YEARS), *(births(lives, YEARS, range(15, 50, 5), order=r) for r in range(1, 6)))
    first, truth = of(country, EventKey("births", "T", "1", "biological")), lives.squares("births", order=1)
    np.testing.assert_equal(of(country, BIRTHS), lives.squares("births"))
    np.testing.assert_allclose(first[:, 20:25].sum(axis=1), truth[:, 20:25].sum(axis=1), 1e-4)
    assert misplaced(first.sum(axis=0), truth.sum(axis=0)) < 0.02


def test_a_missing_year_takes_the_rates_around_it_and_their_orders(lives, people):
    country = corrected(people, *(births(lives, [2001, 2003], order=order) for order in range(1, 6)))
    assert of(country, BIRTHS, 2002).sum() == pytest.approx(lives.squares("births")[2].sum(), rel=0.05)
    assert of(country, BIRTHS, 2002, "total_quality") == Quality.IMPUTED
    assert of(country, EventKey("births", "T", "1", "biological"), 2002, "quality").min() == Quality.IMPUTED


def test_totals_are_given_ages_before_but_not_after_the_detailed_years(lives, people):
    totals = total_rows("births", YEARS, lives.squares("births").sum(axis=1))
    country = corrected(people, totals, births(lives, [2007, 2009]))
    assert country.years[country.events[BIRTHS].counts.has_ages].tolist() == list(range(2002, 2010))
    assert of(country, BIRTHS, 2008).sum() == pytest.approx(lives.squares("births")[8].sum())
    assert of(country, BIRTHS, 2008, "total_quality") == Quality.OBSERVED


def test_a_long_gap_is_reported(lives, people):
    country = corrected(people, births(lives, [2001, 2004]), max_gap=1)
    assert np.isnan(of(country, BIRTHS, [2002, 2003])).all()
    assert [(finding.check_name, finding.year) for finding in country.findings] == [("unfilled_gap", 2002)]


def test_the_sexes_of_a_filled_year_add_up_to_the_total_of_both(lives, people):
    deaths = [age_rows("deaths", [2000, 2002], lives.squares("deaths", sex)[[0, 2]], sex=sex) for sex in "FM"]
    country = corrected(people, *deaths, total_rows("deaths", [2001], [5000]))
    women, men, both = (of(country, EventKey("deaths", sex), 2001) for sex in "FMT")
    np.testing.assert_allclose(women + men, both)
    assert both.sum() == pytest.approx(5000)


@pytest.mark.parametrize("method", ["hold", "rates", "counts", "indicator"])
def test_extend_completes_a_late_country(lives, method):
    rows = lives.rows(measures=["population", "deaths", "births", "marriages", "marital_status"])
    country = corrected(rows[rows["year"] < 2009])
    before = country.population["F"].december.values.copy()
    longer = extend(country, 2010, CorrectionOptions(events_end=method))
    np.testing.assert_equal(country.population["F"].december.values, before)
    assert misplaced(longer.population["T"].december.values[-1], lives.pyramid(2011)) < 0.015
    assert misplaced(longer.by_marital_status["F", "single"].december.values[-1], lives.pyramid(2011, "F", True)) < 0.12
    assert of(longer, BIRTHS, 2010).sum() == pytest.approx(lives.squares("births")[10].sum(), rel=0.08)
    assert of(longer, EventKey("deaths"), 2010).sum() == pytest.approx(lives.squares("deaths")[10].sum(), rel=0.08)
    assert of(longer, EventKey("marriages"), 2010, "total_quality") == Quality.IMPUTED
    assert f"projection_{method}" in set(longer.corrections.query("measure == 'deaths'")["method"])
    np.testing.assert_equal(of(longer, BIRTHS, YEARS[:9]), of(country, BIRTHS, YEARS[:9]))


def test_first_marriages_are_the_marriages_of_the_single():
    def marriages(status, young, old):
        return age_rows("marriages", [2000], [[0] * 25 + [young, old]], [25, 26], 26, sex="F", marital_status=status)

    country = corrected(marriages("single", 90, 40), marriages("divorced", 10, 40), marriages("unknown", 10, 0))
    assert of(country, EventKey("first_marriages", "F"), 2000)[25:27] == pytest.approx([99, 40])
    assert of(country, EventKey("marriages"), 2000, "total") == pytest.approx(190)


def test_grouped_first_marriages_are_split(lives, people):
    truth = lives.squares("first_marriages", "F")
    country = corrected(people, age_rows("first_marriages", YEARS, truth, range(15, 55, 5), sex="F"))
    assert misplaced(of(country, EventKey("first_marriages", "F")).sum(axis=0), truth.sum(axis=0)) < 0.04


def test_grouped_and_open_durations_are_spread(lives):
    truth, marriages = lives.squares("divorces"), lives.rows(measures=["marriages"])
    country = corrected(marriages, by_duration("divorces", YEARS, truth, [0, 1, 2, 5, 10, 15, 20]))
    split = of(country, DIVORCES)
    np.testing.assert_allclose(split.sum(axis=1), truth.sum(axis=1))
    assert misplaced(split.sum(axis=0)[:20], truth.sum(axis=0)[:20]) < 0.05
    assert (np.diff(split.sum(axis=0)[20:31]) < 0).all()
    assert not split[:, 32:].any()


def test_grouped_durations_follow_a_detailed_year():
    counts = np.r_[[1000, 5000] * 15, [0] * 71]
    country = corrected(by_duration("divorces", [2000], counts), by_duration("divorces", [2001], counts, [0, 10, 20]))
    assert misplaced(of(country, DIVORCES, 2001), counts) < 0.01


def test_births_by_duration_are_not_scaled_to_all_births():
    counts = np.r_[[10] * 20, [0] * 81]
    country = corrected(by_duration("births", [2000], counts, range(21)), total_rows("births", [2000], [300]))
    np.testing.assert_equal(of(country, EventKey("births", axis="duration"), 2000), counts)
    assert of(country, BIRTHS, 2000, "total") == 300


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


def test_sexes_that_are_filled_in_add_up_to_the_table_of_both(lives, people):
    both = lives.squares("deaths")[1] * np.where(np.arange(101) > 70, 1.3, 1)
    around = [age_rows("deaths", [2000, 2002], lives.squares("deaths", sex)[[0, 2]], sex=sex) for sex in "FM"]
    country = corrected(people, *around, age_rows("deaths", [2001], both, sex="T"))
    women, men = (of(country, EventKey("deaths", sex), 2001) for sex in "FM")
    assert women + men == pytest.approx(both)
    assert women.sum() / both.sum() == pytest.approx(
        lives.squares("deaths", "F")[1].sum() / lives.squares("deaths")[1].sum(), abs=0.04
    )
    assert (of(country, EventKey("deaths", "F"), 2001, "quality") == Quality.IMPUTED).all()


def test_a_year_with_one_pyramid_lends_unbiased_rates(lives):
    pyramids = age_rows("population", YEARS[1:], lives.pyramids()[1:-1])
    sent = age_rows("deaths", [2000, 2002], lives.squares("deaths")[[0, 2]])
    country, whole = corrected(pyramids, sent), corrected(age_rows("population", YEARS, lives.pyramids()[:-1]), sent)
    deaths = EventKey("deaths")
    assert of(country, deaths, 2001, "total") == pytest.approx(of(whole, deaths, 2001, "total"), rel=0.015)
