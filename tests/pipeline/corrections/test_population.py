import numpy as np
import pytest

from benchmarks.hiding import age_rows, corrected, misplaced, rows_of, total_rows
from lexisdb.pipeline.quality import Quality
from tests.lives import date

YEARS = np.arange(2000, 2013)


@pytest.fixture(scope="module")
def truth(lives):
    return lives.pyramids("F")


@pytest.fixture(scope="module")
def flows(lives):
    rows = lives.rows(measures=["deaths", "births"])
    return rows[(rows["sex"] != "M") | (rows["measure"] == "births")]


def sent(truth, years, *groups, **labels):
    return age_rows("population", years, truth[np.array(years) - 2000], *groups, sex="F", **labels)


def january(country, years=YEARS, field="values"):
    return getattr(country.population["F"].january, field)[rows_of(country, years)]


def test_complete_counts_are_unchanged(lives):
    country = corrected(lives.rows(measures=["population", "deaths"]))
    np.testing.assert_equal(country.population["T"].january.values, lives.pyramids())
    assert country.corrections.empty
    assert not country.findings


def test_revising_the_deaths_of_one_year_changes_no_other(lives):
    rows = lives.rows(measures=["population", "deaths"])
    revised = rows.assign(
        value=rows["value"] * np.where((rows["measure"] == "deaths") & (rows["year"] == 2005), 1.1, 1)
    )
    first, second = corrected(rows), corrected(revised)
    for key, events in first.events.items():
        changed = (events.lower != second.events[key].lower) & ~np.isnan(events.lower)
        assert first.years[changed.any(axis=1)].tolist() == [2005]
    np.testing.assert_equal(first.population["F"].december.values, second.population["F"].december.values)


def test_december_opens_the_next_year(truth):
    country = corrected(sent(truth, [2001], month="12", day="31"))
    assert country.years.tolist() == [2001, 2002]
    np.testing.assert_equal(january(country, 2002), truth[1])
    assert not january(country, 2002, "quality").any()


@pytest.mark.parametrize("labels", [{}, {"month": "12", "day": "31"}, {"month": "7"}])
def test_a_lone_pyramid_bounds_its_year(lives, labels):
    when = 2001 if "day" in labels else date(2000, int(labels.get("month", 1)))
    pyramid = age_rows("population", [2000], lives.pyramid(when, "F"), sex="F", **labels)
    women = corrected(pyramid, age_rows("deaths", [2000], lives.squares("deaths", "F")[0], sex="F")).population["F"]
    assert misplaced(women.january.values[0], lives.pyramid(2000, "F")) < 0.025
    assert misplaced(women.december.values[0], lives.pyramid(2001, "F")) < 0.025
    weakest = max(women.january.quality[0].max(), women.december.quality[0].max())
    assert weakest == (Quality.ESTIMATED if when % 1 else Quality.IMPUTED)
    assert women.december.provisional[0] == bool(when % 1)


def test_a_gap_is_filled_and_scaled_to_its_total(truth, flows):
    country = corrected(sent(truth, [2000, 2004]), flows, total_rows("population", [2002], [truth[2].sum()], sex="F"))
    assert misplaced(january(country, YEARS[1:4]), truth[1:4]) < 0.005
    assert january(country, 2002).sum() == pytest.approx(truth[2].sum())
    assert (january(country, YEARS[1:4], "quality") == Quality.IMPUTED).all()
    roles = country.lineage.query("year == 2001 and measure == 'population' and sex == 'F'")["role"].value_counts()
    assert roles["neighbour"] == 3  # two pyramids and the total
    assert roles["deaths"] == 8  # four years, by age and in total


def test_a_long_gap_is_filled_only_between_censuses(truth, flows):
    country = corrected(sent(truth, [2000, 2010]), flows)
    assert np.isnan(january(country, YEARS[1:10])).all()
    assert "unfilled_gap" in [finding.check_name for finding in country.findings]
    for country in (
        corrected(sent(truth, [2000, 2010], basis="census"), flows),
        corrected(sent(truth, [2000, 2010]), flows, max_gap=9),
    ):
        assert misplaced(january(country, YEARS[1:10]), truth[1:10]) < 0.01


def test_no_cohort_is_followed_across_a_change_of_territory(truth, flows):
    country = corrected(sent(truth, [2000, 2001]), sent(2 * truth, [2002], basis="new_territory"), flows)
    closing = country.population["F"].december
    assert misplaced(closing.values[rows_of(country, 2001)], truth[2]) < 0.01
    assert (closing.quality[rows_of(country, 2001)] == Quality.IMPUTED).all()
    assert country.years[country.new_territory].tolist() == [2002]
    gap = corrected(sent(truth, [2000]), sent(2 * truth, [2002], basis="new_territory"))
    assert np.isnan(january(gap, 2001)).all()


