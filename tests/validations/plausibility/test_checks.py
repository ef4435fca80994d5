"""Each check fires on its fault, in that year and measure alone, and not on what merely resembles it."""

import numpy as np
import pytest

from lexisdb.demo import submissions as sent
from lexisdb.pipeline.method_settings import Methods
from lexisdb.validations.plausibility.options import CHECKS
from lexisdb.validations.plausibility.suite import check_plausibility
from tests.validations.plausibility.office import (
    VALIDATOR,
    YEARS,
    history,
    joined,
    places,
    plausibility_warnings,
    pyramids,
    scaled,
    scores,
    swapped,
    tables,
    vital,
    warned,
    where,
)

FIVES = range(0, 90, 5)


def ages(first, last):
    return [str(age) for age in range(first, last + 1)]


def births():
    return joined(sent.births(history()))


def totals(measure, sexes=(np.nan,)):
    rows = joined(sent.totals(history()))
    return rows[where(rows, measure=measure) & rows["sex"].isin(sexes)]


def months():
    rows = joined(sent.months(history()))
    return rows[where(rows, measure="births")]


def migration():
    net = sent.rows(YEARS, history().counts.net_migration, "net_migration")
    return joined(vital(), net)


def nuptiality():
    return joined(sent.marital_status(history()), sent.first_marriages(history()))


def again(rows, year, **labels):
    earlier = rows[where(rows, year=year - 1, **labels)].assign(year=year)
    return joined(rows[~where(rows, year=year, **labels)], earlier)


def slipped(rows, share=1.0, **labels):
    """That share of each count goes to the next age."""
    chosen = where(rows, **labels)
    values = rows["value"][chosen].to_numpy()
    rows = rows.copy()
    rows.loc[chosen, "value"] = values + share * (np.append(0, values[:-1]) - np.append(values[:-1], 0))
    return rows


def census(rows, year, factor):
    """The cohorts aged 20-39 in `year` stay changed."""
    cohort = rows["year"] - rows["age"].str.extract(r"(\d+)")[0].astype(float)
    chosen = where(rows, measure="population") & (rows["year"] >= year) & cohort.between(year - 39, year - 20)
    rows = rows.assign(value=rows["value"].where(~chosen, (rows["value"] * factor).round()))
    return rows.assign(basis=np.where(where(rows, measure="population", year=[2001, year]), "census", ""))


def only(rows, *years):
    return rows[where(rows, year=list(years))]


@pytest.mark.parametrize("size", [4_000, 4_000_000])
def test_a_sound_country_passes_every_check_whatever_its_size(size):
    own = history(size)
    parts = (sent.births_by_order, sent.first_marriages, sent.divorces, sent.totals, sent.months, sent.marital_status)
    rows = joined(
        vital(size), *(part(own) for part in parts), sent.rows(YEARS, own.counts.net_migration, "net_migration")
    )
    total = where(rows, year=2010, measure="divorces") & rows["duration"].isna() & rows["month"].isna()
    found = scores(tables(rows[~total], rows[total]))
    assert set(found["check"]) == set(CHECKS)
    assert check_plausibility(VALIDATOR, found) == []


