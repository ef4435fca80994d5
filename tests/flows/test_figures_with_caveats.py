"""A doubt reaches the figures that rest on its table, and no others. The counts are simulated."""

import re

import numpy as np
import pandas as pd
import pytest

from lexisdb.flows.tasks.figures_with_caveats import check_country, figures_with_caveats, group_figures
from lexisdb.pipeline.caveats import inputs, names
from lexisdb.pipeline.caveats.doubts import readers_assumptions, review_findings
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.indicators.catalog import INDICATORS
from lexisdb.pipeline.method_settings import Methods
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.suite import check_plausibility
from lexisdb.validations.validator import Validator
from tests.building import tables_from
from tests.counts import births, deaths, months, series
from tests.shared import ROOT

YEARS = range(2008, 2016)
ALL_SEXES = "FMT"


def cells(frame, measure, year, sex=None):
    return (frame["measure"] == measure) & (frame["year"] == year) & (sex is None or frame["sex"] == sex)


def flagged(frame, *place, flag="u"):
    """The tables of the rows, with the publisher's flag on those of one measure, year and sex."""
    return tables_from(frame.assign(flags=np.where(cells(frame, *place), flag, "")))


def doubted(figures, indicator, view="indicators"):
    """The caveats of an indicator, by year or cohort and sex."""
    rows = figures[view].dropna(subset="caveats").rename(columns={"cohort": "year"})
    return {(row.year, row.sex): row.caveats for row in rows[rows["indicator"] == indicator].itertuples()}


def places(years, sexes):
    return {(year, sex) for year in years for sex in sexes}


def published(tables, **options):
    return figures_with_caveats("XA", tables, **options)[0]


def test_sound_figures_have_no_caveat():
    figures = published(tables_from(series(years=YEARS)))
    assert figures["indicators"]["caveats"].isna().all()
    assert figures["indicators"].query("indicator == 'e0'")["total_error"].gt(0).all()


@pytest.mark.parametrize("flag", names.PUBLISHERS_DOUBTS)
def test_a_flag_on_deaths_reaches_its_sex_and_year(flag):
    figures = published(flagged(series(years=YEARS), "deaths", 2012, "M", flag=flag))
    assert doubted(figures, "e0") == dict.fromkeys(places([2012], "MT"), names.PUBLISHERS_DOUBTS[flag])
    assert [doubted(figures, name) for name in ("tfr", "nrr", "population")] == [{}, {}, {}]


def test_a_pyramid_bears_on_the_year_that_it_closes():
    figures = published(flagged(series(years=YEARS), "population", 2012, "F"))
    assert doubted(figures, "e0").keys() == places([2011, 2012], "FT")
    assert doubted(figures, "tfr").keys() == places([2011, 2012], "F")
    assert doubted(figures, "median_age").keys() == places([2012], "FT")
    assert doubted(figures, "tfr_tempo_adjusted").keys() == places(range(2010, 2014), "F")


def test_births_bear_on_infant_mortality_but_not_on_old_age():
    figures = published(flagged(series(years=YEARS), "births", 2012))
    assert doubted(figures, "infant_mortality").keys() == places([2012], ALL_SEXES)
    assert doubted(figures, "e65") == {}


@pytest.mark.parametrize("measure", ["population", "deaths", "births"])
@pytest.mark.parametrize("gap", [None, "population", "deaths", "births"])
def test_every_figure_that_moves_with_a_table_has_its_caveat(measure, gap):
    whole = series(years=range(2009, 2015))
    whole = whole[~cells(whole, gap, 2012)].reset_index(drop=True)
    place = measure, 2011, None if measure == "births" else "F"
    changed = whole.assign(value=whole["value"].mask(cells(whole, *place), whole["value"] * 1.05))
    key = ["year", "indicator", "sex"]
    before = published(flagged(whole, *place))["indicators"].set_index(key)
    after = published(tables_from(changed))["indicators"].set_index(key)["value"].reindex(before.index)
    # The table moves by 5%. A figure that moves by under a hundredth of that does not rest on it.
    moved = (after - before["value"]).abs() > 0.0005 * before["value"].abs().clip(lower=0.01)
    assert moved.sum() > 5
    assert list(before.index[moved & before["caveats"].isna()]) == []
    assert before["caveats"].isna().mean() > 0.4


def test_a_nowcast_and_its_months_take_the_caveats_of_the_base_year():
    monthly = [months(year, np.full(12, births(year)["value"].sum() / 12).round()) for year in range(2010, 2017)]
    frame = pd.concat([series(years=YEARS), *monthly], ignore_index=True).fillna("")
    by_age = frame.assign(flags=np.where(cells(frame, "births", 2015) & (frame["month"] == ""), "u", ""))
    figures = published(tables_from(by_age))
    assert figures["indicators"].query("indicator == 'tfr' and year == 2016")["quality"].tolist() == ["nowcast"]
    assert doubted(figures, "tfr").keys() == doubted(figures, "tfr", "monthly_indicators").keys()
    assert doubted(figures, "tfr").keys() == places([2015, 2016], "F")

    by_month = frame.assign(flags=np.where(frame["year"].isin([2016]) & (frame["month"] != ""), "u", ""))
    figures = published(tables_from(by_month))
    assert doubted(figures, "tfr").keys() == doubted(figures, "tfr", "monthly_indicators").keys() == {(2016, "F")}


