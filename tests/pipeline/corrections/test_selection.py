"""Which table gives the shape, which the level, and what is said of the others."""

import numpy as np
import pytest

from lexisdb.pipeline.corrections.options import CorrectionOptions
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.model import EventKey
from lexisdb.pipeline.quality import Quality
from tests.building import tables_from
from tests.shared import ROOT

BIRTHS = EventKey("births")


def load(columns, *releases, measure="births", **settings):
    """Each release is rows parted by spaces, for the year 2000 unless `columns` has a year."""
    fixed = {"country": "XA", "measure": measure, "year": "2000"}
    fixed = {name: value for name, value in fixed.items() if name not in columns.split(",")}
    start = ",".join(fixed.values())
    files = [
        "\n".join([f"{','.join(fixed)},{columns}", *(f"{start},{row}" for row in rows.split())]) for rows in releases
    ]
    return correct("XA", tables_from(*files, ranks=range(1, len(files) + 1)), CorrectionOptions(**settings))


def at(country, ages, key=BIRTHS):
    return pytest.approx(country.events[key].counts.values[0, ages].tolist())


def checks(country):
    return [(finding.check_name, finding.severity) for finding in country.findings]


def logged(country):
    return pytest.approx(dict(zip(country.corrections["method"], country.corrections["amount"], strict=True)))


def test_finland_1966_is_left_as_it_is():
    country = correct("FI", tables_from(ROOT / "examples" / "finland-1966.csv"), CorrectionOptions())
    assert country.events[BIRTHS].counts.values[0, 21] == pytest.approx(4919, abs=1)
    women = country.population["F"]
    assert women.january.values[0, 21] == 34458
    assert np.isnan(women.january.values[0, 60])
    np.testing.assert_equal(women.december.values[0], women.january.values[1])


def test_no_tables_give_an_empty_country():
    country = load("age,value", "20,:")
    assert len(country.years) == 0
    assert country.corrections.empty


def test_unknown_ages_are_spread_and_the_official_total_wins():
    country = load("age,value", "20,30 21,60 unknown,9 ,100")
    assert at(country, [20, 21]) == [100 / 3, 200 / 3]
    assert logged(country) == {"unknowns": 9, "margin": 1}
    assert not country.findings
    assert not country.events[BIRTHS].counts.quality.any()


def test_a_gap_above_two_percent_is_a_warning():
    assert checks(load("age,value", "20,30 21,60 ,100")) == [("margin_gap", "warning")]


@pytest.mark.parametrize("rows", ["20,30 21,60 total,100", "20,30 21,: ,100", "20,10 21,30 ,100"])
def test_a_partial_table_gives_only_the_total(rows):
    country = load("age,value", rows)
    assert not country.events[BIRTHS].counts.has_ages.any()
    assert country.events[BIRTHS].counts.total[0] == 100
    assert checks(country) == [("partial_table", "notice")]


def test_later_groups_give_the_level_and_single_ages_the_shape():
    country = load("age,value", "20,10 21,30 22,20 23,20", "20-21,60 22-23,40")
    assert at(country, [20, 21, 22, 23]) == [15, 45, 20, 20]
    assert sorted(country.lineage["role"]) == ["level", "shape"]


def test_earlier_groups_are_superseded():
    assert at(load("age,value", "20-21,60 22-23,40", "20,10 21,30 22,20 23,20"), [20, 21]) == [10, 30]


def test_a_source_never_rescales_another():
    country = load("source,age,value", "hfd,20,30 hfd,21,60 office,,100")
    assert at(country, [20, 21]) == [30, 60]
    assert checks(country) == [("source_gap", "notice")]


def test_the_setting_decides_between_complete_tables():
    rows = "hfd,20,30 hfd,21,60 office,20,50 office,21,50"
    assert at(load("source,age,value", rows), [20]) == [50]
    assert at(load("source,age,value", rows, sources=("hfd", "office")), [20]) == [30]


def test_a_provisional_total_does_not_rescale_a_final_table():
    country = load("status,age,value", ",20,30 ,21,60", "provisional,,95")
    assert at(country, [20, 21]) == [30, 60]
    assert not country.events[BIRTHS].counts.provisional[0]


def test_the_total_of_both_sexes_is_shared_between_them():
    country = load("sex,age,value", "F,80,49 M,80,50 T,,100", measure="deaths")
    assert [country.events[EventKey("deaths", sex)].counts.total[0] for sex in "FMT"] == pytest.approx(
        [4900 / 99, 5000 / 99, 100]
    )


def test_later_totals_of_each_sex_outdate_that_of_both():
    country = load("sex,value", "F,49 M,51 T,100", "F,50 M,52")
    assert [country.events[EventKey("births", sex)].counts.total[0] for sex in "FMT"] == [50, 52, 102]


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