def test_a_statistical_adjustment_is_taken_off_december(lives):
    country = corrected(lives.rows(measures=["population"]), total_rows("statistical_adjustment", [2003], [1000]))
    both = country.population["T"]
    np.testing.assert_allclose(both.december.values[3], lives.pyramid(2004) * (1 - 1000 / lives.pyramid(2004).sum()))
    np.testing.assert_equal(both.january.values[4], lives.pyramid(2004))


def test_groups_of_any_width_keep_their_sums(truth, flows):
    limits = [0, 1, 3, 10, 11, 25, 40, 67, 72]
    country = corrected(sent(truth, [2000, 2002]), sent(truth, [2001], limits), flows)
    assert np.add.reduceat(january(country, 2001), limits) == pytest.approx(np.add.reduceat(truth[1], limits))
    assert misplaced(january(country, 2001), truth[1]) < 0.005
    assert january(country, 2001, "quality")[[0, 1, 10, 100]].tolist() == [0, 1, 0, 1]


def test_a_pyramid_that_stops_at_90_is_completed_by_later_deaths(truth, flows):
    country = corrected(sent(truth, [2000, 2001], range(90), 89), sent(truth, [2002]), flows)
    assert misplaced(january(country, 2000)[90:], truth[0, 90:]) < 0.02
    assert np.isnan(january(corrected(sent(truth, [2000, 2001], range(90), 89)), 2000)[90:]).all()


def test_partial_mid_year_pyramids_keep_their_ages(lives, truth):
    counts = [lives.pyramid(date(year, 7), "F") for year in (2000, 2001)]
    values = january(
        corrected(age_rows("population", [2000, 2001], counts, range(15, 50), 49, sex="F", month="7")), 2001
    )
    assert np.flatnonzero(~np.isnan(values)).tolist() == list(range(15, 50))
    assert misplaced(values[15:50], truth[1, 15:50]) < 0.04


def test_yearly_mean_totals_give_those_of_january():
    country = corrected(total_rows("population", [2000, 2001], [1000, 1100], sex="F", basis="mean"))
    assert january(country, 2001, "total") == pytest.approx(1050, abs=1)
    assert january(country, 2001, "total_quality") == Quality.ESTIMATED


def test_sexes_in_a_gap_follow_the_count_of_both(lives):
    rows = lives.rows(measures=["population"])
    country = corrected(rows[rows["year"] != 2003], age_rows("population", [2003], lives.pyramid(2003)))
    women, men, both = (country.population[sex].january for sex in "FMT")
    np.testing.assert_equal(both.values[3], lives.pyramid(2003))
    np.testing.assert_allclose(women.values + men.values, both.values)


@pytest.mark.parametrize(
    ("setting", "value", "method"),
    [
        ("grouped_population", "cohorts", "split_cohorts"),
        ("grouped_population", "births", "split_births"),
        ("grouped_population", "sprague", "split_sprague"),
        ("open_population", "stationary", "open_group_stationary"),
        ("population_gaps", "linear", "gap_linear"),
        ("population_end", "ratios", "projection_ratios"),
        ("population_end", "cohorts", "projection_cohorts"),
        ("population_end", "ageing", "projection_ageing"),
    ],
)
def test_settings_are_honoured(truth, flows, setting, value, method):
    rows = sent(truth, [2006, 2009, 2010, 2011]), sent(truth, [2007], range(0, 90, 5)), flows[flows["year"] > 1990]
    default, chosen = corrected(*rows), corrected(*rows, **{setting: value})
    assert method in set(chosen.corrections["method"])
    same = np.array_equal(*(one.population["F"].december.values for one in (default, chosen)), equal_nan=True)
    assert same == (method == "split_cohorts")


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


def test_the_deaths_of_one_year_show_a_small_cohort_in_an_open_group():
    rates = 0.6e-5 * np.exp(0.112 * (np.arange(101) + 0.5))
    people = 1e6 * np.exp(rates / 2 - np.cumsum(rates)) * np.where(np.isin(np.arange(101), [88, 89, 90]), 0.5, 1)
    died = np.append(0, people * -np.expm1(-1.06 * rates))
    deaths = age_rows("deaths", [2000], died, range(102), sex="F", age_type="reached")
    pyramid = age_rows("population", [2000], people, range(86), sex="F")
    for method, least, most in (("cohorts", 0, 0.05), ("stationary", 0.15, 0.3)):
        country = corrected(pyramid, deaths, open_population=method)
        assert least < misplaced(january(country, 2000)[85:], people[85:]) < most


def test_a_first_total_gets_the_ages_of_the_pyramid_after_it(truth, flows):
    total = total_rows("population", [2000], [truth[0].sum()], sex="F")
    opening = january(corrected(total, sent(truth, [2001, 2002]), flows), 2000)
    assert opening.sum() == pytest.approx(truth[0].sum())
    assert misplaced(opening, truth[0]) < 0.012