# The check, the year and measure, words of its message, and the rows of each run.
FAULTS = {
    "births sent again": ("repeated_table", 2016, "births", "same as in 2015", lambda: [again(births(), 2016)]),
    "both totals again": (
        "repeated_table",
        2008,
        "deaths",
        "submitted again",
        lambda: [again(totals("deaths", ["F", "M"]), 2008)],
    ),
    "a pyramid in thousands": (
        "wrong_unit",
        2008,
        "population",
        "in thousands",
        lambda: [scaled(vital(), 1e-3, year=2008, measure="population")],
    ),
    "the first pyramid in thousands": (
        "wrong_unit",
        2000,
        "population",
        "in thousands",
        lambda: [scaled(pyramids(), 1e-3, year=2000)],
    ),
    "a later census in thousands": (
        "wrong_unit",
        2006,
        "population",
        "in thousands",
        lambda: [scaled(only(pyramids(), 2001, 2006, 2011), 1e-3, year=2006)],
    ),
    "thousands from now on": (
        "wrong_unit",
        2010,
        "births",
        "in thousands",
        lambda: [scaled(births(), 1e-3, year=range(2010, 2017))],
    ),
    "a lone year in thousands": (
        "wrong_unit",
        2008,
        "deaths",
        "in thousands",
        lambda: [scaled(only(vital(), 2008), 1e-3, measure="deaths")],
    ),
    "deaths swapped": (
        "sexes_swapped",
        2016,
        "deaths",
        "deaths of women and men may be swapped",
        lambda: [swapped(vital(), year=2016, measure="deaths")],
    ),
    "a lone pyramid swapped": (
        "sexes_swapped",
        2008,
        "population",
        "women per 100 men",
        lambda: [swapped(only(pyramids(), 2008), year=2008)],
    ),
    "brides and grooms swapped": (
        "sexes_swapped",
        2008,
        "first_marriages",
        "may be swapped",
        lambda: [swapped(joined(sent.first_marriages(history())), year=2008)],
    ),
    "May left out": (
        "missing_month",
        2008,
        "births",
        "no events in May",
        lambda: [months()[~where(months(), year=2008, month="5")]],
    ),
    "a later total": (
        "unannounced_revision",
        2008,
        "births",
        "possible unannounced revision",
        lambda: [births(), scaled(only(totals("births"), 2008), 1.005, year=2008)],
    ),
    "later totals by sex": (
        "unannounced_revision",
        2008,
        "births",
        "with the male total",
        lambda: [births(), scaled(only(totals("births", ["F", "M"]), 2008), 1.005, year=2008)],
    ),
    "a pyramid slipped": (
        "ages_shifted",
        2008,
        "population",
        "ages one year higher",
        lambda: [slipped(vital(), year=2008, measure="population", sex="F")],
    ),
    "age reached as completed": (
        "ages_shifted",
        2016,
        "births",
        "ages half a year higher",
        lambda: [slipped(births(), 0.5, year=2016)],
    ),
    "rounded ages": (
        "age_heaping",
        2008,
        "population",
        "end in 0 or 5",
        lambda: [scaled(only(pyramids(), 2008), 1.3, age=ages(20, 90)[::5])],
    ),
    "a digit too many": (
        "odd_cell",
        2008,
        "population",
        "count for age 30 is",
        lambda: [scaled(vital(), 10, year=2008, measure="population", sex="F", age="30")],
    ),
    "a row left out": (
        "odd_cell",
        2008,
        "births",
        "age 30 is 0",
        lambda: [births()[~where(births(), year=2008, age="30")]],
    ),
    "a group mistyped": (
        "odd_cell",
        2008,
        "population",
        "ages 30-34 is",
        lambda: [scaled(pyramids(FIVES), 2, year=2008, sex="M", age="30-34")],
    ),
    "a duration mistyped": (
        "odd_cell",
        2008,
        "divorces",
        "duration 7 is",
        lambda: [scaled(joined(sent.divorces(history())), 2, year=2008, duration="7")],
    ),
    "a lone table mistyped": (
        "odd_cell",
        2008,
        "births",
        "digit too many",
        lambda: [scaled(only(births(), 2008), 10, age="30")],
    ),
    "a census": ("cohort_jump", 2011, "population", "census", lambda: [census(vital(), 2011, 0.96)]),
    "births by age short": (
        "tables_disagree",
        2008,
        "births",
        "the table by month",
        lambda: [joined(scaled(births(), 11 / 12, year=2008), months())],
    ),
    "an epidemic": (
        "series_break",
        2008,
        "deaths",
        "more than expected",
        lambda: [scaled(vital(), 1.4, year=2008, measure="deaths")],
    ),
    "a lasting fall": (
        "series_break",
        2008,
        "births",
        "less than expected",
        lambda: [scaled(births(), 0.6, year=range(2008, 2017))],
    ),
    "too many boys": (
        "sex_ratio",
        2008,
        "births",
        "boys per 100 girls",
        lambda: [scaled(scaled(totals("births", ["F", "M"]), 1.035, year=2008, sex="M"), 0.965, year=2008, sex="F")],
    ),
    "more deaths than people": (
        "deaths_exceed_cohort",
        2008,
        "deaths",
        "people on 1 January",
        lambda: [scaled(only(vital(), 2008), 0.03, measure="population", age=[*ages(85, 99), "100+"])],
    ),
    "migration mistyped": (
        "population_balance",
        2008,
        "net_migration",
        "imply",
        lambda: [scaled(migration(), 10, year=2008, measure="net_migration")],
    ),
    "marriages half counted": (
        "singles_and_marriages",
        2011,
        "population",
        "fewer single people",
        lambda: [scaled(censuses_by_status(), 0.4, measure="first_marriages")],
    ),
}