def test_newborns_come_from_the_source_of_the_deaths():
    country = load("measure,source,sex,value", "deaths,hmd,F,5 births,hmd,T,205 births,office,T,300")
    assert country.newborns["F"][0] == pytest.approx(100)
    assert country.events[BIRTHS].counts.total[0] == 300


@pytest.mark.parametrize(("rows", "estimated"), [("<15,2 20,50 50+,1", False), ("20,50 45+,3", True)])
def test_groups_outside_the_fertile_ages_do_not_lower_quality(rows, estimated):
    assert load("age,value", rows).events[BIRTHS].counts.quality.any() == estimated


def test_lexis_shapes_are_kept_apart():
    rows = "0,2000,8 0,1999,2 1,,4 2,1998,1 2,1997,3 100+,1900,2 100+,1899,5"
    deaths = load("age,cohort,value", rows, measure="deaths").events[EventKey("deaths")]
    assert (deaths.lower[0, 0], deaths.upper[0, 0], deaths.upper[0, 2], deaths.counts.values[0, 100]) == (8, 2, 3, 7)
    assert deaths.in_square[0, [0, 1, 2, 100]].tolist() == [False, True, False, True]


def test_age_reached_keeps_its_parallelograms():
    rows = "reached,0,8 reached,1,4 reached,99,3 reached,100+,6"
    deaths = load("age_type,age,value", rows, measure="deaths").events[EventKey("deaths")]
    assert (deaths.lower[0, 1:] + deaths.upper[0, :-1])[[0, 98, 99]] == pytest.approx([4, 3, 6])
    assert deaths.in_parallelogram[0].tolist() == [False] + [True] * 100


def order(name, order_type="biological"):
    return EventKey("births", "T", name, order_type)


def test_unknown_orders_are_spread_within_their_age():
    country = load("age,birth_order,value", "20,1,30 20,2+,10 20,unknown,4 30,1,10 30,2+,30")
    assert at(country, [20, 30], order("1")) == [33, 10]
    assert at(country, [20, 30]) == [44, 40]


def test_unknown_ages_are_spread_within_their_order():
    country = load("age,birth_order,value", "20,1,30 20,2+,10 30,1,10 30,2+,30 unknown,1,4")
    assert at(country, [20, 30]) == [43, 41]


def test_high_orders_are_gathered_and_the_total_order_is_the_margin():
    country = load("age,birth_order,value", "30,1,10 30,2,10 30,3,10 30,4,10 30,5,5 30,6+,4 30,total,50")
    assert at(country, [30]) == [50]
    assert at(country, [30], order("5+")) == [9 * 50 / 49]


def test_first_births_alone_are_not_all_births():
    assert BIRTHS not in load("age,birth_order,value", "20,1,30").events
    country = load("age,birth_order,value", "20,1,30 20,,50")
    assert at(country, [20], order("2+")) == [20]


def test_marital_order_zero_is_what_marriages_leave():
    country = load("age,birth_order,order_type,value", "20,1,marital,30 20,2+,marital,5 20,total,marital,35 20,,,50")
    assert at(country, [20]) == [50]
    assert at(country, [20], order("0", "marital")) == [15]


def test_months_add_up_to_the_total_and_give_birthdays():
    country = load("month,value", " ".join(f"{month},{10 * month}" for month in range(1, 13)) + " ,790")
    assert country.events[BIRTHS].months[0].sum() == pytest.approx(790)
    assert country.birth_months[-1, 11] == 120


def test_the_months_of_an_unfinished_year_give_no_total():
    births = load("month,value", "1,10 2,12", "2,13 3,11").events[BIRTHS]
    np.testing.assert_equal(births.months[0, :4], [10, 13, 11, np.nan])
    assert np.isnan(births.counts.total[0])


def test_days_give_months():
    births = load("month,day,value", " ".join(f"1,{day},2" for day in range(1, 32)) + " 2,1,5").events[BIRTHS]
    np.testing.assert_equal(births.months[0, :2], [62, np.nan])
    assert births.days[0, 31] == 5


def test_a_census_by_month_of_birth_gives_birthdays():
    rows = " ".join(f"4,1,{age},{month},{100 * age + month}" for age in (20, 21) for month in range(1, 13))
    country = load("month,day,age,birth_month,value", rows, measure="population")
    # On 1 April 2000, those born in 1979 are 21 if born before April.
    assert country.birth_months[1979 - 1899].tolist() == [2101, 2102, 2103, *range(2004, 2013)]