def test_a_cohort_takes_the_caveats_of_the_years_in_which_it_had_children():
    figures = published(flagged(series(years=range(1975, 2016)), "births", 2014))
    cohorts = figures["cohort_indicators"].query("indicator == 'completed_fertility'")["cohort"]
    assert cohorts.min() < 1964 < cohorts.max()
    found = doubted(figures, "completed_fertility", "cohort_indicators")
    assert {place for place, names in found.items() if "low_reliability" in names} == places(
        cohorts[cohorts >= 1964], "F"
    )


def test_a_members_doubt_reaches_the_group_and_the_years_imputed_from_it():
    short = flagged(series("XB", range(2010, 2014)), "deaths", 2013, "F")
    members = [
        check_country(code, tables, Methods(), CheckOptions())
        for code, tables in (("XA", tables_from(series())), ("XB", short))
    ]
    figures = group_figures("BOTH", members, Methods(), [])
    assert doubted(figures, "e0").keys() == places([2013, 2014, 2015], "FT")
    assert doubted(figures, "tfr").keys() <= places([2014, 2015], "F")


def mistyped():
    frame = series(years=YEARS)
    frame.loc[cells(frame, "deaths", 2012, "F") & (frame["age"] == "70"), "value"] *= 10
    return tables_from(frame)


def cut_short():
    frame = series(years=YEARS)
    return tables_from(frame[~(cells(frame, "deaths", 2012, "F") & frame["age"].str.fullmatch(r"9\d|100\+"))])


@pytest.mark.parametrize(("damaged", "name"), [(mistyped, "odd_cell"), (cut_short, "no_open_group")])
def test_a_warning_is_a_caveat_until_it_is_accepted(damaged, name):
    tables = damaged()
    figures, findings = figures_with_caveats("XA", tables)
    assert doubted(figures, "e0") == dict.fromkeys(places([2012], "FT"), name)
    tables.heads.loc[[one.table_id for one in findings if one.severity == "warning"], "accepted"] = True
    figures, findings = figures_with_caveats("XA", tables)
    assert figures["indicators"]["caveats"].isna().all()
    assert [one for one in findings if one.severity == "warning"] == []


def test_the_workers_verdicts_are_those_of_great_expectations():
    checked = check_country("XA", mistyped(), Methods(), CheckOptions())
    assert checked.implausible == check_plausibility(Validator(), checked.scores.assign(country="XA")) != []


def test_an_assumption_on_ages_leaves_totals_and_other_measures_alone():
    tables = tables_from(series(years=YEARS))
    findings = [Finding("age_type_assumed", "warning", "", measure="births"), Finding("profile_unused", "warning", "")]
    figures = published(tables, from_loading=list(readers_assumptions(findings, tables.heads)))
    assert doubted(figures, "mean_age_birth") == dict.fromkeys(places(YEARS, "F"), "age_type_assumed")
    assert [doubted(figures, name) for name in ("crude_birth_rate", "e0", "median_age")] == [{}, {}, {}]


def test_a_warning_on_several_years_is_on_each_years_table():
    checked = check_country("XA", tables_from(series(years=YEARS)), Methods(), CheckOptions())
    lasting = Finding("lasting", "warning", "", "XA", 2010, "deaths", sex="M", last_year=2012)
    _, [doubt] = review_findings([lasting], checked.heads, checked.country.lineage)
    concerned = checked.heads.loc[list(doubt.table_ids), ["year", "measure", "sex"]]
    assert concerned.to_numpy().tolist() == [[year, "deaths", "M"] for year in (2010, 2011, 2012)]


def test_a_later_total_is_the_table_in_doubt_when_it_rescales_an_earlier_one():
    total = pd.DataFrame([["XA", 2012, "deaths", "F", round(deaths(2012).query("sex == 'F'")["value"].sum() * 1.2)]])
    total.columns = ["country", "year", "measure", "sex", "value"]
    tables = tables_from(series(years=YEARS), total, ranks=[1, 2])
    checked = check_country("XA", tables, Methods(), CheckOptions())
    assert [doubt.table_ids for doubt in checked.other_warnings] == [(tables.heads.index[-1],)]


def test_the_rules_name_real_indicators_and_the_manual_explains_every_caveat():
    patterns = [value for name, value in vars(inputs).items() if name.isupper() and isinstance(value, str)]
    for pattern in "|".join(patterns).split("|"):
        assert any(re.fullmatch(pattern, name) for name in INDICATORS), pattern
    manual = (ROOT / "docs/checks.md").read_text(encoding="utf-8")
    listed = {*names.PUBLISHERS_DOUBTS.values(), *names.ASSUMPTIONS, *names.ON_DISTRIBUTION, names.FILES_DISAGREE}
    assert {name for name in listed if f"`{name}`" not in manual} == set()