def censuses_by_status():
    rows = nuptiality()
    return rows[where(rows, measure="first_marriages") | where(rows, year=[2001, 2011])]


def test_every_check_has_a_fault():
    assert {fault[0] for fault in FAULTS.values()} == set(CHECKS)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_gets_one_warning_that_names_its_cause(name):
    check, year, measure, words, runs = FAULTS[name]
    found = plausibility_warnings(tables(*runs()))
    assert places(found) == [(check, year, measure)]
    assert words in found[0].finding.message


def rounded_totals():
    return again(totals("births").assign(value=lambda rows: rows["value"].round(-3)), 2008)


def changed_form(new, year=2016):
    """The deaths of `year` on come in another form."""
    rows = vital()
    return joined(rows[~where(rows, measure="deaths") | (rows["year"] < year)], new[new["year"] >= year])


def new_borders():
    rows = scaled(joined(vital(), totals("births")), 1.3, year=range(2008, 2017))
    return rows.assign(basis=np.where(where(rows, measure="population", year=2008), "new_territory", ""))


LOOKALIKES = {
    "a rounded total that recurs": lambda: [rounded_totals()],
    "months still to come": lambda: [months()[~where(months(), year=2016, month=["10", "11", "12"])]],
    "a total that confirms": lambda: [births(), totals("births")],
    "a final total after a provisional table": lambda: [
        births().assign(status="provisional"),
        scaled(only(totals("births"), 2008), 1.01, year=2008),
    ],
    "a table that is always 1% short": lambda: [joined(scaled(births(), 0.99, measure="births"), months())],
    "age reached, and said so": lambda: [changed_form(sent.deaths(history(), "parallelogram"))],
    "triangles after squares": lambda: [changed_form(sent.deaths(history(), "triangle"))],
    "groups after single ages": lambda: [changed_form(sent.deaths(history(), limits=[0, 1, *FIVES[1:]]))],
    "a fifth of unknown age": lambda: [
        joined(
            scaled(births(), 0.8, year=2008), scaled(only(totals("births"), 2008), 0.2, year=2008).assign(age="unknown")
        )
    ],
    "new borders": lambda: [new_borders()],
    "two years": lambda: [only(vital(), 2008, 2009)],
    "censuses by marital status": lambda: [censuses_by_status()],
}


@pytest.mark.parametrize("name", LOOKALIKES)
def test_what_only_looks_like_a_fault_passes(name):
    assert warned(*LOOKALIKES[name]()) == []


def test_a_new_year_is_judged_against_a_past_from_another_source_and_form():
    new = only(joined(sent.deaths(history(), "triangle")), 2016).assign(source="hmd")
    assert warned(changed_form(scaled(new, 1.4, year=2016))) == [("series_break", 2016, "deaths")]


def test_a_shock_of_three_years_does_not_spread():
    war = [2007, 2008, 2009]
    rows = scaled(vital(), 8, year=war, measure="deaths", sex="M", age=ages(18, 35))
    assert warned(rows) == [("series_break", year, "deaths") for year in war]


def test_a_census_break_closes_once_the_years_before_are_revised():
    assert warned(census(vital(), 2011, 0.96), methods=Methods(intercensal="always")) == []