def test_a_table_that_lacks_the_widowed_does_not_replace_the_pyramid():
    rows = "0-49,,100 50+,,100 0-49,single,50 0-49,married,50 50+,single,10 50+,married,60"
    country = load("age,marital_status,value", rows, measure="population")
    assert country.population["T"].january.total[0] == 200
    assert country.by_marital_status["T", "single"].january.values[0, 50:].sum() == pytest.approx(10)


def test_very_wide_groups_are_split_with_a_warning():
    assert checks(load("age,value", "0,50 1+,5000", measure="deaths")) == [("coarse_groups", "warning")]


def test_deaths_that_stop_early_are_doubted_unless_a_total_confirms_them():
    assert checks(load("age,value", "0,900 1,200", measure="deaths")) == [("no_open_group", "warning")]
    assert not load("age,value", "0,900 1,200 ,1100", measure="deaths").findings


def test_the_plain_pyramid_beats_one_by_marital_status():
    rows = "0+,,100 0+,unmarried,50 0+,married,52"
    assert load("age,marital_status,value", rows, measure="population").population["T"].january.total[0] == 100


@pytest.mark.parametrize(
    ("measure", "rows", "said"),
    [
        ("deaths", "60-79,4000 80+,5000", [("late_start", "warning")]),
        ("deaths", "0-29,90 30-64,900 65-89,4000 90-94,900", [("no_open_group", "warning")]),
        ("deaths", "17,1 18-39,30 40-59,200 60-79,400 80-97,500 98,2", []),
        ("deaths", "0-49,500 50-69,2000 70+,6000", [("coarse_groups", "warning")]),
        ("births", "20-29,4000 30-39,3000", [("late_start", "notice"), ("no_open_group", "notice")]),
        ("births", "16-19,400 20-29,4000 30-39,3000 40-44,200", []),
        ("births", "20,30 21,30 unknown,40", [("many_unknowns", "warning")]),
        ("population", "0-29,300 30-59,300 60-84,200", [("partial_table", "notice")]),
        ("population", "15-29,300 30-49,300", []),
    ],
)
def test_a_table_that_seems_cut_off_is_doubted(measure, rows, said):
    assert checks(load("age,value", rows, measure=measure)) == said


def test_orders_with_no_open_one_are_everyone_only_where_nothing_else_tells():
    rows = "20,1,50 20,2,30 20,3,10"
    alone, beside_all = (load("age,birth_order,value", each) for each in (rows, f"{rows} 20,,100"))
    assert at(alone, [20]) == [90]
    assert checks(alone) == [("no_open_order", "warning")]
    assert at(beside_all, [20], EventKey("births", "T", "4+", "biological")) == [10]
    assert not beside_all.findings


def test_first_births_alone_are_not_taken_for_all_births():
    country = load("age,birth_order,value", "20,1,50 21,1,60")
    assert BIRTHS not in country.events
    assert checks(country) == [("partial_table", "notice")]


def test_a_lone_mean_population_moves_by_the_natural_change():
    country = load("measure,basis,value", "population,mean,1000 births,,50 deaths,,10")
    people = country.population["T"]
    assert [people.january.total[0], people.december.total[0]] == pytest.approx([980, 1020], abs=0.2)


def test_an_adjustment_that_a_december_population_overrides_is_reported():
    country = load("measure,month,day,value", "population,1,1,1000 population,12,31,1100 statistical_adjustment,,,80")
    assert country.population["T"].december.total[0] == 1100
    assert checks(country) == [("unused_adjustment", "notice")]


def test_a_long_gap_between_totals_is_reported():
    assert checks(load("year,value", "2000,100 2007,110", measure="population")) == [("unfilled_gap", "notice")]


@pytest.mark.parametrize("unknown", ["", "XA,2000,deaths,unknown,1"])
def test_a_selection_of_ages_is_not_taken_for_the_whole(unknown):
    tables = tables_from(f"country,year,measure,age,value\nXA,2000,deaths,60,5\nXA,2000,deaths,61,6\n{unknown}")
    tables.heads["partial"] = True
    country = correct("XA", tables, CorrectionOptions())
    assert not country.events
    assert checks(country) == [("partial_table", "notice")]


@pytest.mark.parametrize(("method", "filled"), [("rates", 45), ("counts", 25)])
def test_a_short_gap_in_a_series_of_totals_is_filled(method, filled):
    people = "population,2000,1000 population,2001,3000 population,2002,2000"
    weddings = "marriages,2000,10 marriages,2002,40 marriages,2009,40"
    country = load("measure,year,value", f"{people} {weddings}", event_gaps=method)
    counts = country.events[EventKey("marriages")].counts
    assert (counts.total[1], counts.total_quality[1]) == (pytest.approx(filled), Quality.IMPUTED)
    assert logged(country) == {f"gap_{method}": filled}
    assert np.isnan(counts.total[3:9]).all()
