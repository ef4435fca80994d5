import numpy as np

from lexisdb.demo import submissions as sent
from tests.validations.plausibility.office import (
    ages,
    assert_one_warning,
    births,
    changed_form,
    history,
    joined,
    only,
    only_finding,
    plausibility_warnings,
    scaled,
    tables,
    vital,
    warned,
    where,
)


def only_deaths():
    return joined(sent.deaths(history()))


def with_epidemic(rows, year, factor):
    """More deaths at all ages, which are missing from the later pyramids."""
    rows, age = rows.copy(), rows["age"].str.extract(r"(\d+)")[0].astype(float)
    for sex in "FM":
        died = where(rows, measure="deaths", year=year, sex=sex)
        alive = where(rows, measure="population", year=year, sex=sex)
        risk = (factor - 1) * rows["value"][died].to_numpy() / rows["value"][alive].to_numpy()
        later = where(rows, sex=sex) & (rows["year"] > year)
        age_then = (age - rows["year"] + year)[later].astype(int)
        rows.loc[later, "value"] *= np.where(age_then < 0, 1, 1 - risk[age_then.clip(0)])
        rows.loc[died, "value"] *= factor
    return rows.round({"value": 0})


def test_more_deaths_than_the_pyramids_show():
    runs = [scaled(vital(), 1.4, year=2008, measure="deaths")]
    assert_one_warning(runs, "series_break", 2008, "deaths", "more than expected")


def test_a_lasting_fall():
    runs = [scaled(births(), 0.6, year=range(2008, 2017))]
    assert_one_warning(runs, "series_break", 2008, "births", "less than expected")


def test_a_new_year_is_judged_against_a_past_from_another_source_and_form():
    new = only(joined(sent.deaths(history(), "triangle")), 2016).assign(source="hmd")
    assert warned(changed_form(scaled(new, 1.4, year=2016))) == [("series_break", 2016, "deaths")]


def test_a_war_of_three_years_is_one_notice():
    found = only_finding(scaled(only_deaths(), 8, year=[2007, 2008, 2009], measure="deaths", sex="M", age=ages(18, 35)))
    assert (found.check_name, found.severity, found.sex) == ("series_break", "notice", "M")
    assert found.years == range(2007, 2010)


def test_deaths_of_young_men_that_the_pyramids_refute_are_no_war():
    rows = scaled(vital(), 30, year=2008, measure="deaths", sex="M", age=ages(15, 39))
    assert_one_warning([rows], "series_break", 2008, "deaths", "If this is a real change")


def test_an_epidemic_that_the_pyramids_confirm_is_a_notice():
    found = plausibility_warnings(tables(with_epidemic(vital(), 2008, 1.4)))
    assert [(one.finding.severity, one.finding.year) for one in found] == [("notice", 2008)]
    assert "The population changed accordingly" in found[0].finding.message
